//! What all readers share: encodings, the window of text, chunks, ids and links.

mod chunk;
mod copies;
mod decoding;
pub(crate) mod detect;
mod identity;
mod links;
mod options;
mod part;
mod place;
mod source;
mod window;

pub(crate) use decoding::{Input, SNIFF};
pub use options::ReadOptions;
pub(crate) use part::{Exact, Part, Target};
pub(crate) use source::{Body, Flow, Source, Text, choose_release};
pub(crate) use window::Window;

use crate::base::Format;
use crate::model::Records;
use crate::schema::Release;

pub(crate) const STALE: &str = "a processing instruction no longer fits the elements, so the elements are used";

/// What a format's reader has found besides the instances.
pub(crate) struct Found {
    pub format: Format,
    pub release: Release,
    pub header: Records,
}
