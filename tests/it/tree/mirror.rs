//! The generated types against the XSDs in `xsd/`, which CI holds against buildingSMART's.

use super::samples::{Xsd, name_of};
use super::{XSI, parse, survives};
use fastrand::Rng;
use ifc_serde::xsd::{ifc2x3, ifc4, ifc4x3};
use roxmltree::{Document, Node};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

fn with_xsd(release: &str, check: impl Fn(&Xsd<'_>, &str, &str)) {
    let texts = [release, "ex"].map(|name| std::fs::read_to_string(format!("xsd/{name}.xsd")).unwrap());
    let documents = [("ifc", Document::parse(&texts[0]).unwrap()), ("ex", Document::parse(&texts[1]).unwrap())];
    let [ifc, ex] = [0, 1].map(|at| documents[at].1.root_element().attribute("targetNamespace").unwrap());
    let declarations = format!(r#"xmlns="{ifc}" xmlns:ifc="{ifc}" xmlns:ex="{ex}" {XSI}"#);
    check(&Xsd::new(&documents), if release == "IFC2X3" { "ex:Entity" } else { "ifc:Entity" }, &declarations);
}

/// Each attribute and each element, alone in its instance, shows up in the field of its name.
fn has_every_field<Entity: DeserializeOwned + Debug>(release: &str, at_least: usize) {
    with_xsd(release, |xsd, head, _| {
        let (rng, mut count) = (&mut Rng::with_seed(1), 0);
        for entity in xsd.members(head) {
            let (name, content) = (name_of(entity), xsd.content_of(entity));
            let attributes = content.attributes.iter().map(|&node| (node, xsd.attribute(node, rng), String::new()));
            let mut cases: Vec<_> = attributes.collect();
            cases.extend(content.particles.iter().map(|&node| (node, String::new(), xsd.particle(node, 0, rng))));
            for (node, attribute, element) in cases {
                let shown = format!("{:?}", parse::<Entity>(&format!("<{name}{attribute}>{element}</{name}>")));
                let field = shown.strip_prefix(&format!("{name} {{ ")).and_then(|rest| rest.split(':').next()).unwrap();
                let field = field.trim_start_matches("r#").trim_start_matches("ifc_").replace('_', "");
                assert_eq!(field, name_of(node).to_lowercase().replace('_', ""), "{shown}");
                count += 1;
            }
        }
        assert!(count >= at_least, "{release} has only {count}");
    });
}

#[test]
fn every_attribute_and_element_has_its_field() {
    has_every_field::<ifc2x3::Entity>("IFC2X3", 7_000);
    has_every_field::<ifc4::Entity>("IFC4", 9_000);
    has_every_field::<ifc4x3::Entity>("IFC4X3_ADD2", 10_000);
}

/// An element without its children: its name, its attributes in any order, and its text.
fn facts(node: Node<'_, '_>) -> String {
    let mut attributes: Vec<_> = node.attributes().map(|own| (own.namespace(), own.name(), own.value())).collect();
    attributes.sort_unstable();
    format!("{:?} {attributes:?} {:?} {}", node.tag_name(), node.text().unwrap_or_default(), node.children().count())
}

/// A document with a full and a random value of every entity, and one of every wrapper, comes back as the same tree.
fn every_type_survives<Root>(release: &str, seed: u64)
where
    Root: Serialize + DeserializeOwned + PartialEq + Debug + Clone + schemars::JsonSchema,
{
    with_xsd(release, |xsd, head, declarations| {
        let (rng, mut body) = (&mut Rng::with_seed(seed), String::new());
        for entity in xsd.members(head) {
            body += &xsd.element(entity, 1, true, rng);
            // At the top level, an element that only refers is a struct too.
            body += &xsd.element(entity, 2, false, rng);
        }
        let values = xsd.content_of(xsd.members("ifc:IfcPropertyListValue")[0]);
        let values = *values.particles.iter().find(|&&node| name_of(node) == "ListValues").unwrap();
        for _ in 0..400 {
            body += &format!("<IfcPropertyListValue>{}</IfcPropertyListValue>", xsd.particle(values, 0, rng));
        }
        let text = match release {
            "IFC2X3" => format!("<ex:iso_10303_28 {declarations}><uos>{body}</uos></ex:iso_10303_28>"),
            _ => format!("<ifcXML {declarations}>{body}</ifcXML>"),
        };
        let document: Root = parse(&text);
        let again = survives(&document);
        let [before, after] = [&text, &again].map(|text| Document::parse(text).unwrap());
        let elements = |document| Document::descendants(document).filter(Node::is_element);
        for (before, after) in elements(&before).zip(elements(&after)) {
            assert_eq!(facts(after), facts(before));
        }
        // `.ci/tree.py` judges the one by the other.
        let path = |name: &str| format!("{}/tree-{release}-{name}.json", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(path("sample"), serde_json::to_string(&document).unwrap()).unwrap();
        std::fs::write(path("schema"), serde_json::to_string(&schemars::schema_for!(Root)).unwrap()).unwrap();
    });
}

#[test]
fn a_value_of_every_type_survives_in_ifc2x3() {
    every_type_survives::<ifc2x3::IfcXml>("IFC2X3", 1);
}

#[test]
fn a_value_of_every_type_survives_in_ifc4() {
    every_type_survives::<ifc4::IfcXml>("IFC4", 2);
}

#[test]
fn a_value_of_every_type_survives_in_ifc4x3() {
    every_type_survives::<ifc4x3::IfcXml>("IFC4X3_ADD2", 3);
}
