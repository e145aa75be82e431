//! The tree of each release.

#[cfg(feature = "xsd-ifc2x3")]
#[rustfmt::skip]
pub mod ifc2x3;
#[cfg(feature = "xsd-ifc4")]
#[rustfmt::skip]
pub mod ifc4;
#[cfg(feature = "xsd-ifc4x3")]
#[rustfmt::skip]
pub mod ifc4x3;
