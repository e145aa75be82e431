//! ifcZIP.

use crate::support::{fixture, read, refused, zipped};
use ifc_serde::{Format, ReadOptions, WriteOptions};
use std::io::{Cursor, Read};

#[test]
fn the_one_model_is_found_and_other_members_are_carried() {
    let wall = fixture("wall.ifc");
    let members = [
        ("readme.txt", &b"hello"[..]),
        ("__MACOSX/a/._Wall.IFC", b"x"),
        ("a/Wall.IFC", wall.as_bytes()),
        ("a/notes.xml", b"<a/>"),
    ];
    let model = ifc_serde::from_slice(&zipped(&members)).unwrap();
    assert_eq!(ifc_serde::diff(&model, &read(&wall)), []);

    let warnings = ifc_serde::to_writer(Vec::new(), &model, Format::Spf).unwrap();
    assert_eq!((warnings[0].code, warnings[0].count), ("zip-member", 2));

    for (format, name) in [(Format::Spf, "model.ifc"), (Format::Xml, "model.ifcxml")] {
        let (mut bytes, mut readme) = (Vec::new(), String::new());
        WriteOptions::new(format).zip(true).verify(true).write(&mut bytes, &model).unwrap();
        let mut zip = zip::ZipArchive::new(Cursor::new(&bytes)).unwrap();
        zip.by_name("readme.txt").unwrap().read_to_string(&mut readme).unwrap();
        assert_eq!((zip.len(), zip.index_for_name(name), readme.as_str()), (3, Some(0), "hello"));
        assert_eq!(ifc_serde::from_slice(&bytes).unwrap().format(), Some(format));
    }
}

#[test]
fn two_models_need_a_choice() {
    let bytes =
        zipped(&[("a.ifc", fixture("wall.ifc").as_bytes()), ("b/c.ifcxml", fixture("nested.ifcxml").as_bytes())]);
    refused(&bytes, "several models: `a.ifc`, `b/c.ifcxml`; `--member` picks one");
    assert_eq!(ReadOptions::new().member("c.ifcxml").read(&bytes[..]).unwrap().format(), Some(Format::Xml));
    assert!(
        ReadOptions::new().member("d").read(&bytes[..]).unwrap_err().message().starts_with("the zip has no member `d`")
    );
}

#[test]
fn bad_zips_are_refused() {
    refused(zipped(&[("a.txt", b""), ("b.png", b"")]), "holds no IFC model, only `a.txt`, `b.png`");
    let bytes = zipped(&[("a.ifc", fixture("wall.ifc").as_bytes())]);
    refused(&bytes[..bytes.len() / 2], "damaged, cut off or locked");
    refused(zipped(&[("a.ifc", &bytes)]), "a zip inside a zip");
}
