//! Our JSON, its JSON Lines form, and community ifcJSON, which shares its vocabulary.
//!
//! It may use `io` and the layers below it, and no other format.

mod decode;
mod envelope;
mod keys;
mod lexer;
mod read;
mod read_plain;
mod salvage;
mod tree;
mod uuids;
mod values;
mod view;
mod write;
mod write_plain;

pub(crate) use decode::{Decoder, Dialect};
pub(crate) use read::read;
pub(crate) use tree::Capture;
pub(crate) use view::{Context, InstanceView};
pub(crate) use write::Writer;

/// Starts the ifcJSON key for what a file has in place of the `*` of a derived attribute.
const FOUND: &str = "found";
