//! A T profile in each release, which shows how the releases differ.

use ifc_serde::{Format, Model, Result, ifc2x3, ifc4, ifc4x3};

/// IFC2X3 demands a position, and its T shape has a centre of gravity.
pub fn in_ifc2x3() -> Model {
    use ifc2x3::*;

    let mut document = Document::new();
    let origin = document.insert(IfcCartesianPoint::new([0.0, 0.0]));
    let position = document.insert(IfcAxis2Placement2D::new(origin));
    let mut profile = IfcTShapeProfileDef::new(IfcProfileTypeEnum::Area, position, 200.0, 100.0, 8.0, 12.5);
    profile.profile_name.set("T-Träger 200");
    profile.centre_of_gravity_in_y.set(38.4);
    document.insert(profile);
    document.into_model()
}

/// From IFC4 on, the position is optional and a radius may be zero.
pub fn in_ifc4() -> Model {
    use ifc4::*;

    let mut document = Document::new();
    document.insert(IfcTShapeProfileDef {
        profile_name: Some("T-Träger 200".into()),
        fillet_radius: Some(0.0.into()),
        ..IfcTShapeProfileDef::new(IfcProfileTypeEnum::Area, 200.0, 100.0, 8.0, 12.5)
    });
    document.into_model()
}

/// One element becomes one struct.
pub fn in_ifc4x3() -> Result<Model> {
    use ifc4x3::*;

    let element = r#"<IfcTShapeProfileDef ProfileType="area" ProfileName="T型钢" Depth="200" FlangeWidth="100"
        WebThickness="8" FlangeThickness="12.5"/>"#;
    let mut document = Document::new();
    document.insert(IfcTShapeProfileDef::from_xml(element)?);
    Ok(document.into_model())
}

fn main() -> Result<()> {
    for model in [in_ifc2x3(), in_ifc4(), in_ifc4x3()?] {
        println!("{}", ifc_serde::to_string(&model, Format::Xml)?);
    }
    Ok(())
}
