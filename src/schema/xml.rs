//! The names that ifcXML has for releases and types.

use super::{Release, Schema, Ty};

pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// The namespace of the IFC2X3 envelope, from ISO 10303-28.
pub(crate) const COMMON: &str = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common";

pub(crate) fn namespace(release: Release) -> &'static str {
    match release {
        Release::Ifc2x3 => "http://www.iai-tech.org/ifcXML/IFC2x3/FINAL",
        Release::Ifc4 => "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML",
        Release::Ifc4x1 => "http://www.buildingsmart-tech.org/ifc/IFC4x1/final",
        Release::Ifc4x2 => "http://www.buildingsmart-tech.org/ifc/review/IFC4x2/unspecifiedrelease",
        Release::Ifc4x3 => "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2",
    }
}

/// The release that a namespace, or the name of a configuration, speaks of.
pub(crate) fn release_of(uri: &str) -> Option<Release> {
    let uri = uri.to_ascii_uppercase();
    let (_, version) = uri
        .match_indices("IFC")
        .map(|(at, _)| uri.split_at(at + 3))
        .filter(|(_, rest)| rest.starts_with(['2', '4']))
        .last()?;
    Release::nearest(&format!("IFC{}", version.replace(['/', '_'], "X")))
}

/// The name, in pieces, of the element for a value of this type.
pub(crate) fn wrapper_name(schema: &Schema, ty: Ty) -> [&'static str; 3] {
    let is_old = schema.release == Release::Ifc2x3;
    let builtin = |name| [if is_old { "ex:" } else { "" }, name, "-wrapper"];
    match ty {
        Ty::Named(index) => ["", schema.named_type(index).name, if is_old { "" } else { "-wrapper" }],
        Ty::List(row) => ["Seq-", wrapper_name(schema, row.item)[1], "-wrapper"],
        Ty::Real | Ty::Number => builtin("double"),
        Ty::Integer => builtin("long"),
        Ty::Boolean => builtin("boolean"),
        Ty::Logical => builtin("logical"),
        Ty::Binary => builtin("hexBinary"),
        Ty::String | Ty::Entity(_) | Ty::Any => builtin("string"),
    }
}
