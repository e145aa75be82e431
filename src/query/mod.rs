//! What an instance means: its relationships, properties and units, in any release.
//!
//! The entry points are methods of [`Model`](crate::Model) and [`Instance`](crate::Instance), and this module has the
//! types that they return. It is what the jobs on a model share, and may use `model` and the layers below it.
//!
//! ```
//! let model = ifc_serde::from_path("examples/house.ifc")?;
//! for wall in model.by_type("IfcWall")? {
//!     let rating = wall.property("Pset_WallCommon", "FireRating").map(|property| property.value().to_string());
//!     println!("{:?} on {:?}: {rating:?}", wall.name(), wall.container().and_then(|storey| storey.name()));
//! }
//! # Ok::<(), ifc_serde::Error>(())
//! ```

pub(crate) mod attachments;
mod conversion;
mod properties;
mod property;
pub(crate) mod relations;
mod removal;
mod remove_property;
mod selection;
mod set_property;
pub(crate) mod shapes;
mod sharing;
mod units;
pub(crate) mod vectors;

pub use properties::PropertySet;
pub use property::{Property, PropertyValue};
pub use selection::Selection;
pub(crate) use set_property::Draft as PropertyDraft;
pub use units::Unit;
