//! Writes one record on each line.

use crate::io::output::Render;
use crate::model::{Instance, Model, notation::Strings, notation::write_instance, notation::write_value};

pub(crate) struct Writer<'a>(pub &'a Model);

impl Render for Writer<'_> {
    fn head(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"ISO-10303-21;\nHEADER;\n");
        for record in self.0.header.all() {
            write_value(out, record, Strings::File);
            out.extend_from_slice(b";\n");
        }
        out.extend_from_slice(b"ENDSEC;\nDATA;\n");
    }

    fn instance(&self, out: &mut Vec<u8>, _: usize, instance: Instance<'_>) {
        write_instance(out, instance, Strings::File);
        out.push(b'\n');
    }

    fn tail(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"ENDSEC;\nEND-ISO-10303-21;\n");
    }
}
