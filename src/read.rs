//! The entry points for reading: unzip, detect the format, and run its reader. It may use every layer below `typed`.

use crate::base::{Error, Format, Result, text::quote};
use crate::formats::json;
use crate::formats::spf;
use crate::formats::xml;
use crate::formats::zip;
use crate::io::input::{Found, Input, ReadOptions, SNIFF, Source, Window, detect, detect::Syntax};
use crate::model::Model;
use crate::validate;
use encoding_rs::Encoding;
use std::io::{Cursor, Read, Seek};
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
    from_reader(bytes)
}

/// Reads a model from text in any format.
pub fn from_str(text: &str) -> Result<Model> {
    ReadOptions::new().encoding("utf-8").read(text.as_bytes())
}

impl ReadOptions {
    /// Reads a model from a file.
    pub fn read_path(&self, path: impl AsRef<Path>) -> Result<Model> {
        self.read_named(path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Reads a model from a stream or a byte slice.
    pub fn read(&self, mut reader: impl Read) -> Result<Model> {
        self.conclude(self.read_stream(&mut reader)?, None)
    }

    fn read_named(&self, path: &Path) -> Result<Model> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return self.conclude(self.read_stream(&mut file)?, Some(path));
        }
        let is_zip = zip::is_zip(&sniff(&mut file)?);
        file.rewind()?;
        let model = if is_zip { self.read_zip(&mut file)? } else { self.read_plain(&mut file, metadata.len())? };
        self.conclude(model, Some(path))
    }

    fn read_stream(&self, reader: &mut dyn Read) -> Result<Model> {
        let mut start = sniff(reader)?;
        if zip::is_zip(&start) {
            reader.read_to_end(&mut start)?;
            return self.read_zip(&mut Cursor::new(start));
        }
        self.read_plain(&mut Cursor::new(start).chain(reader), 0)
    }

    fn read_zip(&self, input: &mut dyn zip::Seekable) -> Result<Model> {
        zip::read(input, self, &|member, size| self.read_plain(member, size))
    }

    /// Reads a model that is not zipped.
    pub(crate) fn read_plain(&self, reader: &mut dyn Read, size: u64) -> Result<Model> {
        self.read_with(reader, size, |source| match source.once(|text, _| detect::syntax(text))? {
            Syntax::Spf => spf::read(source),
            Syntax::Xml => xml::read(source),
            Syntax::Json => json::read(source),
        })
    }

    /// Reads a model with this parser.
    pub(crate) fn read_with(
        &self,
        reader: &mut dyn Read,
        size: u64,
        parse: impl FnOnce(&mut Source<'_>) -> Result<Found>,
    ) -> Result<Model> {
        let mut reader = self.progress.watch(reader, size);
        let start = sniff(&mut reader)?;
        detect::refuse_others(&start)?;
        let mut window =
            Window::new(Input::new(start, &mut reader, self.encoding.as_deref().map(encoding).transpose()?)?);
        window.fill(self.chunk_size)?;
        let mut source = Source::new(window, self);
        let Found { format, release, header } = parse(&mut source)?;
        let (mut model, mut warnings) = source.finish(header, release, format != Format::IfcJson)?;
        warnings.append(validate::irregularities(&model));
        (model.format, model.warnings) = (Some(format), warnings.finish());
        Ok(model)
    }

    fn conclude(&self, mut model: Model, path: Option<&Path>) -> Result<Model> {
        model.file = path.map(Into::into);
        model.warnings.iter_mut().for_each(|warning| warning.location.file.clone_from(&model.file));
        match model.warnings.first() {
            Some(warning) if self.strict => Err(warning.clone().into()),
            _ => Ok(model),
        }
    }
}

fn sniff(reader: &mut dyn Read) -> Result<Vec<u8>> {
    let mut start = Vec::with_capacity(SNIFF);
    reader.take(SNIFF as u64).read_to_end(&mut start)?;
    Ok(start)
}

/// The encoding with this label of the WHATWG Encoding Standard, or with this Windows code page.
fn encoding(label: &str) -> Result<&'static Encoding> {
    let label_of_page = match label.to_ascii_lowercase().trim_start_matches("cp") {
        "932" => "shift_jis".to_owned(),
        "936" => "gbk".to_owned(),
        "950" => "big5".to_owned(),
        page => format!("windows-{page}"),
    };
    [label, &label_of_page].iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes())).ok_or_else(
        || {
            Error::usage(format!(
                "{} is not a known encoding; examples are utf-8, 1251, Shift_JIS and GBK",
                quote(label)
            ))
        },
    )
}
