//! ifcZIP.

use crate::support::{case, fixture, read, refused, zipped};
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

    for (format, name) in [(Format::Spf, "a/model.ifc"), (Format::Xml, "a/model.ifcxml")] {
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

fn rezipped(name: &str, format: Format) -> (Vec<u8>, Vec<&'static str>) {
    let (model, mut bytes) = (ifc_serde::from_slice(&case(name)).unwrap(), Vec::new());
    let warnings = WriteOptions::new(format).zip(true).verify(true).write(&mut bytes, &model).unwrap();
    (bytes, warnings.iter().map(|warning| warning.code).collect())
}

fn names(bytes: &[u8]) -> Vec<Vec<u8>> {
    let zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    zip.file_names_raw()
        .filter(|name| !name.ends_with(b"/") && !name.ends_with(b".DS_Store"))
        .map(<[u8]>::to_vec)
        .collect()
}

#[test]
fn the_model_stays_beside_its_textures_and_names_keep_their_bytes() {
    for name in ["model-in-folder.ifczip", "shift-jis-member.zip"] {
        let (models, others): (Vec<_>, Vec<_>) = names(&case(name)).into_iter().partition(|own| own.ends_with(b".ifc"));
        let folder = &models[0][..models[0].iter().rposition(|&byte| byte == b'/').map_or(0, |at| at + 1)];
        assert_eq!(names(&rezipped(name, Format::Spf).0), [vec![[folder, b"model.ifc"].concat()], others].concat());
    }
}

#[test]
fn whatever_we_write_we_read_without_options() {
    let (bytes, _) = rezipped("with-metadata.ifczip", Format::Json);
    assert_eq!(ifc_serde::from_slice(&bytes).unwrap().format(), Some(Format::Json));
    let two = zipped(&[("a.ifc", fixture("wall.ifc").as_bytes()), ("b.ifc", fixture("irregular.ifc").as_bytes())]);
    let (model, mut bytes) = (ReadOptions::new().member("a.ifc").read(&two[..]).unwrap(), Vec::new());
    WriteOptions::new(Format::Json).zip(true).write(&mut bytes, &model).unwrap();
    assert_eq!(ifc_serde::diff(&ifc_serde::from_slice(&bytes).unwrap(), &model), []);
    // The first release wrote no comment.
    let old = zipped(&[("m.json", crate::support::write(&model, Format::Json).as_bytes()), ("meta.json", b"{}")]);
    assert_eq!(ifc_serde::from_slice(&old).unwrap().len(), model.len());
}

#[test]
fn deflate64_duplicates_and_outside_paths() {
    assert_eq!(ifc_serde::from_slice(&case("deflate64.ifczip")).unwrap().len(), 1);
    refused(case("duplicate-member.zip"), "two members named `");
    let (bytes, warnings) = rezipped("outside-paths.zip", Format::Spf);
    assert_eq!((names(&bytes), warnings), (vec![b"model.ifc".to_vec()], vec!["zip-member"]));
}
