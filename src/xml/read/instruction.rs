//! Parses our processing instructions, whose values are spelt as in SPF.

use crate::model::Tape;
use crate::read::Part;
use crate::schema::{Schema, Shape};
use crate::spf::Lexer;
use crate::{Location, Warning};

/// An instruction's first word, and the rest.
pub(super) fn split(text: &str) -> (&str, &str) {
    let text = text.trim_ascii_start();
    text.split_once(|c: char| c.is_ascii_whitespace()).unwrap_or((text, ""))
}

/// The values in an instruction, or `None` if they do not parse.
pub(super) fn values(text: &str, schema: &'static Schema, shape: Shape, max_depth: usize) -> Option<Tape> {
    let mut part = Part::default();
    let mut lexer = Lexer::new(text, 0, &mut part, schema, max_depth);
    while lexer.peek().ok()? != 0 {
        lexer.value(shape, 0).ok()?;
    }
    Some(part.tape).filter(|tape| tape.len() > 0)
}

pub(super) fn unreadable(location: Location) -> Warning {
    Warning::new("stale-instruction", "this processing instruction cannot be read here and is ignored", location)
}
