//! The STEP physical file of ISO 10303-21. It may use `io` and the layers below it, and no other format.

mod plain;
mod read;
mod record;
mod salvage;
mod sections;
mod write;

pub(crate) use read::{read, read_record};
pub(crate) use write::Writer;
