//! Parses a window of text on all threads.
//!
//! Each chunk starts at a guess of where an instance starts. A guess counts only if the chunk before it ends
//! exactly there; otherwise that stretch is parsed again from the true position. So a `;` in a string or a nested
//! element can cost time, but cannot change the result.

use super::{Body, Flow, Part, Text, place::Place};
use crate::base::{Fault, Result, parallel};

/// A part with the distances from its start to its records, then to its warnings, and to its end.
pub(super) struct Chunk {
    start: usize,
    pub part: Part,
    pub places: Vec<Place>,
    pub span: Place,
}

impl Chunk {
    pub fn parse<T>(
        text: &str,
        start: usize,
        parse: impl FnOnce(&mut Part) -> Result<T, Fault>,
    ) -> (Self, Result<T, Fault>) {
        let mut part = Part::default();
        part.commit(start);
        let outcome = parse(&mut part);
        part.roll_back();
        part.offsets.extend(part.notes.list.iter().map(|note| note.offset));
        let (places, span) = Place::all(text.as_bytes(), start, &part.offsets, part.end);
        (Self { start, part, places, span }, outcome)
    }
}

/// A part that is filled from one window after another.
#[derive(Default)]
pub(super) struct Growing {
    pub part: Part,
    record_places: Vec<Place>,
    note_places: Vec<Place>,
    span: Place,
}

impl Growing {
    /// Works out the places of what the text up to `end` has added, and returns the distance across it.
    pub fn locate(&mut self, text: &str, end: usize) -> Place {
        let records = &self.part.offsets[self.record_places.len()..];
        let notes = self.part.notes.list[self.note_places.len()..].iter().map(|note| note.offset);
        let (places, span) =
            Place::all(text.as_bytes(), 0, &records.iter().copied().chain(notes).collect::<Vec<_>>(), end);
        let mut places = places.into_iter().map(|place| self.span.then(place));
        self.record_places.extend(places.by_ref().take(records.len()));
        self.note_places.extend(places);
        self.span = self.span.then(span);
        span
    }

    pub fn finish(mut self) -> Chunk {
        self.record_places.append(&mut self.note_places);
        Chunk { start: 0, part: self.part, places: self.record_places, span: self.span }
    }
}

/// The chunks that follow each other from the start of the text, and why the last one stopped. This thread runs
/// `meanwhile` first, and it may fail.
pub(super) fn parse_window(
    body: &impl Body,
    text: Text<'_>,
    count: usize,
    size: usize,
    meanwhile: impl FnOnce() -> Result<()>,
) -> Result<(Vec<Chunk>, Result<Flow, Fault>)> {
    let bytes = text.text.as_bytes();
    let step = size.max(bytes.len() / count + 1);
    let mut starts = vec![0];
    for from in (step..bytes.len()).step_by(step) {
        let guess = body.guess(&bytes[from..bytes.len().min(from + step.max(256))]).map(|at| from + at);
        starts.extend(guess.filter(|&at| Some(&at) > starts.last() && text.text.is_char_boundary(at)));
    }
    // The window cuts its last instance short. Where instances are long, that one is not worth starting.
    let has_long_instances = (2..count / 2).contains(&starts.len());
    let end = starts.pop_if(|_| has_long_instances && !text.last).unwrap_or(usize::MAX);
    let stop = |index: usize| starts.get(index + 1).copied().unwrap_or(end);
    let parse = |(index, start)| Chunk::parse(text.text, start, |part| body.read(text, start, stop(index), part));
    let (guessed, outcome) = match starts[..] {
        [only] if text.last => (vec![parse((0, only))], meanwhile()),
        _ => parallel::map_beside(starts.iter().copied().enumerate().collect(), parse, meanwhile),
    };
    outcome?;
    let (mut chunks, mut at) = (Vec::new(), 0);
    for (index, guessed) in guessed.into_iter().enumerate() {
        let (chunk, outcome) = if guessed.0.start == at { guessed } else { parse((index, at)) };
        at = chunk.part.end;
        chunks.push(chunk);
        if !matches!(outcome, Ok(Flow::More)) {
            return Ok((chunks, outcome));
        }
    }
    Ok((chunks, Ok(Flow::More)))
}
