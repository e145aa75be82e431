//! The quick readers and writers of plain instances give what the general ones give. A low `max_depth` turns the quick
//! readers off, and a tiny `chunk_size` the quick writers.

use crate::generator;
use crate::support::{FIXTURES, fixture, messages, read, spf, write, written, xml};
use ifc_serde::{Format, ReadOptions, Release, WriteOptions};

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

/// The text with a few characters replaced by others of its own.
fn mutated(text: &str, rng: &mut fastrand::Rng) -> String {
    let mut stretch = || {
        let start = text.floor_char_boundary(rng.usize(..text.len()));
        start..text.floor_char_boundary(start + rng.usize(..14))
    };
    let (old, new) = (stretch(), stretch());
    format!("{}{}{}", &text[..old.start], &text[new], &text[old.end..])
}

/// An assembly with parts inside its element, to this depth. Some parts have what only the general reader takes.
fn assembly(depth: usize, rng: &mut fastrand::Rng) -> String {
    const IRREGULAR: [&str; 4] =
        ["<Colour>red</Colour>", "<!-- a -->", "<?other a?>", "<ObjectPlacement href=\"#p\"/>"];
    let (id, x) = (rng.u32(..), rng.u8(..));
    let irregular = IRREGULAR.get(rng.usize(..60)).copied().unwrap_or_default();
    let parts: String = (0..depth.min(1) * 4).map(|_| assembly(depth - 1, rng)).collect();
    let parts = if parts.is_empty() {
        parts
    } else {
        format!(
            "<IsDecomposedBy><IfcRelAggregates GlobalId=\"1{id:021}\">\n<RelatedObjects>{parts}</RelatedObjects>\
             </IfcRelAggregates></IsDecomposedBy>"
        )
    };
    format!(
        "<IfcElementAssembly id=\"i{id}\" GlobalId=\"0{id:021}\">{parts}{irregular}\n\
         <ObjectPlacement xsi:type=\"IfcLocalPlacement\"><RelativePlacement><IfcAxis2Placement3D>\
         <Location Coordinates=\"{x} 0 0\"/></IfcAxis2Placement3D></RelativePlacement></ObjectPlacement>\
         </IfcElementAssembly>\n"
    )
}

#[test]
fn an_element_longer_than_the_window_reads_as_from_a_tree() {
    let mut rng = fastrand::Rng::with_seed(7);
    for round in 0..120 {
        let whole = xml(&assembly(3, &mut rng));
        let text = if round % 2 == 0 { whole } else { mutated(&whole, &mut rng) };
        let general = outcome(&text, ReadOptions::new().max_depth(100));
        assert!(round % 2 == 1 || general.is_ok(), "{general:?}");
        for size in [64, 700, 4000] {
            assert_eq!(outcome(&text, ReadOptions::new().chunk_size(size)), general, "{size}: {text}");
        }
    }
}

#[test]
fn both_writers_agree() {
    let generated = (0..15).map(|seed| generator::model(Release::ALL[seed % 5], seed as u64, seed / 5 * 20));
    for model in FIXTURES.iter().map(|name| fixture(name)).chain(generated).map(|text| read(&text)) {
        for format in [Format::Spf, Format::Xml, Format::Json, Format::JsonLines, Format::IfcJson] {
            for options in [false, true].map(|xsd_valid| WriteOptions::new(format).xsd_valid(xsd_valid)) {
                assert_eq!(written(&model, options.clone()), written(&model, options.chunk_size(1)), "{format}");
            }
        }
    }
}

#[test]
fn both_readers_agree_on_whole_and_mutated_files() {
    let mut rng = fastrand::Rng::with_seed(5);
    let nested = fixture("nested.ifcxml").replace('\'', "\"");
    let models = FIXTURES
        .iter()
        .map(|name| read(&fixture(name)))
        .chain((0..5).map(|seed| read(&generator::model(Release::ALL[seed as usize % 5], seed, 40))));
    let mut texts: Vec<String> =
        models.flat_map(|model| [Format::Spf, Format::Xml, Format::Json].map(|format| write(&model, format))).collect();
    texts.extend(std::iter::repeat_n([nested, fixture("xbim.ifcxml")], 12).flatten());
    for text in texts {
        agree(&text);
        for _ in 0..12 {
            agree(&mutated(&text, &mut rng));
        }
    }
}

#[test]
fn both_readers_agree_on_wrapped_lines() {
    let mut rng = fastrand::Rng::with_seed(3);
    let grouped = spf("#1=IFCPOLYLINE((#1,001,#2));\n#1,001=IFCCARTESIANPOINT((1,5,2.));\n#2=IFCDIRECTION((1.,0.));");
    let generated = (0..5).map(|seed| generator::model(Release::ALL[seed as usize], seed, 40));
    let texts = FIXTURES.iter().map(|name| write(&read(&fixture(name)), Format::Spf)).chain(generated);
    for text in texts.chain(std::iter::repeat_n(grouped, 40)) {
        let (head, data) = text.split_once("DATA;").unwrap();
        for gap in ["\n", "\r\n", " "] {
            let mut wrapped = format!("{head}DATA;");
            for c in data.chars() {
                // A line may end anywhere, but a space may only stand between tokens.
                if rng.usize(..8) == 0 && (gap != " " || "(,);".contains(c)) {
                    wrapped.push_str(gap);
                }
                wrapped.push(c);
            }
            agree(&wrapped);
        }
    }
}
