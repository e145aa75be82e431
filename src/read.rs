//! The entry points for reading: unzip, detect the format, and run its reader. It may use every layer below `typed`.

use crate::base::Result;
use crate::formats::json;
use crate::formats::spf;
use crate::formats::xml;
use crate::formats::zip;
use crate::io::input::{Found, ReadOptions, Reading, Replay, Source, detect, detect::Syntax, sniff};
use crate::model::Model;
use std::io::{Cursor, Read};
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
        read(self)?.in_best_release(|release| read(&self.clone().release(release)).ok()).conclude(self, path)
    }

    fn read_stream(&self, reader: &mut dyn Read, path: Option<&Path>) -> Result<Model> {
        let mut start = sniff(reader)?;
        if zip::is_zip(&start) {
            reader.read_to_end(&mut start)?;
            return self.read_seekable(&mut Cursor::new(start), 0, path);
        }
        let may_be_read_again = self.release.is_none() && !detect::is_sure_of_its_release(&start);
        let mut input = Replay::new(Cursor::new(start).chain(reader), may_be_read_again);
        let reading = self.read_plain(&mut input, 0)?;
        reading
            .in_best_release(|release| self.clone().release(release).read_plain(input.again()?, 0).ok())
            .conclude(self, path)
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
