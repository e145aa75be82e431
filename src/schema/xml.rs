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

/// The namespace of IFC4 ADD2, which is the only one that xBIM and IfcOpenShell 0.6 know for IFC4.
pub(crate) const ADD2: &str = "http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2";

/// Where buildingSMART publishes the XSD.
pub(crate) fn xsd_location(release: Release) -> &'static str {
    match release {
        Release::Ifc2x3 => "https://standards.buildingsmart.org/IFC/RELEASE/IFC2x3/TC1/XML/IFC2X3.xsd",
        Release::Ifc4 => "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML/IFC4.xsd",
        Release::Ifc4x1 => "https://standards.buildingsmart.org/IFC/RELEASE/IFC4_1/FINAL/XML/IFC4x1.xsd",
        Release::Ifc4x2 => "https://standards.buildingsmart.org/IFC/RELEASE/IFC4_2/FINAL/XML/IFC4x2.xsd",
        Release::Ifc4x3 => "https://standards.buildingsmart.org/IFC/RELEASE/IFC4_3/HTML/IFC4X3_ADD2.xsd",
    }
}

/// Where buildingSMART publishes the XSD for [`ADD2`].
pub(crate) const ADD2_LOCATION: &str = "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2/XML/IFC4_ADD2.xsd";

/// The schema name that a namespace, or the name of a configuration, speaks of.
pub(crate) fn schema_name_of(uri: &str) -> Option<&'static str> {
    let uri = uri.to_ascii_uppercase();
    let versions = uri.match_indices("IFC").map(|(at, _)| &uri[at + 3..]);
    let version = versions.filter(|rest| rest.starts_with(['2', '4'])).last()?.replace(['/', '_', '.'], "X");
    // These releases have no tables of their own, so their names must not give way to that of the nearest.
    match version.as_bytes() {
        [b'2', b'X', b'2', ..] => Some("IFC2X2"),
        [b'2', b'X', b'4', ..] => Some("IFC2X4"),
        [b'2', b'X'] | [b'2', b'X', b'X', ..] => Some("IFC2X"),
        _ => Release::nearest(&format!("IFC{version}")).map(Release::name),
    }
}

/// The release that a namespace speaks of.
pub(crate) fn release_of(uri: &str) -> Option<Release> {
    Release::nearest(schema_name_of(uri)?)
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
