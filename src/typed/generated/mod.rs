//! The typed models of each release.

#[cfg(feature = "ifc2x3")]
#[rustfmt::skip]
pub mod ifc2x3;
#[cfg(feature = "ifc4")]
#[rustfmt::skip]
pub mod ifc4;
#[cfg(feature = "ifc4x3")]
#[rustfmt::skip]
pub mod ifc4x3;
