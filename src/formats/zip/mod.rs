//! ifcZIP: a zip with one model and perhaps other members, such as textures.

use crate::base::{Category, Error, Format, Result, text::quote};
use crate::io::input::ReadOptions;
use crate::model::Model;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use zip::{ZipArchive, ZipWriter, result::ZipError, write::SimpleFileOptions};

/// What any zip may expand to, however small it is.
const ALLOWANCE: u64 = 100 << 20;

pub(crate) trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

pub(crate) fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

fn unreadable(error: ZipError) -> Error {
    Error::new(
        Category::Syntax,
        format!("the zip is damaged, cut off or locked: {}", crate::base::text::printable(&error.to_string())),
    )
}

/// Whether the member is a folder or what macOS adds to a zip.
fn is_clutter(name: &str) -> bool {
    name.ends_with('/')
        || name.split('/').any(|part| part == "__MACOSX" || part.starts_with("._") || part == ".DS_Store")
}

/// Fails once more bytes have passed than the budget holds.
struct Budgeted<'a, R>(R, &'a mut u64);

fn too_large() -> Error {
    Error::new(Category::Limit, "the zip expands further than the limit allows; `--max-zip-ratio` raises the limit")
}

impl<R: Read> Read for Budgeted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        *self.1 = self.1.checked_sub(count as u64).ok_or_else(|| io::Error::other(too_large()))?;
        Ok(count)
    }
}

pub(crate) fn read(
    input: &mut dyn Seekable,
    options: &ReadOptions,
    read_model: &dyn Fn(&mut dyn Read, u64) -> Result<Model>,
) -> Result<Model> {
    let mut budget = input.seek(SeekFrom::End(0))?.saturating_mul(options.max_zip_ratio).saturating_add(ALLOWANCE);
    let mut archive = ZipArchive::new(input).map_err(unreadable)?;
    let (mut members, mut declared) = (Vec::new(), 0u64);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(unreadable)?;
        let name = member.name().map_err(unreadable)?.replace('\\', "/");
        if !is_clutter(&name) {
            declared = declared.saturating_add(member.size());
            members.push((index, name));
        }
    }
    if declared > budget {
        return Err(too_large());
    }
    let chosen = choose(&members, options.member.as_deref())?;
    let member = archive.by_index(chosen).map_err(unreadable)?;
    let size = member.size();
    let mut model = read_model(&mut Budgeted(member, &mut budget), size)?;
    for (index, name) in members.into_iter().filter(|(index, _)| *index != chosen) {
        let mut bytes = Vec::new();
        Budgeted(archive.by_index(index).map_err(unreadable)?, &mut budget).read_to_end(&mut bytes)?;
        model.attachments.push((name, bytes));
    }
    Ok(model)
}

/// How sure a member's extension makes it that the member is a model.
fn rank(name: &str) -> u8 {
    match Path::new(name).extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
        Some("ifc" | "ifcxml" | "ifcjson") => 2,
        Some("xml" | "json" | "jsonl" | "stp" | "step" | "spf") => 1,
        _ => 0,
    }
}

fn choose(members: &[(usize, String)], wanted: Option<&str>) -> Result<usize> {
    let best = members.iter().map(|(_, name)| rank(name)).max().unwrap_or(0);
    let is_exact = members.iter().any(|(_, name)| Some(name.as_str()) == wanted);
    let fits = |name: &str| match wanted {
        Some(wanted) => name == wanted || !is_exact && name.rsplit('/').next() == Some(wanted),
        None => rank(name) == best && (best > 0 || members.len() == 1),
    };
    let list = |members: &[&(usize, String)]| match members {
        [] => "nothing".to_owned(),
        _ => members.iter().take(20).map(|(_, name)| quote(name)).collect::<Vec<_>>().join(", "),
    };
    let (found, all): (Vec<_>, Vec<_>) =
        (members.iter().filter(|(_, name)| fits(name)).collect(), members.iter().collect());
    match (&found[..], wanted) {
        ([(index, _)], _) => Ok(*index),
        ([], Some(wanted)) => {
            Err(Error::usage(format!("the zip has no member {}; it holds {}", quote(wanted), list(&all))))
        }
        ([], None) => Err(Error::new(Category::Format, format!("the zip holds no IFC model, only {}", list(&all)))),
        _ => Err(Error::usage(format!("the zip holds several models: {}; `--member` picks one", list(&found)))),
    }
}

/// The model's name in a zip, which no attachment has.
pub(crate) fn member_name(model: &Model, stem: &str, format: Format) -> String {
    let mut name = format!("{stem}.{}", format.extension());
    while model.attachments.iter().any(|(own, _)| *own == name) {
        name.insert(0, '_');
    }
    name
}

/// Writes a zip with the model, which `write_model` supplies, and its attachments.
pub(crate) fn write(
    out: &mut dyn Write,
    model: &Model,
    (stem, format): (&str, Format),
    write_model: &mut dyn FnMut(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    // Zip64 is set before the size is known, and older tools lack it. No format needs 40 bytes for one of the tape.
    let options =
        SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Deflated).unix_permissions(0o644);
    let mut zip = ZipWriter::new_stream(out);
    zip.start_file(member_name(model, stem, format), options.large_file(model.tape.len() > u32::MAX as usize / 40))
        .map_err(io::Error::from)?;
    write_model(&mut zip)?;
    let mut written = hashbrown::HashSet::new();
    for (name, bytes) in model.attachments.iter().filter(|(name, _)| written.insert(name)) {
        zip.start_file(name, options.large_file(u32::try_from(bytes.len()).is_err())).map_err(io::Error::from)?;
        zip.write_all(bytes)?;
    }
    zip.finish().map_err(io::Error::from)?;
    Ok(())
}
