//! Tells the format from the start of the content.

use crate::base::{Category, Error, Fault, Result};

pub(crate) enum Syntax {
    Spf,
    Xml,
    Json,
}

/// What files are that people mistake for models.
const SIGNATURES: &[(&[u8], &str)] = &[
    (b"version https://git-lfs", "a Git LFS pointer, not the file itself; `git lfs pull` fetches it"),
    (b"%PDF", "a PDF document, not an IFC model"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"Rar!", "a RAR archive; unpack it first"),
    (b"PK\x03\x04", "a zip inside a zip; unpack it first"),
    (b"\xd0\xcf\x11\xe0", "a compound document such as a Revit project, not an IFC model"),
    (b"AC10", "a DWG drawing, not an IFC model"),
    (b"glTF", "a glTF scene, not an IFC model"),
    (b"\x89PNG", "a PNG image, not an IFC model"),
    (b"\xff\xd8\xff", "a JPEG image, not an IFC model"),
    (b"SQLite format", "an SQLite database, not an IFC model"),
];

pub(crate) fn refuse_others(start: &[u8]) -> Result<()> {
    match SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)) {
        Some((_, what)) => Err(Error::new(Category::Format, format!("the file is {what}"))),
        None => Ok(()),
    }
}

pub(crate) fn syntax(input: super::Text<'_>) -> Result<Syntax, Fault> {
    let start = input.text.trim_start();
    let refuse = |message| Err(Fault::new(Category::Format, input.text.len() - start.len(), message));
    match start.bytes().next() {
        None if input.last => refuse("the file is empty"),
        None => Err(Fault::eof(0, "before any content")),
        Some(b'<') => Ok(Syntax::Xml),
        Some(b'{' | b'[') => Ok(Syntax::Json),
        Some(b'/') => Ok(Syntax::Spf),
        _ if start.bytes().zip(b"ISO-").all(|(own, wanted)| own.eq_ignore_ascii_case(wanted)) => Ok(Syntax::Spf),
        _ => refuse("the file is not an IFC model: it starts neither with `ISO-10303-21;` nor as XML, JSON or a zip"),
    }
}
