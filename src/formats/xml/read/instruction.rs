//! Parses our processing instructions, whose values are spelt as in SPF.

use crate::base::{Code, Location, Warning};
use crate::io::input::Part;
use crate::model::{Tape, notation::Lexer};
use crate::schema::{Schema, Shape};

/// An instruction's first word, and the rest.
pub(super) fn split(text: &str) -> (&str, &str) {
    let text = text.trim_ascii_start();
    text.split_once(|c: char| c.is_ascii_whitespace()).unwrap_or((text, ""))
}

/// The values in an instruction, or `None` if they do not parse.
pub(super) fn values(text: &str, schema: &'static Schema, shape: Shape, max_depth: usize) -> Option<Tape> {
    let mut part = Part::default();
    let mut lexer = Lexer::new(text, 0, &mut part.tape, &mut part.notes, schema, max_depth);
    while lexer.peek().ok()? != 0 {
        lexer.value(shape, 0).ok()?;
    }
    Some(part.tape).filter(|tape| tape.len() > 0)
}

pub(super) fn unreadable(location: Location) -> Warning {
    Warning::new(Code::StaleInstruction, "this processing instruction cannot be read here and is ignored", location)
}
