//! Writes the root element and the header.

use super::{Writer, instruction};
use crate::formats::xml::{LAYOUT, TARGET, header::NO_TIME, header::project, markup::escape, markup::put};
use crate::model::{Field, HEADER_ELEMENTS, Records, Value};
use crate::schema::{
    Release, xml::ADD2, xml::ADD2_LOCATION, xml::COMMON, xml::XSI, xml::release_of, xml::xsd_location,
};
use hashbrown::HashSet;

impl Writer<'_> {
    /// Writes the declarations of the prefixes that instances use.
    pub(super) fn declare_prefixes(&self, out: &mut Vec<u8>) {
        put(out, [" xmlns=\""]);
        escape(out, self.namespace);
        if self.schema.release == Release::Ifc2x3 {
            put(out, ["\" xmlns:ex=\"", COMMON]);
        } else {
            put(out, ["\" xmlns:ifc=\""]);
            escape(out, self.namespace);
        }
        put(out, ["\" xmlns:xsi=\"", XSI, "\""]);
    }

    /// Writes what xBIM and IfcOpenShell tell the release by. For IFC4 they know only the namespace of ADD2.
    fn locate_schema(&self, out: &mut Vec<u8>) {
        let release = self.schema.release;
        if release == Release::Ifc4 {
            put(out, [" xmlns:add2=\"", ADD2, "\" xsi:schemaLocation=\"", ADD2, " ", ADD2_LOCATION]);
        } else {
            put(out, [" xsi:schemaLocation=\""]);
        }
        if self.namespace != ADD2 {
            put(out, [if release == Release::Ifc4 { " " } else { "" }]);
            escape(out, self.namespace);
            put(out, [" ", xsd_location(release)]);
        }
        out.push(b'"');
    }

    pub(super) fn open(&self, out: &mut Vec<u8>) {
        let is_old = self.schema.release == Release::Ifc2x3;
        let (prefix, root, header) =
            if is_old { ("ex:", "iso_10303_28", "iso_10303_28_header") } else { ("", "ifcXML", "header") };
        put(out, ["<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<", prefix, root]);
        self.declare_prefixes(out);
        self.locate_schema(out);
        put(
            out,
            [if is_old { " version=\"2.0\"" } else { "" }, ">\n<", prefix, header, "><?", TARGET, " ", LAYOUT, "?>"],
        );
        let mut plain = Records::new(self.schema.release.name());
        for (name, field) in HEADER_ELEMENTS {
            let text = project(&self.model.header, field, self.schema.release);
            plain.set_text(field, &text);
            if is_old || !text.is_empty() {
                put(out, ["<", prefix, name, ">"]);
                escape(out, if text.is_empty() && field == Field::TIME { NO_TIME } else { &text });
                put(out, ["</", prefix, name, ">"]);
            }
        }
        self.header_instructions(out, &plain);
        put(out, ["</", prefix, header, ">\n"]);
        if is_old {
            let taken: HashSet<&str> = self.model.labels.values().map(|label| &**label).collect();
            let id = (1..).map(|n| format!("uos_{n}")).find(|id| !taken.contains(id.as_str())).unwrap_or_default();
            put(out, ["<uos id=\"", &id, "\" configuration=\"i-ifc2x3\">\n"]);
        }
    }

    /// Writes what the header holds beyond `plain`, which is what its elements hold.
    fn header_instructions(&self, out: &mut Vec<u8>, plain: &Records) {
        let header = &self.model.header;
        if !header.is_standard() {
            return instruction(out, "header", "records", &[Value::List(header.all())]);
        }
        for field in Field::ALL {
            if header.get(field) != plain.get(field) || field == Field::SCHEMA && release_of(self.namespace).is_none() {
                instruction(out, "header", field.key, &[header.get(field)]);
            }
        }
    }

    pub(super) fn close(&self, out: &mut Vec<u8>) {
        for foreign in self.foreign(None) {
            self.markup(out, foreign);
            out.push(b'\n');
        }
        put(out, [if self.schema.release == Release::Ifc2x3 { "</uos>\n</ex:iso_10303_28>\n" } else { "</ifcXML>\n" }]);
    }
}
