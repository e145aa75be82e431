//! Small helpers that the tests share.

use ifc_serde::{Format, Model};
use std::io::{Cursor, Write};

pub const FIXTURES: [&str; 5] = ["wall.ifc", "site-ifc2x3.ifc", "irregular.ifc", "nested.ifcxml", "nested.ifcjson"];

pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("tests/fixtures/{name}")).unwrap()
}

/// An SPF file whose data starts on line 2.
pub fn spf_in(schema: &str, data: &str) -> String {
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');";
    format!("ISO-10303-21;HEADER;{header}FILE_SCHEMA(('{schema}'));ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;\n")
}

pub fn spf(data: &str) -> String {
    spf_in("IFC4", data)
}

/// An ifcXML file of IFC4 whose data starts on line 2.
pub fn xml(data: &str) -> String {
    format!("<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2'>\n{data}\n</ifcXML>")
}

pub fn read(text: &str) -> Model {
    ifc_serde::from_str(text).unwrap()
}

pub fn write(model: &Model, format: Format) -> String {
    ifc_serde::to_string(model, format).unwrap()
}

/// The model's records as they are written, on one line.
pub fn records(model: &Model) -> String {
    write(model, Format::Spf).lines().filter(|line| line.starts_with('#')).collect()
}

pub fn codes(model: &Model) -> Vec<&'static str> {
    let mut codes: Vec<_> = model.warnings().iter().map(|warning| warning.code).collect();
    codes.sort_unstable();
    codes.dedup();
    codes
}

/// The input gives these records and these kinds of warning, and then survives every format.
#[track_caller]
pub fn check(input: impl AsRef<[u8]>, expected: &str, warnings: &[&str]) -> Model {
    let model = ifc_serde::from_slice(input.as_ref()).unwrap();
    assert_eq!(records(&model), expected);
    assert_eq!(codes(&model), warnings, "{:?}", messages(&model));
    crate::invariants::holds_for(input.as_ref());
    model
}

/// The input is refused with a message that has this text.
#[track_caller]
pub fn refused(input: impl AsRef<[u8]>, text: &str) -> ifc_serde::Error {
    let error = ifc_serde::from_slice(input.as_ref()).unwrap_err();
    assert!(error.to_string().contains(text), "{error}");
    error
}

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

/// A file in `tests/cases`.
pub fn case(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/cases/{name}")).unwrap()
}

/// The model's records with their strings readable, on one line.
pub fn readable(model: &Model) -> String {
    model.instances().map(|instance| instance.to_string()).collect()
}

/// The input gives these readable records and these kinds of warning, which `strict` refuses.
#[track_caller]
pub fn check_readable(input: impl AsRef<[u8]>, expected: &str, warnings: &[&str]) -> Model {
    let (input, strict) = (input.as_ref(), ifc_serde::ReadOptions::new().strict(true));
    let model =
        ifc_serde::from_slice(input).unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(input)));
    assert_eq!(readable(&model), expected);
    assert_eq!(codes(&model), warnings, "{expected}: {:#?}", messages(&model));
    assert_eq!(strict.read(input).is_ok(), warnings.is_empty());
    crate::invariants::holds_for(input);
    model
}

pub fn messages(model: &Model) -> Vec<String> {
    model.warnings().iter().map(ToString::to_string).collect()
}

/// The output, and the codes of the warnings about it.
pub fn written(model: &Model, options: ifc_serde::WriteOptions) -> (String, Vec<&'static str>) {
    let mut bytes = Vec::new();
    let mut codes: Vec<_> = options.write(&mut bytes, model).unwrap().iter().map(|warning| warning.code).collect();
    codes.dedup();
    (String::from_utf8(bytes).unwrap(), codes)
}
