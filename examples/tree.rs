//! Reads an ifcXML document into the XSD's types, changes it, and writes it again.

use ifc_serde::xsd::ifc4::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut document: IfcXml = quick_xml::de::from_str(include_str!("profile.ifcxml"))?;
    document.visit_mut(|mut instance| {
        if let Some(tee) = instance.cast_mut::<IfcTShapeProfileDef>() {
            tee.fillet_radius = Some(4.0.into());
        }
    });
    println!("{}", quick_xml::se::to_string(&document)?);
    print!("{}", ifc_serde::to_string(&document.to_model()?, ifc_serde::Format::Spf)?);
    Ok(())
}
