//! Runs a format's parser over the input, on all threads.
//!
//! Each chunk starts at a guess of where an instance starts. A guess counts only if the chunk before it ends
//! exactly there; otherwise that stretch is parsed again from the true position. So a `;` in a string or a nested
//! element can cost time, but cannot change the result.

use super::part::{Deferred, Fault, Part};
use super::{ReadOptions, place::Place, window::Window};
use crate::model::{Record, Records};
use crate::{Category, Error, Location, Model, Release, Result, Warning, text::quote, warning::Warnings};
use rayon::prelude::*;

/// More chunks than threads even out their differences.
const CHUNKS_PER_THREAD: usize = 4;

/// The text that is at hand.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub text: &'a str,
    /// Whether the input ends with it.
    pub last: bool,
}

/// Why a parser stopped.
#[derive(PartialEq)]
pub(crate) enum Flow {
    /// It reached the end of its chunk.
    More,
    /// The instances end here.
    End,
}

/// The parser of a format's sequence of instances.
pub(crate) trait Body: Sync {
    /// An offset where an instance probably starts.
    fn guess(&self, text: &[u8]) -> Option<usize>;

    /// Reads instances from `start` until one starts at `stop` or later, and commits each with the space after it.
    fn read(&self, text: Text<'_>, start: usize, stop: usize, part: &mut Part) -> Result<Flow, Fault>;
}

/// A part with the distances from its start to its records, then to its warnings, and to its end.
struct Chunk {
    start: usize,
    part: Part,
    places: Vec<Place>,
    span: Place,
}

impl Chunk {
    fn parse<T>(text: &str, start: usize, parse: impl FnOnce(&mut Part) -> Result<T, Fault>) -> (Self, Result<T, Fault>) {
        let mut part = Part::default();
        part.commit(start);
        let outcome = parse(&mut part);
        part.roll_back();
        part.offsets.extend(part.notes.iter().map(|note| note.offset));
        let (places, span) = Place::all(text.as_bytes(), start, &part.offsets, part.end);
        (Self { start, part, places, span }, outcome)
    }
}

/// The input, and the model that grows from it.
pub(crate) struct Source<'r> {
    window: Window<'r>,
    pub options: &'r ReadOptions,
    model: Model,
    deferred: Deferred,
    warnings: Warnings,
    /// The last fault, which may be due only to the window cutting a token short.
    suspect: Option<Error>,
}

impl<'r> Source<'r> {
    pub(super) fn new(window: Window<'r>, options: &'r ReadOptions) -> Self {
        let (deferred, warnings, suspect) = Default::default();
        Self { window, options, model: Model::with_header(Release::Ifc4, Records::default()), deferred, warnings, suspect }
    }

    fn text(&self) -> Text<'_> {
        Text { text: &self.window.text, last: self.window.last }
    }

    /// Whether every instance so far came with its id.
    pub fn is_numbered(&self) -> bool {
        self.deferred.unnumbered.is_empty()
    }

    /// The characters between the start of its line and the text that comes next.
    pub fn indent(&self) -> usize {
        (self.window.place.column() - 1) as usize
    }

    /// Parses what comes before or after the instances, with as much text as that takes.
    pub fn once<T>(&mut self, parse: impl Fn(Text<'_>, &mut Part) -> Result<T, Fault>) -> Result<T> {
        loop {
            match Chunk::parse(&self.window.text, 0, |part| parse(self.text(), part)) {
                (chunk, Ok(value)) => {
                    let (end, span) = (chunk.part.end, chunk.span);
                    self.absorb(chunk, self.window.place)?;
                    self.window.consume(end, span);
                    return Ok(value);
                }
                (_, Err(fault)) => {
                    self.doubt(self.window.report(fault))?;
                    self.window.fill(self.window.text.len().max(64))?;
                }
            }
        }
    }

    /// Fails if more text cannot cure the error.
    fn doubt(&mut self, error: Error) -> Result<()> {
        let same = |old: &Error| old.location() == error.location() && old.message() == error.message();
        if self.window.last || error.category() != Category::Eof && self.suspect.as_ref().is_some_and(same) {
            return Err(error);
        }
        self.suspect = Some(error);
        Ok(())
    }

    /// Parses the instances.
    pub fn body(&mut self, body: &impl Body) -> Result<()> {
        let size = self.options.chunk_size;
        let count = if self.window.last && self.window.text.len() <= size { 1 } else { rayon::current_num_threads() * CHUNKS_PER_THREAD };
        loop {
            // Doubling keeps the work linear when one instance is larger than the window.
            self.window.fill(size.saturating_mul(count).max(self.window.text.len() * 3).max(64))?;
            let text = Text { text: &self.window.text, last: self.window.last };
            let (chunks, outcome) = parse_window(body, text, count, size);
            let (mut end, mut span) = (0, Place::default());
            for chunk in chunks {
                let origin = self.window.place.then(span);
                (end, span) = (chunk.part.end, span.then(chunk.span));
                self.absorb(chunk, origin)?;
            }
            let done = matches!(outcome, Ok(Flow::End));
            match outcome {
                Err(fault) if fault.error.category() != Category::Eof || self.window.last => self.doubt(self.window.report(fault))?,
                _ => {}
            }
            self.window.consume(end, span);
            if done {
                return Ok(());
            }
        }
    }

    fn absorb(&mut self, Chunk { part, places, .. }: Chunk, origin: Place) -> Result<()> {
        let (tape, records) = (self.model.tape.len(), self.model.records.len());
        if u32::try_from(part.tape.len()).is_err() || records + part.records.len() >= u32::MAX as usize {
            let message = "a model holds fewer than 2^32 instances, each with less than 4 GiB of values";
            return Err(Error::new(Category::Limit, message).at(origin.mark(Location::default())));
        }
        self.model.tape.append(&part.tape);
        self.model.records.extend(part.records.iter().zip(&places).map(|(record, &place)| {
            let (place, mut record) = (origin.then(place), Record::new(record.id, record.kind(), record.offset() + tape));
            (record.line, record.column) = (place.line().try_into().unwrap_or(0), place.column().try_into().unwrap_or(0));
            record
        }));
        for (note, &place) in part.notes.into_iter().zip(&places[part.records.len()..]) {
            let location = origin.then(place).mark(note.warning.location);
            self.warnings.add_about(note.subject, Warning { location, ..note.warning });
        }
        self.deferred.append(part.deferred, tape, records);
        Ok(())
    }

    /// Makes the model, once the input is read.
    pub(super) fn finish(mut self, header: Records, release: Release, keep_labels: bool) -> Result<(Model, Warnings)> {
        self.window.drain()?;
        self.window.fallback.take().into_iter().for_each(|warning| self.warnings.add(warning));
        drop(self.window);
        (self.model.schema, self.model.header) = (release.schema(), header);
        super::identity::settle(&mut self.model, &mut self.deferred, keep_labels, &mut self.warnings);
        super::links::fill(&mut self.model, self.deferred, &mut self.warnings);
        Ok((self.model, self.warnings))
    }
}

/// The chunks that follow each other from the start of the text, and why the last one stopped.
fn parse_window(body: &impl Body, text: Text<'_>, count: usize, size: usize) -> (Vec<Chunk>, Result<Flow, Fault>) {
    let bytes = text.text.as_bytes();
    let step = size.max(bytes.len() / count + 1);
    let mut starts = vec![0];
    for from in (step..bytes.len()).step_by(step) {
        let guess = body.guess(&bytes[from..bytes.len().min(from + step.max(256))]).map(|at| from + at);
        starts.extend(guess.filter(|&at| Some(&at) > starts.last() && text.text.is_char_boundary(at)));
    }
    let stop = |index: usize| starts.get(index + 1).copied().unwrap_or(usize::MAX);
    let parse = |start, index| Chunk::parse(text.text, start, |part| body.read(text, start, stop(index), part));
    let guessed: Vec<_> = match starts.len() {
        1 => vec![parse(0, 0)],
        _ => starts.par_iter().enumerate().with_max_len(1).map(|(index, &start)| parse(start, index)).collect(),
    };
    let (mut chunks, mut at) = (Vec::new(), 0);
    for (index, guessed) in guessed.into_iter().enumerate() {
        let (chunk, outcome) = if guessed.0.start == at { guessed } else { parse(at, index) };
        at = chunk.part.end;
        chunks.push(chunk);
        if !matches!(outcome, Ok(Flow::More)) {
            return (chunks, outcome);
        }
    }
    (chunks, Ok(Flow::More))
}

/// Chooses the release for the schema name in a header, which `--schema` replaces.
pub(crate) fn choose_release(header: &mut Records, options: &ReadOptions, offset: usize, part: &mut Part) -> Result<Release, Fault> {
    if let Some(release) = options.release {
        header.set_text(crate::model::Field::SCHEMA, release.name());
    }
    let name = header.schema_name();
    let Some(release) = Release::nearest(name).or(name.trim().is_empty().then_some(Release::Ifc4)) else {
        let message = format!("this is a STEP file for the schema {}, not for IFC", quote(name));
        return Err(Fault::new(Category::Format, offset, message));
    };
    if !name.eq_ignore_ascii_case(release.name()) {
        let found = if name.is_empty() { "the file names no schema".into() } else { format!("the schema is {}", quote(name)) };
        let message = format!("{found}; it is read as {release}, and `--schema` picks another release");
        part.warn(offset, "", Warning::new("schema-name", message, Location::default()));
    }
    Ok(release)
}
