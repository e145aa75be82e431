//! One folder for each format. A format may use `io` and the layers below it, and no other format.

pub(crate) mod json;
pub(crate) mod spf;
pub(crate) mod xml;
pub(crate) mod zip;
