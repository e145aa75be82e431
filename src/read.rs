//! The entry points for reading: unzip, detect the format, and run its reader. It may use every layer below `typed`.

use crate::base::{Code, Error, Location, Result, Warning};
use crate::formats::json;
use crate::formats::spf;
use crate::formats::xml;
use crate::formats::zip;
use crate::io::input::{Found, ReadOptions, Reading, Replay, Source, Visitor, detect, detect::Syntax, sniff};
use crate::model::{Instance, Model};
use std::io::{Cursor, Read};
use std::{cell::RefCell, ops::ControlFlow};
use std::{fs::File, path::Path};

/// Reads a model from a file in any format, zipped or not.
pub fn from_path(path: impl AsRef<Path>) -> Result<Model> {
    ReadOptions::new().read_path(path)
}

/// Reads a model from a stream in any format, zipped or not. The stream needs no buffer.
pub fn from_reader(reader: impl Read) -> Result<Model> {
    ReadOptions::new().read(reader)
}

/// Reads a model from bytes in any format, zipped or not.
pub fn from_slice(bytes: &[u8]) -> Result<Model> {
    ReadOptions::new().read_seekable(&mut Cursor::new(bytes), bytes.len() as u64, None)
}

/// Reads a model from text in any format.
pub fn from_str(text: &str) -> Result<Model> {
    ReadOptions::new().encoding("utf-8").read_seekable(&mut Cursor::new(text), text.len() as u64, None)
}

/// Visits the instances of an SPF or JSON Lines file, in memory that does not grow with it. See [`ReadOptions::visit`].
///
/// ```
/// let mut walls = 0;
/// ifc_serde::visit_path("examples/house.ifc", |instance| {
///     walls += usize::from(instance.is_a("IfcWall"));
///     std::ops::ControlFlow::Continue(())
/// })?;
/// assert_eq!(walls, 2);
/// # Ok::<(), ifc_serde::Error>(())
/// ```
pub fn visit_path(path: impl AsRef<Path>, visit: impl FnMut(Instance<'_>) -> ControlFlow<()>) -> Result<Vec<Warning>> {
    ReadOptions::new().visit_path(path, visit)
}

/// Reads UTF-8 that we have written ourselves on the way. No position is given, since the user has never seen the text.
pub(crate) fn from_made_text(text: &[u8], options: &ReadOptions) -> Result<Model> {
    let unplaced = |location: &Location| Location { line: None, column: None, ..location.clone() };
    let read = options.clone().encoding("utf-8").read_seekable(&mut Cursor::new(text), text.len() as u64, None);
    let mut model =
        read.map_err(|error| Error::new(error.category(), error.message()).at(unplaced(error.location())))?;
    for warning in &mut model.warnings {
        warning.location = unplaced(&warning.location);
    }
    for record in &mut model.records {
        (record.line, record.column) = (0, 0);
    }
    Ok(model)
}

type Visit<'v> = dyn FnMut(Instance<'_>) -> ControlFlow<()> + 'v;

impl ReadOptions {
    /// Hands each instance of an SPF, JSON Lines or JSON stream to `visit`, and keeps none. It returns the warnings about
    /// the text, or none if `visit` breaks off.
    ///
    /// An instance has its own values, but finds no other: [`Instance::follow`] gives `None`. Values are not checked
    /// against the schema, and ids are not checked for repeats. ifcXML and ifcJSON need the whole model, and are refused.
    pub fn visit(
        &self,
        mut reader: impl Read,
        mut visit: impl FnMut(Instance<'_>) -> ControlFlow<()>,
    ) -> Result<Vec<Warning>> {
        self.visit_with(None, &mut visit, &mut |read| read(&mut reader, 0))
    }

    /// Like [`visit`](Self::visit), for a file, which may be zipped.
    pub fn visit_path(
        &self,
        path: impl AsRef<Path>,
        mut visit: impl FnMut(Instance<'_>) -> ControlFlow<()>,
    ) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        let mut open = |read: &ReadPlain<'_>| {
            let mut file = File::open(path)?;
            let start = sniff(&mut file)?;
            if zip::is_zip(&start) {
                return zip::read(&mut file, self, read);
            }
            let size = file.metadata()?.len();
            read(&mut Cursor::new(start).chain(file), size)
        };
        self.visit_with(Some(path), &mut visit, &mut open).map_err(|error| error.in_file(path))
    }

    fn visit_with(
        &self,
        path: Option<&Path>,
        visit: &mut Visit<'_>,
        open: &mut dyn FnMut(&ReadPlain<'_>) -> Result<Reading>,
    ) -> Result<Vec<Warning>> {
        let (mut is_broken_off, mut count) = (false, 0);
        let mut visitor = |model: &Model| {
            count += model.len();
            is_broken_off = model.instances().try_for_each(&mut *visit).is_break();
            if is_broken_off { Err(Error::usage("the visit is over")) } else { Ok(()) }
        };
        let visitor: RefCell<&mut Visitor<'_>> = RefCell::new(&mut visitor);
        let reading = open(&|reader, size| {
            let (mut reader, mut visitor) =
                (self.progress.watch(reader, size), |model: &Model| visitor.borrow_mut()(model));
            let mut source = Source::new(&mut reader, self)?.with_visitor(&mut visitor);
            let found = match source.once(|text, _| detect::syntax(text, self.recover))? {
                Syntax::Spf => spf::read(&mut source),
                Syntax::Json => json::read(&mut source),
                Syntax::Xml => {
                    Err(Error::usage("ifcXML keeps links apart from their instances, so it must be read whole"))
                }
            };
            source.finish(&found.map_err(|error| self.point_to_recovery(error))?)
        });
        if is_broken_off {
            return Ok(Vec::new());
        }
        let mut warnings = reading?.conclude(self, path)?.warnings;
        for total in warnings.iter_mut().filter(|warning| warning.code == Code::Recovered) {
            total.message = total.message.replacen("kept: 0", &format!("kept: {count}"), 1);
        }
        Ok(warnings)
    }
}

/// Reads text that is not zipped, given its size.
type ReadPlain<'r> = dyn Fn(&mut dyn Read, u64) -> Result<Reading> + 'r;

impl ReadOptions {
    /// Reads a model from a file.
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Model> {
        self.read_named(path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Reads a model from a stream or a byte slice.
    pub fn read(&self, mut reader: impl Read) -> Result<Model> {
        self.read_stream(&mut reader, None)
    }

    fn read_named(&self, path: &Path) -> Result<Model> {
        let mut file = File::open(path)?;
        match file.metadata()? {
            metadata if metadata.is_file() => self.read_seekable(&mut file, metadata.len(), Some(path)),
            _ => self.read_stream(&mut file, Some(path)),
        }
    }

    pub(crate) fn read_seekable(&self, input: &mut dyn zip::Seekable, size: u64, path: Option<&Path>) -> Result<Model> {
        let is_zip = zip::is_zip(&sniff(input)?);
        let mut read = |options: &Self| {
            input.rewind()?;
            let read_member = |member: &mut dyn Read, size| options.read_plain(member, size);
            if is_zip { zip::read(input, options, &read_member) } else { options.read_plain(input, size) }
        };
        self.read_repeatedly(&mut read)?.conclude(self, path)
    }

    /// Reads an input that `read` can start again: if a long instance was given up, or another release may fit better.
    fn read_repeatedly(&self, read: &mut dyn FnMut(&Self) -> Result<Reading>) -> Result<Reading> {
        let mut read_whole = |options: &Self| match read(&Self { may_give_up: true, ..options.clone() })? {
            reading if reading.is_given_up => read(options),
            reading => Ok(reading),
        };
        Ok(read_whole(self)?.in_best_release(|release| read_whole(&self.clone().release(release)).ok()))
    }

    fn read_stream(&self, reader: &mut dyn Read, path: Option<&Path>) -> Result<Model> {
        let mut start = sniff(reader)?;
        if zip::is_zip(&start) {
            reader.read_to_end(&mut start)?;
            return self.read_seekable(&mut Cursor::new(start), 0, path);
        }
        let is_read_once = detect::is_read_once(&start);
        let mut input = Cursor::new(start).chain(reader);
        if is_read_once {
            return self.read_plain(&mut input, 0)?.conclude(self, path);
        }
        let mut input = Replay::new(input);
        self.read_repeatedly(&mut |options| options.read_plain(input.start_over()?, 0))?.conclude(self, path)
    }

    /// Reads a model that is not zipped.
    fn read_plain(&self, reader: &mut dyn Read, size: u64) -> Result<Reading> {
        let reading =
            self.read_with(reader, size, |source| match source.once(|text, _| detect::syntax(text, self.recover))? {
                Syntax::Spf => spf::read(source),
                Syntax::Xml => xml::read(source),
                Syntax::Json => json::read(source),
            });
        reading.map_err(|error| self.point_to_recovery(error))
    }

    /// Reads a model with this parser.
    pub(crate) fn read_with(
        &self,
        reader: &mut dyn Read,
        size: u64,
        parse: impl FnOnce(&mut Source<'_>) -> Result<Found>,
    ) -> Result<Reading> {
        let mut reader = self.progress.watch(reader, size);
        let mut source = Source::new(&mut reader, self)?;
        let found = parse(&mut source)?;
        source.finish(&found)
    }
}
