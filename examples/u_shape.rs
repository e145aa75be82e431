//! A U profile with its mechanical properties.

use ifc_serde::ifc4::*;
use ifc_serde::{Format, Result};

/// The profile, and an `IfcProfileProperties` that refers to it.
pub fn document() -> Result<Document> {
    let mut document = Document::new();
    let profile = document.insert(IfcUShapeProfileDef {
        profile_name: Some("Profilé en U à ailes parallèles".into()),
        fillet_radius: Some(13.0.into()),
        ..IfcUShapeProfileDef::new(IfcProfileTypeEnum::Area, 200.0, 80.0, 6.0, 11.0)
    });
    let mechanical = PsetProfileMechanical {
        mass_per_length: Some(22.8.into()),
        cross_section_area: Some(2900.0.into()),
        ..PsetProfileMechanical::default()
    };
    document.attach(profile, &mechanical)?;
    Ok(document)
}

fn main() -> Result<()> {
    let document = document()?;
    for profile in document.references::<AnyIfcProfileDef>() {
        let mechanical: Option<PsetProfileMechanical> = document.properties(profile)?;
        println!("{profile:?} has {:?}", mechanical.and_then(|set| set.mass_per_length));
    }
    print!("{}", document.to_string(Format::Spf)?);
    Ok(())
}
