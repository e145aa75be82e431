//! Searches for silent losses: a change to a file must change the model, or be reported, or mean nothing.

use crate::support::{fixture, read, write};
use ifc_serde::{Format, Model};

/// Where in a token a change means nothing, by what precedes the token.
const WITHOUT_MEANING: &[(&str, &str)] = &[
    ("xsi:schemaLocation=", "says where the XSD is"),
    ("xmlns", "any namespace of the root is IFC's, and an undeclared prefix is tolerated"),
    ("xsi:nil=", "a reference is one with or without it"),
    ("xsi:type=", "a reference has the entity of its target"),
    ("ex:cType=", "repeats the schema"),
    ("version=", "that of XML, or of the envelope"),
    ("<uos ", "its attributes name the release again"),
    ("\"version\":", "that of ifcJSON"),
];

/// The tokens of any format: strings, words and single marks.
fn tokens(text: &str, quote: u8) -> Vec<std::ops::Range<usize>> {
    let (bytes, mut at, mut tokens) = (text.as_bytes(), 0, Vec::new());
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    while at < bytes.len() {
        let length = match bytes[at] {
            own if own == quote => 2 + bytes[at + 1..].iter().position(|&own| own == quote).unwrap(),
            own if is_word(&own) => bytes[at..].iter().take_while(|own| is_word(own)).count(),
            _ => 1,
        };
        tokens.extend((!bytes[at].is_ascii_whitespace()).then_some(at..at + length));
        at += length;
    }
    tokens
}

/// All that the model holds, with ids, labels, nil and foreign content.
fn content(model: &Model) -> [String; 2] {
    [Format::Json, Format::Xml].map(|format| write(model, format))
}

fn means_nothing(text: &str, token: &std::ops::Range<usize>, format: Format) -> bool {
    let line = &text[text[..token.start].rfind('\n').map_or(0, |at| at + 1)..];
    let (piece_start, piece_end) = (text[..token.start].rfind([' ', '<', ',', '{']).unwrap_or(0), token.end + 20);
    let piece = &text[piece_start..text.floor_char_boundary(piece_end)];
    let tag = &text[text[..=token.start].rfind(['<', '{']).unwrap_or(0)..];
    // The name of a reference's element, or the `type` beside a `ref`, repeats the entity of its target.
    let is_in_reference = tag.split(['>', '}']).next().unwrap().contains("ref")
        && (piece.starts_with("<Ifc") || piece.contains("Ifc") && format == Format::IfcJson);
    // ifcJSON gives every instance an identity, whether anything refers to it or not.
    let is_identity = format == Format::IfcJson && piece.contains("\"globalId\"");
    is_in_reference
        || is_identity
        || line.starts_with("<?xml")
        || WITHOUT_MEANING.iter().any(|(mark, _)| piece.contains(mark) || line.starts_with(mark))
}

#[test]
fn a_changed_token_changes_the_model_or_is_reported() {
    let (mut rng, mut silent) = (fastrand::Rng::with_seed(3), Vec::new());
    for name in ["wall.ifc", "site-ifc2x3.ifc"] {
        for &format in Format::ALL {
            let text = write(&read(&fixture(name)), format);
            let (original, tokens) = (read(&text), tokens(&text, if format == Format::Spf { b'\'' } else { b'"' }));
            for _ in 0..500 {
                let index = rng.usize(..tokens.len());
                let (token, other) = (tokens[index].clone(), &text[tokens[rng.usize(..tokens.len())].clone()]);
                let own = &text[token.clone()];
                // Three or four tokens are an attribute or a key with its value, and more are an element.
                let run = token.start..tokens[(index + rng.usize(1..12)).min(tokens.len() - 1)].end;
                let (range, new) = match rng.u8(..5) {
                    0 => (token.clone(), other.to_owned()),
                    1 => (token.clone(), String::new()),
                    2 => (token.end - 1..token.end - 1, "7".to_owned()),
                    3 => (token.end..token.end, [" x=\"1\"", "<x/>", ",\"x\":1", ",1", "x"][rng.usize(..5)].to_owned()),
                    _ => (run.end..run.end, text[run].to_owned()),
                };
                let mutated = format!("{}{new}{}", &text[..range.start], &text[range.end..]);
                let Ok(model) = ifc_serde::from_str(&mutated) else { continue };
                let is_same_spelling = (own, &*new) == ("+", "")
                    || new.eq_ignore_ascii_case(own)
                    || own.parse::<f64>().is_ok_and(|own| new.parse() == Ok(own));
                let is_silent =
                    model.warnings().len() <= original.warnings().len() && content(&model) == content(&original);
                if is_silent && !is_same_spelling && !means_nothing(&text, &token, format) {
                    let shown = text.floor_char_boundary(range.start.saturating_sub(40))
                        ..text.floor_char_boundary(range.end + 20);
                    silent.push(format!("{format}: {new:?} for {:?} in {:?}", &text[range], &text[shown]));
                }
            }
        }
    }
    assert!(silent.is_empty(), "{}", silent.join("\n"));
}
