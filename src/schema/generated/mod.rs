//! The tables of each release.

#[rustfmt::skip]
pub(super) mod ifc2x3;
#[rustfmt::skip]
pub(super) mod ifc4;
#[rustfmt::skip]
pub(super) mod ifc4x1;
#[rustfmt::skip]
pub(super) mod ifc4x2;
#[rustfmt::skip]
pub(super) mod ifc4x3;
