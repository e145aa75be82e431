//! What must hold for any input. The fuzz targets and the seeded tests share this file.

use ifc_serde::{DiffOptions, Format, Model, ReadOptions, WriteOptions};

fn spf(model: &Model) -> String {
    ifc_serde::to_string(model, Format::Spf).unwrap()
}

/// The model comes back whole from every format.
pub fn survives(model: &Model) {
    let direct = spf(model);
    let lossless = [Format::Spf, Format::Xml, Format::Json, Format::JsonLines].map(WriteOptions::new);
    for options in lossless.into_iter().chain([WriteOptions::new(Format::Xml).xsd_valid(true)]) {
        let mut bytes = Vec::new();
        options.write(&mut bytes, model).unwrap();
        let back = ifc_serde::from_slice(&bytes)
            .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(&bytes)));
        for (before, after) in direct.lines().zip(spf(&back).lines()) {
            assert_eq!(before, after, "through {options:?}");
        }
        assert_eq!(back.len(), model.len());
        assert!(back.warnings().iter().all(|warning| warning.code != "stale-instruction"), "{:?}", back.warnings());
    }
    let community = ifc_serde::from_slice(&ifc_serde::to_vec(model, Format::IfcJson).unwrap()).unwrap();
    assert_eq!(DiffOptions::new().graph(true).diff(model, &community), []);
}

/// Reading gives an error or a model that survives, and the same in chunks of any size.
pub fn holds_for(bytes: &[u8]) {
    holds_with(bytes, false);
    holds_with(bytes, true);
    // Recovery changes nothing where there is no damage.
    if let Ok(model) = ifc_serde::from_slice(bytes) {
        assert_eq!(spf(&ReadOptions::new().recover(true).read(bytes).unwrap()), spf(&model));
    }
}

fn holds_with(bytes: &[u8], recover: bool) {
    let outcome = |options: ReadOptions| options.recover(recover).read(bytes).map_err(|error| error.to_string());
    match (outcome(ReadOptions::new()), outcome(ReadOptions::new().chunk_size(1 + bytes.len() % 61))) {
        (Ok(model), Ok(chunked)) => {
            model.warnings().iter().zip(chunked.warnings()).for_each(|(a, b)| assert_eq!(a, b));
            assert_eq!(model.warnings().len(), chunked.warnings().len());
            assert_eq!(spf(&model), spf(&chunked));
            if recover && model.warnings().last().is_none_or(|warning| warning.code != "recovered") {
                return;
            }
            survives(&model);
            assert!(
                ifc_serde::validate(&model)
                    .findings
                    .iter()
                    .all(|finding| !finding.to_string().contains(char::is_control))
            );
        }
        (Err(error), Err(_)) => assert!(!error.contains(char::is_control), "{error:?}"),
        (whole, chunked) => panic!("{whole:?} as a whole, but {chunked:?} in chunks"),
    }
}
