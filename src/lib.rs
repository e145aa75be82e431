//! Front page.

mod archive;
mod diff;
mod error;
pub mod export;
mod format;
mod guid;
mod json;
mod model;
mod number;
mod parallel;
mod progress;
mod read;
mod schema;
mod spf;
mod text;
#[cfg(any(feature = "ifc2x3", feature = "ifc4", feature = "ifc4x3"))]
pub mod typed;
mod validate;
mod warning;
mod write;
mod xml;

pub use diff::{DiffOptions, Difference, diff};
pub use error::{Category, Error, Result};
pub use format::Format;
pub use model::{Header, Instance, List, Model, Typed, Value, Values};
pub use read::{ReadOptions, from_path, from_reader, from_slice, from_str};
pub use schema::Release;
#[cfg(feature = "ifc2x3")]
pub use typed::generated::ifc2x3;
#[cfg(feature = "ifc4")]
pub use typed::generated::ifc4;
#[cfg(feature = "ifc4x3")]
pub use typed::generated::ifc4x3;
pub use validate::{Finding, Report, validate};
pub use warning::{Location, Warning};
pub use write::{WriteOptions, to_path, to_string, to_vec, to_writer};
