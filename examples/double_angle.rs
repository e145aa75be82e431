//! A composite profile: one angle, used directly and again as its mirror image.

use ifc_serde::ifc4::*;
use ifc_serde::{Format, Result};

/// Two angles back to back, 10 mm apart.
pub fn document() -> Document {
    let mut document = Document::new();
    let centre = document.insert(IfcCartesianPoint::new([45.0, 0.0]));
    let position = document.insert(IfcAxis2Placement2D::new(centre));
    let angle = document.insert(IfcLShapeProfileDef {
        position: position.into(),
        width: Some(80.0.into()),
        ..IfcLShapeProfileDef::new(IfcProfileTypeEnum::Area, 80.0, 8.0)
    });
    // The mirror's Operator is derived, so the struct has no field for it and SPF has `*`.
    let mirrored = document.insert(IfcMirroredProfileDef::new(IfcProfileTypeEnum::Area, angle));
    let angles: [Ref<AnyIfcProfileDef>; 2] = [angle.into(), mirrored.into()];
    document.insert(IfcCompositeProfileDef {
        profile_name: Some("Doppelwinkel / double cornière / 双角钢".into()),
        ..IfcCompositeProfileDef::new(IfcProfileTypeEnum::Area, angles)
    });
    document
}

fn main() -> Result<()> {
    print!("{}", document().to_string(Format::Json)?);
    Ok(())
}
