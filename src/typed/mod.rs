//! What the typed models of all releases share. The models themselves are in a module for each release.
//!
//! A generated type only lists its fields. It encodes them as a [`Model`](crate::Model) would hold them, and the
//! readers and writers of the converter do the rest, so that both always agree.

mod codec;
mod document;
mod entity;
pub(crate) mod generated;
mod glue;
mod macros;
mod properties;
mod reference;
mod referrers;
mod values;

pub use document::Document;
pub use entity::{Entity, Identity, Member, ReleaseMarker};
pub use properties::PropertySet;
pub use reference::{Inverse, Ref};
pub use values::{Binary, Logical, Nillable, Number};
