//! Runs a format's parser over the input, and gathers the parts that it makes.

use super::chunk::{Chunk, parse_window};
use super::part::{Deferred, Part};
use super::{ReadOptions, place::Place, window::Window};
use crate::base::{Category, Code, Error, Fault, Location, Notes, Result, Warning, Warnings, text::quote};
use crate::model::{Model, Record, Records};
use crate::schema::Release;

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

/// What the parts so far add up to.
struct Gathered {
    model: Model,
    deferred: Deferred,
    warnings: Warnings,
}

/// The input, and the model that grows from it.
pub(crate) struct Source<'r> {
    window: Window<'r>,
    pub options: &'r ReadOptions,
    gathered: Gathered,
    /// The last fault, which may be due only to the window cutting a token short.
    suspect: Option<Error>,
}

impl<'r> Source<'r> {
    pub fn new(window: Window<'r>, options: &'r ReadOptions) -> Self {
        let (model, (deferred, warnings)) = (Model::with_header(Release::Ifc4, Records::default()), Default::default());
        Self { window, options, gathered: Gathered { model, deferred, warnings }, suspect: None }
    }

    fn text(&self) -> Text<'_> {
        Text { text: self.window.text(), last: self.window.last }
    }

    /// Whether every instance so far came with its id.
    pub fn is_numbered(&self) -> bool {
        self.gathered.deferred.unnumbered.is_empty()
    }

    /// The characters between the start of its line and the text that comes next.
    pub fn indent(&self) -> usize {
        (self.window.place.column() - 1) as usize
    }

    /// Parses what comes before or after the instances, with as much text as that takes.
    pub fn once<T>(&mut self, parse: impl Fn(Text<'_>, &mut Part) -> Result<T, Fault>) -> Result<T> {
        loop {
            match Chunk::parse(self.window.text(), 0, |part| parse(self.text(), part)) {
                (chunk, Ok(value)) => {
                    let (end, span) = (chunk.part.end, chunk.span);
                    self.gathered.absorb(chunk, self.window.place)?;
                    self.window.consume(end, span);
                    return Ok(value);
                }
                (_, Err(fault)) => {
                    self.doubt(self.window.report(fault))?;
                    self.window.fill(self.window.text().len().max(64))?;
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
        let is_small = self.window.last && self.window.text().len() <= size;
        let count = if is_small { 1 } else { crate::base::parallel::batch_size() };
        let (wanted, mut parsed) = (size.saturating_mul(count).max(64), Vec::new());
        loop {
            // Growing by a factor keeps the work linear when one instance is larger than the window.
            self.window.fill(wanted.max(self.window.text().len()))?;
            let (text, input) = self.window.lend(wanted);
            let mut found = (Vec::new(), Ok(Flow::More));
            if is_small {
                found = parse_window(body, text, count, size);
            } else {
                // The pool parses this window while this thread gathers the one before and reads the one after.
                rayon::in_place_scope(|scope| {
                    scope.spawn(|_| found = parse_window(body, text, count, size));
                    parsed.drain(..).try_for_each(|(chunk, origin)| self.gathered.absorb(chunk, origin))?;
                    input.fetch(wanted)
                })?;
            }
            let ((chunks, outcome), mut end, mut span) = (found, 0, Place::default());
            for chunk in chunks {
                let origin = self.window.place.then(span);
                (end, span) = (chunk.part.end, span.then(chunk.span));
                parsed.push((chunk, origin));
            }
            let is_done = matches!(outcome, Ok(Flow::End));
            if let Err(fault) = outcome
                && (fault.error.category() != Category::Eof || self.window.last)
            {
                self.doubt(self.window.report(fault))?;
            }
            self.window.consume(end, span);
            if is_done {
                return parsed.into_iter().try_for_each(|(chunk, origin)| self.gathered.absorb(chunk, origin));
            }
        }
    }

    /// Makes the model, once the input is read.
    pub fn finish(mut self, header: Records, release: Release, keep_labels: bool) -> Result<(Model, Warnings)> {
        let Gathered { mut model, mut deferred, mut warnings } = self.gathered;
        self.window.input.drain()?;
        self.window.fallback.take().into_iter().for_each(|warning| warnings.add(warning));
        drop(self.window);
        (model.schema, model.header) = (release.schema(), header);
        super::identity::settle(&mut model, &mut deferred, keep_labels, &mut warnings);
        super::links::fill(&mut model, deferred, &mut warnings);
        Ok((model, warnings))
    }
}

impl Gathered {
    fn absorb(&mut self, Chunk { part, places, .. }: Chunk, origin: Place) -> Result<()> {
        let (tape, records) = (self.model.tape.len(), self.model.records.len());
        if u32::try_from(part.tape.len()).is_err() || records + part.records.len() >= u32::MAX as usize {
            let message = "a model holds fewer than 2^32 instances, each with less than 4 GiB of values";
            return Err(Error::new(Category::Limit, message).at(origin.mark(Location::default())));
        }
        self.model.tape.append(&part.tape);
        self.model.records.extend(part.records.iter().zip(&places).map(|(record, &place)| {
            let (place, mut record) =
                (origin.then(place), Record::new(record.id, record.kind(), record.offset() + tape));
            (record.line, record.column) =
                (place.line().try_into().unwrap_or(0), place.column().try_into().unwrap_or(0));
            record
        }));
        for (note, &place) in part.notes.list.into_iter().zip(&places[part.records.len()..]) {
            let location = origin.then(place).mark(note.warning.location);
            self.warnings.add_about(note.subject, Warning { location, ..note.warning });
        }
        self.deferred.append(part.deferred, tape, records);
        Ok(())
    }
}

/// Chooses the release for the schema name in a header, which `--schema` replaces.
pub(crate) fn choose_release(
    header: &mut Records,
    options: &ReadOptions,
    offset: usize,
    notes: &mut Notes,
) -> Result<Release, Fault> {
    if let Some(release) = options.release {
        header.set_text(crate::model::Field::SCHEMA, release.name());
    }
    let name = header.schema_name();
    let Some(release) = Release::nearest(name).or(name.trim().is_empty().then_some(Release::Ifc4)) else {
        let message = format!("this is a STEP file for the schema {}, not for IFC", quote(name));
        return Err(Fault::new(Category::Format, offset, message));
    };
    if !name.eq_ignore_ascii_case(release.name()) {
        let found =
            if name.is_empty() { "the file names no schema".into() } else { format!("the schema is {}", quote(name)) };
        let message = format!("{found}; it is read as {release}, and `--schema` picks another release");
        notes.warn(offset, "", Warning::new(Code::SchemaName, message, Location::default()));
    }
    Ok(release)
}
