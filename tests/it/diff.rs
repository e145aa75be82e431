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
