//! A window of text that slides over the input, so that memory does not follow the input's size.

use super::{Fault, input::Input, place::Place};
use crate::{Error, Location, Result, Warning, text};

pub(super) struct Window<'r> {
    pub input: Input<'r>,
    pub text: String,
    /// The position of the start of `text`.
    pub place: Place,
    /// Whether `text` reaches the end of the input.
    pub last: bool,
    /// The warning about the first byte that was read as Windows-1252.
    pub fallback: Option<Warning>,
}

impl<'r> Window<'r> {
    pub fn new(input: Input<'r>) -> Self {
        Self { input, text: String::new(), place: Place::default(), last: false, fallback: None }
    }

    /// Drops the start of the text, which spans `distance`.
    pub fn consume(&mut self, length: usize, distance: Place) {
        self.text.drain(..length);
        self.place = self.place.then(distance);
    }

    /// Adds about `wanted` bytes to the text.
    pub fn fill(&mut self, wanted: usize) -> Result<()> {
        self.input.fetch(wanted)?;
        let start = self.text.len();
        self.text.push_str(&self.input.text);
        self.input.text.clear();
        self.last = self.input.has_ended;
        if let Some(offset) = self.input.fallback.take().filter(|_| self.fallback.is_none()) {
            let message = "bytes that are not UTF-8 are read as Windows-1252; `--encoding` names another encoding";
            self.fallback = Some(Warning::new("encoding", message, self.locate(start + offset, Location::default())));
        }
        match self.input.broken {
            Some(encoding) => {
                Err(self.report(Fault::syntax(self.text.len(), format!("these bytes are not valid {encoding}"))))
            }
            None => Ok(()),
        }
    }

    fn locate(&self, offset: usize, location: Location) -> Location {
        self.place.then(Place::across(&self.text.as_bytes()[..offset])).mark(location)
    }

    /// Gives the fault its line, column and source line.
    pub fn report(&self, Fault { offset, error }: Fault) -> Error {
        let offset = (0..=offset.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let (before, after) = self.text.split_at(offset);
        let line_start = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let lead = match line_start.char_indices().nth_back(60) {
            Some((cut, _)) => format!("…{}", text::printable(&line_start[cut..])),
            None => text::printable(line_start),
        };
        let rest = text::shorten(after.split(['\n', '\r']).next().unwrap_or_default(), 40);
        let (location, column) = (self.locate(offset, error.location().clone()), lead.chars().count());
        error.at(location).showing(lead + &rest, column)
    }
}
