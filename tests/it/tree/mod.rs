//! The XSD's serde models.

mod input;
mod mirror;
mod models;
mod samples;
mod snapshots;
mod usage;

use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

#[track_caller]
fn parse<T: DeserializeOwned>(text: &str) -> T {
    quick_xml::de::from_str(text).unwrap_or_else(|error| panic!("{error}\n{text:.2000}"))
}

#[track_caller]
fn print(value: &impl Serialize) -> String {
    quick_xml::se::to_string(value).unwrap()
}

/// The value comes back equal from XML, JSON in any order of its keys, and CBOR. This gives its XML.
#[track_caller]
fn survives<T: Serialize + DeserializeOwned + PartialEq + Debug + Clone>(value: &T) -> String {
    let (xml, json, mut cbor) = (print(value), serde_json::to_string(value).unwrap(), Vec::new());
    ciborium::into_writer(value, &mut cbor).unwrap();
    let copies: [T; 6] = [
        parse(&xml),
        quick_xml::de::from_reader(xml.as_bytes()).unwrap(),
        serde_json::from_str(&json).unwrap(),
        serde_json::from_value(serde_json::to_value(value).unwrap()).unwrap(),
        ciborium::from_reader(&cbor[..]).unwrap(),
        value.clone(),
    ];
    for (index, copy) in copies.iter().enumerate() {
        assert!(copy == value, "copy {index} of {xml:.2000}");
        assert!(print(copy) == xml, "copy {index} of {xml:.2000}");
    }
    xml
}
