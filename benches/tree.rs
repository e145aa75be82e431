//! Sends an ifcXML file of IFC4 through the tree with quick-xml: `tree IN OUT`. `compare.py` measures the process.

use ifc_serde::xsd::ifc4::IfcXml;
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output, ..] = &env::args().collect::<Vec<_>>()[..] else { return Ok(()) };
    // The text is kept to the end, as it is in the simplest program.
    let text = fs::read_to_string(input)?;
    let document: IfcXml = quick_xml::de::from_str(&text)?;
    fs::write(output, quick_xml::se::to_string(&document)?)?;
    // The peer does not free its model either.
    std::mem::forget(document);
    Ok(())
}
