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

#[cfg(any(feature = "ifc2x3", feature = "xsd-ifc2x3"))]
#[rustfmt::skip]
pub(crate) mod ifc2x3_values;
#[cfg(any(feature = "ifc4", feature = "xsd-ifc4"))]
#[rustfmt::skip]
pub(crate) mod ifc4_values;
#[cfg(any(feature = "ifc4x3", feature = "xsd-ifc4x3"))]
#[rustfmt::skip]
pub(crate) mod ifc4x3_values;

#[cfg(all(feature = "ifc2x3", feature = "sets"))]
#[rustfmt::skip]
pub mod ifc2x3_sets;
#[cfg(all(feature = "ifc4", feature = "sets"))]
#[rustfmt::skip]
pub mod ifc4_sets;
#[cfg(all(feature = "ifc4x3", feature = "sets"))]
#[rustfmt::skip]
pub mod ifc4x3_sets;
