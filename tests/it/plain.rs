//! The quick readers of plain input give what the general ones give. A low `max_depth` turns them off.

use crate::generator;
use crate::support::{FIXTURES, fixture, messages, read, write};
use ifc_serde::{Format, ReadOptions};

/// All that can be seen of a reading.
fn outcome(text: &str, options: ReadOptions) -> Result<(String, Vec<String>, Vec<String>), String> {
    let model = options.read(text.as_bytes()).map_err(|error| error.to_string())?;
    let places = model.instances().map(|instance| instance.location().to_string()).collect();
    Ok((write(&model, Format::Json), messages(&model), places))
}

#[track_caller]
fn agree(text: &str) {
    assert_eq!(outcome(text, ReadOptions::new()), outcome(text, ReadOptions::new().max_depth(100)), "{text}");
}

#[test]
fn both_readers_agree_on_whole_and_mutated_files() {
    let mut rng = fastrand::Rng::with_seed(5);
    let nested = fixture("nested.ifcxml").replace('\'', "\"");
    let models = FIXTURES
        .iter()
        .map(|name| read(&fixture(name)))
        .chain((0..5).map(|seed| read(&generator::model(ifc_serde::Release::ALL[seed as usize % 5], seed, 40))));
    let mut texts: Vec<String> =
        models.flat_map(|model| [Format::Spf, Format::Xml, Format::Json].map(|format| write(&model, format))).collect();
    texts.extend(std::iter::repeat_n([nested, fixture("xbim.ifcxml")], 12).flatten());
    for text in texts {
        agree(&text);
        for _ in 0..12 {
            let mut cut = || text.floor_char_boundary(rng.usize(..text.len()));
            let (at, from) = (cut(), cut());
            let ends = [at, from].map(|start| text.floor_char_boundary(start + rng.usize(..14)));
            agree(&format!("{}{}{}", &text[..at], &text[from..ends[1]], &text[ends[0]..]));
        }
    }
}
