//! Deep, long and wide input. Anything quadratic here would not finish; `cli.rs` adds caps on memory and time.

use crate::invariants::survives;
use crate::support::{read, refused, spf, xml};
use ifc_serde::{Category, DiffOptions, ReadOptions};

pub fn nested_lists(depth: usize) -> String {
    spf(&format!("#1=IFCCARTESIANPOINT({}{});", "(".repeat(depth), ")".repeat(depth)))
}

fn nested_elements(depth: usize) -> String {
    xml(&format!(
        "<IfcLocalPlacement>{}{}</IfcLocalPlacement>",
        "<PlacementRelTo xsi:type='IfcLocalPlacement'>".repeat(depth),
        "</PlacementRelTo>".repeat(depth)
    ))
}

fn nested_objects(depth: usize) -> String {
    let open = r#"{"type":"IfcLocalPlacement","placementRelTo":"#.repeat(depth);
    format!(r#"{{"type":"ifcJSON","schemaIdentifier":"IFC4","data":[{open}null{}]}}"#, "}".repeat(depth))
}

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(512 * 1024).spawn(test).unwrap().join().unwrap();
}

#[test]
fn nesting_below_the_limit_needs_no_stack() {
    on_a_small_stack(|| {
        for text in [nested_lists(9_990), nested_elements(9_990), nested_objects(9_990)] {
            let model = read(&text);
            survives(&model);
            assert!(!ifc_serde::validate(&model).findings.is_empty());
        }
    });
}

#[test]
fn nesting_past_the_limit_is_refused_unless_it_is_raised() {
    on_a_small_stack(|| {
        for text in [nested_lists(30_000), nested_elements(30_000), nested_objects(30_000)] {
            assert_eq!(refused(&text, "`--max-depth` raises the limit").category(), Category::Limit);
            assert!(!ReadOptions::new().max_depth(40_000).read(text.as_bytes()).unwrap().is_empty());
        }
    });
}

#[test]
fn declared_sizes_are_limited_and_never_allocated() {
    for (size, position) in [("arraySize='100000 100000'", ""), ("", "pos='99999999999999999999999'")] {
        let text = xml(&format!("<IfcPolyline><Points {size}><IfcCartesianPoint {position}/></Points></IfcPolyline>"));
        assert_eq!(refused(&text, "`--max-array-size` raises the limit").category(), Category::Limit);
        assert_eq!(ReadOptions::new().max_array_size(u64::MAX).read(text.as_bytes()).unwrap().len(), 2);
    }
}

#[test]
fn long_chains_and_cycles_of_references() {
    on_a_small_stack(|| {
        let curves: String = (1..=30_000)
            .map(|id| format!("#{id}=IFCTRIMMEDCURVE(#{},(),(),.T.,.CARTESIAN.);\n", id % 30_000 + 1))
            .collect();
        let model = read(&spf(&(curves + "#30001=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#1);")));
        let rules: Vec<_> = ifc_serde::validate(&model).counts.into_keys().collect();
        assert_eq!(rules, ["IfcTrimmedCurve.NoTrimOfBoundedCurves", "aggregate-size"]);
        assert_eq!(DiffOptions::new().graph(true).diff(&model, &model), []);
    });
}

#[test]
fn a_large_set_and_a_large_attribute() {
    let walls: String = (1..=50_000).map(|id| format!("#{id}=IFCGROUP($,$,$,$,$);\n")).collect();
    let members: Vec<String> = (1..=50_000).rev().map(|id| format!("#{id}")).collect();
    let model = read(&spf(&format!(
        "{walls}#0=IFCRELDEFINESBYTYPE($,$,'{}',$,({}),$);",
        "a;#<".repeat(500_000),
        members.join(",")
    )));
    survives(&model);
    assert_eq!(ifc_serde::validate(&model).findings.len(), 50_004);
}

#[test]
fn inputs_that_once_grew_faster_than_their_size() {
    let runs = "<uos><IfcMaterial/></uos>".repeat(20_000);
    assert_eq!(read(&format!("<iso_10303_28>{runs}</iso_10303_28>")).len(), 20_000);

    let items = format!("<IfcCartesianPoint pos='{}'/>{}", "1 ".repeat(10_000), "<IfcCartesianPoint/>".repeat(10_000));
    assert_eq!(
        crate::support::codes(&read(&xml(&format!("<IfcPolyline><Points>{items}</Points></IfcPolyline>")))),
        ["ignored-content"]
    );

    let labelled: String = (1..=30_000).map(|n| format!("<IfcMaterial id='uos_{n}'/>")).collect();
    let model = read(&format!("<iso_10303_28><uos>{labelled}</uos></iso_10303_28>"));
    assert!(crate::support::write(&model, ifc_serde::Format::Xml).contains("<uos id=\"uos_30001\""));

    let model = read(&spf(&(1..=10_000).map(|n| format!("#{n}=IFCWALL{n}();")).collect::<String>()));
    assert!(model.warnings().iter().skip(50).all(|warning| !warning.message.contains("did you mean")));

    let model = read(&spf(&format!("#1=IFCPOLYLINE((#2{}));", ",#2".repeat(199_999))));
    assert_eq!(model.warnings()[0].count, 200_000);
    assert!(ifc_serde::validate(&model).findings.last().unwrap().message.ends_with("(and 199990 more like it)"));
}
