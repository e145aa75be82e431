//! Finds the model among the members.

use crate::base::{Category, Error, Result, text::quote};
use std::path::Path;

/// What the start of a model has, in one format or another.
const MARKS: [&str; 6] = ["ISO-10303-21", "ifcXML", "iso_10303_28", "ifc-serde/", "ifcJSON", "\"Ifc"];

/// Whether the member is a folder or what macOS adds to a zip.
pub(super) fn is_clutter(name: &str) -> bool {
    name.ends_with('/')
        || name.split('/').any(|part| part == "__MACOSX" || part.starts_with("._") || part == ".DS_Store")
}

/// Whether unpacking the member would write outside the folder that it is unpacked in.
pub(super) fn leads_outside(name: &str) -> bool {
    name.starts_with('/') || name.split('/').any(|part| part == "..") || name.as_bytes().get(1) == Some(&b':')
}

/// How sure a member's extension makes it that the member is a model.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Other,
    Possible,
    Model,
}

pub(super) fn rank(name: &str) -> Rank {
    match Path::new(name).extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
        Some("ifc" | "ifcxml" | "ifcjson") => Rank::Model,
        Some("xml" | "json" | "jsonl" | "stp" | "step" | "spf") => Rank::Possible,
        _ => Rank::Other,
    }
}

/// The index of the model among the names. `start_of` gives a member's first bytes.
pub(super) fn choose(
    names: &[&str],
    wanted: Option<&str>,
    mut start_of: impl FnMut(usize) -> Vec<u8>,
) -> Result<usize> {
    let best = names.iter().map(|name| rank(name)).max().unwrap_or(Rank::Other);
    let is_exact = wanted.is_some_and(|wanted| names.contains(&wanted));
    let fits = |name: &str| match wanted {
        Some(wanted) if is_exact => name == wanted,
        Some(wanted) => name.rsplit('/').next() == Some(wanted),
        None => rank(name) == best && (best > Rank::Other || names.len() == 1),
    };
    let mut found: Vec<usize> = (0..names.len()).filter(|&index| fits(names[index])).collect();
    if wanted.is_none() && best == Rank::Possible && found.len() > 1 {
        let has_mark =
            |start: Vec<u8>| MARKS.iter().any(|mark| memchr::memmem::find(&start, mark.as_bytes()).is_some());
        let marked: Vec<usize> = found.iter().copied().filter(|&index| has_mark(start_of(index))).collect();
        found = if marked.is_empty() { found } else { marked };
    }
    let list = |names: &mut dyn Iterator<Item = &str>| {
        names.take(20).map(quote).reduce(|all, name| all + ", " + &name).unwrap_or("nothing".into())
    };
    let all = list(&mut names.iter().copied());
    match (&found[..], wanted) {
        (&[index], _) => Ok(index),
        ([], Some(wanted)) => Err(Error::usage(format!("the zip has no member {}; it holds {all}", quote(wanted)))),
        ([], None) => Err(Error::new(Category::Format, format!("the zip holds no IFC model, only {all}"))),
        _ => {
            let found = list(&mut found.iter().map(|&index| names[index]));
            Err(Error::usage(format!("the zip holds several models: {found}; `--member` picks one")))
        }
    }
}
