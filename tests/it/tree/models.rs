//! From a model to a tree and back.

use super::{parse, print};
use crate::generator;
use crate::support::{fixture, read, records, spf, spf_in, write};
use ifc_serde::xsd::{ifc2x3, ifc4, ifc4x3};
use ifc_serde::{Format, Model, Release, Warning};
use std::collections::BTreeMap;

/// The model after it has been a tree and that tree's JSON, and the warnings on the way.
fn through_the_tree(model: &Model) -> (Model, Vec<Warning>) {
    macro_rules! through {
        ($release:ident) => {{
            let (tree, warnings) = $release::IfcXml::from_model(model).unwrap();
            let back: $release::IfcXml = serde_json::from_str(&serde_json::to_string(&tree).unwrap()).unwrap();
            assert!(back == tree);
            parse::<$release::IfcXml>(&print(&tree));
            (back.to_model().unwrap(), warnings)
        }};
    }
    match model.release() {
        Release::Ifc2x3 => through!(ifc2x3),
        Release::Ifc4 => through!(ifc4),
        _ => through!(ifc4x3),
    }
}

#[test]
fn every_change_has_a_warning() {
    let releases = [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3];
    let generated = (0..9).map(|seed| generator::model(releases[seed % 3], seed as u64, seed / 3 * 20));
    for text in ["wall.ifc", "site-ifc2x3.ifc", "irregular.ifc"].map(fixture).into_iter().chain(generated) {
        let model = read(&text);
        let (back, warnings) = through_the_tree(&model);
        // Warnings of one kind about attributes of one name are counted together.
        let mut warned = BTreeMap::new();
        for warning in &warnings {
            *warned.entry(warning.location.attribute).or_insert(0) += warning.count;
        }
        let mut explain = |attribute| {
            let left = warned.get_mut(&attribute).filter(|left| **left > 0);
            left.map(|left| *left -= 1).is_some()
        };
        for instance in model.instances() {
            let Some(after) = back.get(instance.id()) else {
                assert!(explain(None), "{instance} is lost");
                continue;
            };
            // One warning covers the values that a record lacks.
            for ((name, old), (_, new)) in
                instance.attributes().zip(after.attributes()).take(instance.arguments().iter().count())
            {
                // The order of a set that inverses carry is that of its members in the file.
                let is_reordered = name == "RelatedObjects" && sorted(old).is_some_and(|old| Some(old) == sorted(new));
                assert!(old == new || is_reordered || explain(Some(name)), "{name}\n{instance}\n{after}");
            }
        }
    }
}

fn sorted(value: ifc_serde::Value<'_>) -> Option<Vec<Option<u64>>> {
    let mut members: Vec<_> = value.as_list()?.iter().map(|member| member.as_reference()).collect();
    members.sort_unstable();
    Some(members)
}

#[test]
fn what_has_no_place_is_named() {
    for (data, expected, message) in [
        ("#1=IFCNEW(1);", "", "an instance of `IFCNEW` has no element in the XSD and is left out"),
        ("#1=IFCMATERIAL(3,$,$);", "#1=IFCMATERIAL('3',$,$);", "the tree has the nearest value that fits"),
        ("#1=IFCCARTESIANPOINTLIST3D(((1.,2.)));", "#1=IFCCARTESIANPOINTLIST3D(());", "the list becomes empty"),
        ("#1=IFCMATERIAL('a');", "#1=IFCMATERIAL('a',$,$);", "a place for 3 values, not 1"),
        ("#1=IFCACTORROLE(.KING.,$,$);", "#1=IFCACTORROLE($,$,$);", "no place for `.KING.`; it is left out"),
        ("#1=IFCSIUNIT($,.LENGTHUNIT.,$,.METRE.);", "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);", "it becomes `*`"),
        ("#1=IFCPERSON($,$,$,('van der'),$,$,$,$);", "#1=IFCPERSON($,$,$,('van','der'),$,$,$,$);", "nearest value"),
        (
            "#1=IFCPOLYLINE((#1,#2));#2=IFCCARTESIANPOINT($);",
            "#1=IFCPOLYLINE((#2));#2=IFCCARTESIANPOINT($);",
            "nearest",
        ),
        (
            "#1=IFCREPRESENTATIONMAP($,$);#2=IFCSHAPEASPECT((),$,$,.T.,#1);",
            "#1=IFCREPRESENTATIONMAP($,$);#2=IFCSHAPEASPECT((),$,$,.T.,#1);",
            "it is kept in an element that the XSD lacks",
        ),
    ] {
        let (back, warnings) = through_the_tree(&read(&spf(data)));
        assert_eq!(records(&back), expected);
        assert!(matches!(&warnings[..], [only] if only.to_string().contains(message)), "{data}: {warnings:#?}");
    }
    let (_, warnings) = through_the_tree(&read(&spf("").replace("(''),('')", "('A','B'),('')")));
    assert!(warnings[0].message.contains("its author becomes `A, B`"), "{warnings:?}");
}

#[test]
fn a_sound_model_comes_back_byte_for_byte() {
    let text = std::fs::read_to_string("examples/profile.ifc").unwrap();
    let (back, warnings) = through_the_tree(&read(&text));
    assert_eq!((write(&back, Format::Spf), warnings), (text, Vec::new()));
    assert_eq!(write(&back, Format::Xml), std::fs::read_to_string("examples/profile.ifcxml").unwrap());
}

#[test]
fn a_long_list_of_ifc2x3_is_numbered() {
    let references = vec!["#1"; 17].join(",");
    let model = read(&spf_in("IFC2X3", &format!("#1=IFCCARTESIANPOINT((0.,0.));#2=IFCPOLYLINE(({references}));")));
    assert!(print(&ifc2x3::IfcXml::from_model(&model).unwrap().0).contains(r#"pos="16""#));
}

#[test]
fn another_release_is_an_error_and_a_dangling_reference_a_warning() {
    let error = ifc4x3::IfcXml::from_model(&read(&spf(""))).unwrap_err();
    assert_eq!(error.message(), "the model is IFC4, but these types are those of IFC4X3_ADD2");
    let tree: ifc4::IfcXml = parse(r#"<ifcXML><IfcLine id="i1"><Pnt ref="nothing"/></IfcLine></ifcXML>"#);
    let model = tree.to_model().unwrap();
    let warning = model.warnings().iter().find(|warning| warning.code == "unknown-id").unwrap();
    assert_eq!((warning.location.line, model.by_id(1).unwrap().location().line), (None, None));
}
