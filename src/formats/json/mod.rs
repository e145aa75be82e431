//! Our JSON, its JSON Lines form, and community ifcJSON, which shares its vocabulary.

mod decode;
mod envelope;
mod lexer;
mod read;
mod tree;
mod uuids;
mod view;
mod write;

pub(crate) use decode::Decoder;
pub(crate) use read::read;
pub(crate) use tree::Capture;
pub(crate) use view::{Context, InstanceView};
pub(crate) use write::Writer;

/// Starts the ifcJSON key for what a file has in place of the `*` of a derived attribute.
const FOUND: &str = "found";
