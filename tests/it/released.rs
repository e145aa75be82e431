//! What released versions wrote. See `tests/released/README.md`.

use crate::support::{codes, write};
use ifc_serde::Format;
use std::fs;

#[test]
fn every_released_file_gives_the_spf_beside_it() {
    let folders = fs::read_dir("tests/released").unwrap().filter_map(|entry| fs::read_dir(entry.unwrap().path()).ok());
    let mut count = 0;
    for path in folders.flatten().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let expected = match name.rsplit_once('.').unwrap() {
            (_, "ifc") => name.to_owned(),
            (_, "ifcjson") => format!("{name}.ifc"),
            _ => format!("{}.ifc", name.split('.').next().unwrap()),
        };
        let model = ifc_serde::from_path(&path).unwrap();
        assert_eq!(write(&model, Format::Spf), fs::read_to_string(path.with_file_name(expected)).unwrap(), "{name}");
        assert!(!codes(&model).contains(&"stale-instruction"), "{name}: {:#?}", model.warnings());
        count += 1;
    }
    assert!(count >= 58, "only {count} files");
}
