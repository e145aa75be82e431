//! Reads the model and the other members.

use super::choice::{choose, is_clutter, leads_outside};
use super::{MODEL_COMMENT, salvage};
use crate::base::{Category, Code, Error, Location, Result, Warning, text::printable, text::quote};
use crate::io::input::{ReadOptions, Reading, sniff};
use crate::model::Member;
use hashbrown::HashSet;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};
use zip::{ZipArchive, unstable::read::ZipIterable};

/// What any zip may expand to, however small it is.
const ALLOWANCE: u64 = 100 << 20;

/// Recovery unpacks this many bytes at a time. The step that meets damage is lost, so it must be short and fixed.
const RECOVERY_STEP: usize = 1024;

pub(crate) trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

/// Reads a model that is not zipped, given its size if that is known.
pub(super) type ReadModel<'a> = &'a dyn Fn(&mut dyn Read, u64) -> Result<Reading>;

pub(crate) fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

fn unreadable(error: impl ToString) -> Error {
    Error::new(Category::Syntax, format!("the zip is damaged, cut off or locked: {}", printable(&error.to_string())))
}

fn too_large() -> Error {
    Error::new(Category::Limit, "the zip expands further than the limit allows; `--max-zip-ratio` raises the limit")
}

/// A member's content. It fails once more bytes have passed than the budget holds.
pub(super) struct Content<'a, R> {
    reader: BufReader<R>,
    budget: &'a mut u64,
    /// Whether damage ends the content, and is no error.
    recover: bool,
    damage: Option<Error>,
}

impl<'a, R: Read> Content<'a, R> {
    pub fn new(reader: R, budget: &'a mut u64, recover: bool) -> Self {
        Self { reader: BufReader::with_capacity(RECOVERY_STEP, reader), budget, recover, damage: None }
    }
}

impl<R: Read> Read for Content<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.damage.is_some() {
            return Ok(0);
        }
        let filled = if self.recover { self.reader.fill_buf().map(drop) } else { Ok(()) };
        let count = match filled.and_then(|()| self.reader.read(buffer)) {
            Err(error)
                if !matches!(
                    error.kind(),
                    ErrorKind::InvalidData | ErrorKind::InvalidInput | ErrorKind::UnexpectedEof
                ) =>
            {
                return Err(error);
            }
            Err(error) if !self.recover => return Err(io::Error::other(unreadable(error))),
            Err(error) => {
                self.damage = Some(unreadable(error));
                0
            }
            Ok(count) => count,
        };
        *self.budget = self.budget.checked_sub(count as u64).ok_or_else(|| io::Error::other(too_large()))?;
        Ok(count)
    }
}

/// The warning about damage that recovery has got past.
pub(super) fn skipped(error: &Error, outcome: &str) -> Warning {
    Warning::new(Code::Skipped, error.message(), Location::default()).outcome(outcome)
}

pub(crate) fn read(input: &mut dyn Seekable, options: &ReadOptions, read_model: ReadModel<'_>) -> Result<Reading> {
    let mut budget = input.seek(SeekFrom::End(0))?.saturating_mul(options.max_zip_ratio).saturating_add(ALLOWANCE);
    let members = match directory(input, budget) {
        Err(error) if options.recover && error.category() == Category::Syntax => {
            return salvage::read(input, options, &mut budget, read_model, error);
        }
        members => members.map_err(|error| options.point_to_recovery(error))?,
    };
    let mut archive = ZipArchive::new(input).map_err(unreadable)?;
    let commented = archive
        .comment()
        .strip_prefix(MODEL_COMMENT)
        .and_then(|name| members.iter().position(|own| own.raw_name == name));
    let names: Vec<&str> = members.iter().map(|member| member.name.as_str()).collect();
    let start_of = |index: usize| {
        archive
            .get_by_raw_name(&members[index].raw_name)
            .ok()
            .and_then(|mut own| sniff(&mut own).ok())
            .unwrap_or_default()
    };
    let chosen = match commented.filter(|_| options.member.is_none()) {
        Some(index) => index,
        None => choose(&names, options.member.as_deref(), start_of)?,
    };
    let reader = archive.get_by_raw_name(&members[chosen].raw_name).map_err(unreadable)?;
    let (size, recover) = (reader.size(), options.recover);
    let mut content = Content::new(reader, &mut budget, recover);
    let mut reading = read_model(&mut content, size)?;
    if let Some(error) = content.damage.take() {
        reading.warnings.add(skipped(&error, "; what could be unpacked is read, but its values may have suffered"));
    }
    drop(content);
    for (index, mut member) in members.into_iter().enumerate() {
        if index == chosen {
            reading.model.archive.folder = folder_of(&member);
            continue;
        }
        if let Some(bytes) = &mut member.content {
            let reader = archive.get_by_raw_name(&member.raw_name).map_err(unreadable);
            let read = reader.and_then(|reader| Ok(Content::new(reader, &mut budget, false).read_to_end(bytes)?));
            match read {
                Err(error) if recover && error.category() == Category::Syntax => {
                    reading.warnings.add(skipped(&error, &format!("; its member {} is left out", quote(&member.name))));
                    continue;
                }
                read => read.map_err(|error| options.point_to_recovery(error))?,
            };
        }
        reading.model.archive.members.push(member);
    }
    Ok(reading)
}

/// The members that the zip's directory lists, as yet without their content.
fn directory(input: &mut dyn Seekable, budget: u64) -> Result<Vec<Member>> {
    let mut entries = ZipIterable::try_new(input, Default::default()).map_err(unreadable)?;
    let (mut members, mut names, mut declared) = (Vec::new(), HashSet::new(), 0u64);
    for entry in entries.files().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let raw_name = entry.name_raw().to_vec();
        // Many programs write UTF-8 without the flag for it.
        let name =
            str::from_utf8(&raw_name).map(Into::into).or_else(|_| entry.name()).map_err(unreadable)?.replace('\\', "/");
        if is_clutter(&name) {
            continue;
        } else if !names.insert(name.clone()) {
            return Err(Error::new(Category::Format, format!("the zip has two members named {}", quote(&name))));
        }
        declared = declared.saturating_add(entry.size());
        let content = (!leads_outside(&name) && !entry.is_symlink()).then(Vec::new);
        members.push(Member { raw_name, name, content });
    }
    if declared > budget { Err(too_large()) } else { Ok(members) }
}

fn folder_of(model: &Member) -> Vec<u8> {
    // In Shift_JIS and its kin, the byte of a backslash can be half a character.
    let is_separator = |&byte: &u8| byte == b'/' || (byte == b'\\' && str::from_utf8(&model.raw_name).is_ok());
    let length = model.raw_name.iter().rposition(is_separator).filter(|_| model.content.is_some());
    model.raw_name[..length.map_or(0, |at| at + 1)].to_vec()
}
