//! ifcXML, in buildingSMART's layout for each release. `docs/formats.md` describes the mapping.
//!
//! It may use `io` and the layers below it, and no other format.

mod binary;
mod fit;
mod header;
mod markup;
mod read;
mod write;

pub(crate) use binary::to_xml as to_octets;
pub(crate) use markup::escape;
pub(crate) use read::{read, read_element};
pub(crate) use write::{Lone, Writer, write_element, write_item};
#[cfg(any(feature = "xsd-ifc2x3", feature = "xsd-ifc4", feature = "xsd-ifc4x3"))]
pub(crate) use {
    binary::from_xml as from_octets,
    fit::{Holder, fits, is_lost_if_empty, projection},
    header::{element_text as header_element, project as header_text},
    write::envelope::{CONFIGURATION, schema_location, uos_id},
    write::links::{Links, candidates as link_candidates},
    write::values::is_numbered,
};

/// The target of our processing instructions.
const TARGET: &str = "ifc-serde";
/// The instruction in the header that marks a file as ours, and names the version of its layout.
const LAYOUT: &str = "layout 2";
