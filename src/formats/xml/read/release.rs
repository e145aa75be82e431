//! What the envelope says of the release, and whether we wrote the file.

use super::envelope::Envelope;
use crate::base::{Code, Fault, Format, Location, Warning};
use crate::io::input::{Found, Part, ReadOptions, choose_release, stale};
use crate::model::Field;
use crate::schema::{Release, xml::COMMON, xml::XSI};

/// Whether the text starts with the two lines of our first layout, which has no other mark.
pub(super) fn is_first_layout(text: &str) -> bool {
    let mut lines = text.lines();
    let (Some("<?xml version=\"1.0\" encoding=\"UTF-8\"?>"), Some(root)) = (lines.next(), lines.next()) else {
        return false;
    };
    let uri = root.split('"').nth(1).unwrap_or_default();
    root == format!(r#"<ifcXML xmlns="{uri}" xmlns:ifc="{uri}" xmlns:xsi="{XSI}">"#)
        || root == format!(r#"<ex:iso_10303_28 xmlns="{uri}" xmlns:ex="{COMMON}" xmlns:xsi="{XSI}" version="2.0">"#)
}

/// The header and the release. The layout does not decide it: Revit writes IFC4 in the old envelope.
pub(super) fn decide(
    envelope: &Envelope,
    is_first_layout: bool,
    options: &ReadOptions,
    part: &mut Part,
) -> Result<Found, Fault> {
    let parts = &envelope.header;
    let mut header = parts.instructed();
    let named = envelope.schema_name.as_deref().filter(|name| Release::nearest(name).is_some());
    let (hint, is_ours) = (named.or(envelope.configuration).or(envelope.namespace), is_first_layout || parts.is_marked);
    // We give any other name in an instruction, whatever the namespace.
    let hint = if is_ours { hint.and_then(Release::nearest).map(Release::name) } else { hint };
    let instructed = Release::nearest(header.schema_name()).unwrap_or(Release::Ifc4);
    let is_contradicted = hint.and_then(Release::nearest).is_some_and(|hint| hint != instructed);
    if !parts.instructs(Field::SCHEMA) || is_contradicted {
        let usual = if envelope.is_old { Release::Ifc2x3 } else { Release::Ifc4 };
        if parts.instructs(Field::SCHEMA) {
            part.warn(0, "", stale(Location::default()));
        } else if hint.is_none() && options.release.is_none() {
            let warning = Warning::new(Code::SchemaName, "the file names no release", Location::default());
            part.warn(
                0,
                "",
                warning.outcome(&format!("; it is read as {usual}")).advice("; `--schema` picks a release"),
            );
        }
        header.set_text(Field::SCHEMA, hint.unwrap_or(usual.name()));
    }
    let release = choose_release(&mut header, options, 0, &mut part.notes)?;
    parts.apply_elements(&mut header, release, part);
    Ok(Found { is_release_in_doubt: !is_ours, is_first_layout, ..Found::new(Format::Xml, release, header) })
}
