//! Comparing by id and as graphs.

use crate::generator;
use crate::support::{fixture, read, spf};
use ifc_serde::{DiffOptions, Release};

fn lines(graph: bool, left: &str, right: &str) -> Vec<String> {
    DiffOptions::new().graph(graph).diff(&read(left), &read(right)).iter().map(ToString::to_string).collect()
}

/// The same model under other ids, with its records the other way round.
fn renumbered(text: &str) -> String {
    let mut lines: Vec<_> = text.lines().map(|line| line.replace("(#", "(#9").replace(",#", ",#9")).collect();
    let first = lines.iter().position(|line| line.starts_with('#')).unwrap();
    let last = lines.iter().rposition(|line| line.starts_with('#')).unwrap();
    lines[first..=last].reverse();
    lines[first..=last].iter_mut().for_each(|line| line.insert(1, '9'));
    lines.join("\n")
}

#[test]
fn by_id() {
    let left = spf("#1=IFCMATERIAL('a',$,$);#2=IFCMATERIAL('b',$,$);#3=IFCMATERIAL('c',$,$);");
    let right =
        spf("#1=IFCMATERIAL('ä\\X\\1B',$,'');#3=IFCMONETARYUNIT('c');#4=IFCMATERIAL('b',$,$);").replace("2;1", "2;2");
    assert_eq!(
        lines(false, &left, &right),
        [
            "~ header.implementationLevel: '2;1' -> '2;2'",
            r"~ #1 IfcMaterial.Name: 'a' -> 'ä\X2\001B\X0\'",
            "~ #1 IfcMaterial.Category: $ -> ''",
            "- #2=IFCMATERIAL('b',$,$);",
            "~ #3 IfcMaterial: #3=IFCMATERIAL('c',$,$); -> #3=IFCMONETARYUNIT('c');",
            "+ #4=IFCMATERIAL('b',$,$);",
        ]
    );
}

#[test]
fn graphs_ignore_ids_and_the_order_in_sets() {
    let wall = fixture("wall.ifc");
    let other = renumbered(&wall.replace("(#21,#20)", "(#20,#21)").replace("2026", "2027"));
    assert_eq!(lines(true, &wall, &other), [""; 0]);
    assert!(!lines(false, &wall, &other).is_empty());
    let cyclic = generator::model(Release::Ifc4, 3, 0);
    assert_eq!(lines(true, &cyclic, &renumbered(&cyclic)), [""; 0]);
}

#[test]
fn a_change_in_a_graph_shows_once() {
    let wall = fixture("wall.ifc");
    for (from, to, expected) in [
        ("(0.,-0.,1.E21)", "(0.,-0.,2.)", "~ #6/#96 IfcCartesianPoint.Coordinates: (0.,-0.,1.E21) -> (0.,-0.,2.)"),
        (
            "IFCBOOLEAN(.F.)",
            "IFCBOOLEAN(.T.)",
            "~ #20/#920 IfcPropertySingleValue.NominalValue: IFCBOOLEAN(.F.) -> IFCBOOLEAN(.T.)",
        ),
        ("(#11,#10)", "(#11,#12)", "~ #23/#923 IfcRelDefinesByProperties.RelatedObjects: (#11,#10) -> (#911,#912)"),
        ("#40=", "#41=IFCMATERIAL('a',$,$);\n#40=", "+ #941=IFCMATERIAL('a',$,$);"),
    ] {
        assert_eq!(lines(true, &wall, &renumbered(&wall.replace(from, to))), [expected]);
    }
}

#[test]
fn the_order_in_lists_and_sharing_count() {
    let points = "#1=IFCCARTESIANPOINT((1.));#2=IFCCARTESIANPOINT((2.));#3=IFCCARTESIANPOINT((1.));";
    let line = |items: &str| spf(&format!("{points}#4=IFCPOLYLINE({items});"));
    assert_eq!(lines(true, &line("(#1,#2)"), &line("(#3,#2)")), [""; 0]);
    assert_eq!(lines(true, &line("(#1,#2)"), &line("(#2,#1)")).len(), 1);
    assert_eq!(lines(true, &line("(#1,#2,#1)"), &line("(#1,#2,#3)")).len(), 1);
}

fn is_same_graph(left: &str, right: &str) -> bool {
    let [left, right] = [left, right].map(|data| crate::support::read(&crate::support::spf(data)));
    let verdicts = [(&left, &right), (&right, &left)]
        .map(|(a, b)| ifc_serde::DiffOptions::new().graph(true).diff(a, b).is_empty());
    assert_eq!(verdicts[0], verdicts[1]);
    verdicts[0]
}

/// Cycles of placements with these lengths.
fn cycles(lengths: &[u64]) -> String {
    let starts = lengths.iter().scan(1, |next, &length| Some((std::mem::replace(next, *next + length), length)));
    starts
        .flat_map(|(start, length)| {
            (0..length).map(move |n| format!("#{}=IFCLOCALPLACEMENT(#{},$);", start + n, start + (n + 1) % length))
        })
        .collect()
}

#[test]
fn graphs_that_hash_alike_are_still_told_apart() {
    let [closed, open] =
        ["loops-closed.ifc", "loops-open.ifc"].map(|name| ifc_serde::from_slice(&crate::support::case(name)).unwrap());
    assert!(!ifc_serde::DiffOptions::new().graph(true).diff(&closed, &open).is_empty());
    assert!(!is_same_graph(&cycles(&[2]), &cycles(&[1, 1])));
    assert!(!is_same_graph(&cycles(&[6, 200]), &cycles(&[3, 3, 200])));
    assert!(!is_same_graph("#1=IFCPOLYLINE((#8,#8));", "#1=IFCPOLYLINE((#8,#9));"));
}

#[test]
fn symmetric_graphs_in_another_order_are_the_same() {
    let mut lengths: Vec<u64> = (0..600).map(|n| 2 + n % 5).collect();
    let before = cycles(&lengths);
    fastrand::Rng::with_seed(1).shuffle(&mut lengths);
    assert!(is_same_graph(&before, &cycles(&lengths)));
}
