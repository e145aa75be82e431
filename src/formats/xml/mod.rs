//! ifcXML, in buildingSMART's layout for each release. `docs/formats.md` describes the mapping.

mod binary;
mod fit;
mod header;
mod read;
mod write;

pub(crate) use binary::to_xml as to_octets;
pub(crate) use read::{read, read_element};
pub(crate) use write::{Writer, write_element};

/// The target of our processing instructions.
const TARGET: &str = "ifc-serde";
