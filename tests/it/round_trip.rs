//! Whole models through every format.

use crate::support::{FIXTURES, fixture, read, snapshot, utf16, write, zipped};
use crate::{generator, invariants};
use ifc_serde::{Category, Format, ReadOptions, Release, WriteOptions};

const LOSSLESS: [Format; 4] = [Format::Spf, Format::Xml, Format::Json, Format::JsonLines];

#[test]
fn fixtures_in_every_format() {
    for name in FIXTURES {
        let model = read(&fixture(name));
        invariants::survives(&model);
        for &format in Format::ALL {
            snapshot(&format!("{name}-as-{format}"), &write(&model, format));
        }
        snapshot(
            &format!("{name}-warnings"),
            &model.warnings().iter().map(|warning| format!("{warning}\n")).collect::<String>(),
        );
    }
}

/// What this version writes must open in every later one, so these snapshots are read and not only compared.
#[test]
fn the_snapshots_read_back() {
    for name in FIXTURES {
        for format in LOSSLESS {
            let stored = std::fs::read_to_string(format!("snapshots/{name}-as-{format}.snap")).unwrap();
            assert_eq!(ifc_serde::diff(&read(stored.split_once("\n---\n").unwrap().1), &read(&fixture(name))), []);
        }
    }
}

#[test]
fn every_entity_through_every_pair_of_formats() {
    for (&release, seed) in Release::ALL.iter().zip(1..) {
        for wrong in [0, 6] {
            let model = read(&generator::model(release, seed, wrong));
            assert!(model.len() > 500);
            assert_eq!(
                wrong == 0,
                model.warnings().iter().all(|warning| warning.code == "number-range"),
                "{:?}",
                model.warnings()
            );
            invariants::survives(&model);
            let direct = LOSSLESS.map(|format| write(&model, format));
            for first in direct.iter().map(|text| read(text)) {
                assert!(LOSSLESS.iter().zip(&direct).all(|(&second, expected)| write(&first, second) == *expected));
            }
        }
    }
}

#[test]
fn chunks_and_threads_change_nothing() {
    let generated = read(&generator::model(Release::Ifc4, 7, 20));
    let texts = Format::ALL.iter().flat_map(|&format| {
        [write(&generated, format), write(&generated, format).replace(">\n<", "><").replace(",\n{", ",{")]
    });
    for text in texts.chain(FIXTURES.map(fixture)) {
        let whole = ReadOptions::new().chunk_size(usize::MAX).read(text.as_bytes()).unwrap();
        for (threads, size) in [(1, 1), (3, 37), (8, 1000)] {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let (model, mut bytes) =
                    (ReadOptions::new().chunk_size(size).read(text.as_bytes()).unwrap(), Vec::new());
                assert_eq!(model.warnings(), whole.warnings());
                assert!(model.instances().zip(whole.instances()).all(|(a, b)| a.location() == b.location()));
                WriteOptions::new(Format::Json).chunk_size(size).write(&mut bytes, &model).unwrap();
                assert!(bytes == write(&whole, Format::Json).as_bytes());
            });
        }
    }
}

#[test]
fn every_prefix_of_a_file_is_refused_with_a_position() {
    let model = read(&fixture("irregular.ifc"));
    for text in [Format::Spf, Format::Xml, Format::Json]
        .map(|format| write(&model, format))
        .into_iter()
        .chain(FIXTURES.map(fixture))
    {
        for end in 1..text.trim_end().len() {
            let error = ifc_serde::from_slice(&text.as_bytes()[..end]).unwrap_err();
            assert!(error.location().line.is_some() && error.category() == Category::Eof, "{error} at {end} of {text}");
        }
    }
}

#[test]
fn files_as_people_save_them() {
    for text in [
        fixture("wall.ifc").replace("\\X2\\00FC00DF\\X0\\", "üß墙😀"),
        fixture("nested.ifcxml"),
        fixture("nested.ifcjson"),
    ] {
        let (clean, marked) = (write(&read(&text), Format::Json), format!("\u{feff}{text}"));
        let variants = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\n\n{text}\n\n").into_bytes(),
        ];
        for (bytes, size) in variants.iter().flat_map(|bytes| [(bytes, 3), (bytes, 1 << 20)]) {
            assert_eq!(write(&ReadOptions::new().chunk_size(size).read(&bytes[..]).unwrap(), Format::Json), clean);
        }
    }
}

#[test]
fn what_fuzzing_has_found_keeps_the_invariants() {
    let files: Vec<_> = std::fs::read_dir("tests/fuzzed").unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    files.iter().for_each(|file| invariants::holds_for(&std::fs::read(file).unwrap()));
}

/// A small, seeded version of the fuzz targets.
#[test]
fn mutated_files_keep_the_invariants() {
    let converted =
        FIXTURES.iter().flat_map(|name| Format::ALL.iter().map(|&format| write(&read(&fixture(name)), format)));
    let mut seeds: Vec<Vec<u8>> = converted.chain(FIXTURES.map(fixture)).map(String::into_bytes).collect();
    seeds.push(zipped(&[("a.ifc", &seeds[0]), ("readme", b"text")]));
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let mut bytes = rng.choice(&seeds).unwrap().clone();
        let (at, from, length) = (rng.usize(..bytes.len() - 24), rng.usize(..bytes.len() - 24), rng.usize(..24));
        match rng.u8(..3) {
            0 => bytes[at] = rng.u8(..),
            1 => drop(bytes.drain(at..at + length)),
            _ => drop(bytes.splice(at..at, bytes.clone()[from..from + length].to_vec())),
        }
        invariants::holds_for(&bytes);
    }
}
