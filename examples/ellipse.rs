//! An elliptic profile as one value in each format, and its JSON Schema.

use ifc_serde::ifc4::*;

/// The profile, which is in no document and so has no id.
pub fn profile() -> IfcEllipseProfileDef {
    IfcEllipseProfileDef {
        profile_name: Some("椭圆柱 600×400".into()),
        ..IfcEllipseProfileDef::new(IfcProfileTypeEnum::Area, 300.0, 200.0)
    }
}

fn main() -> serde_json::Result<()> {
    let profile = profile();
    println!("{}\n{}\n{}", profile.to_spf(), profile.to_xml(), serde_json::to_string(&profile)?);
    println!("{}", serde_json::to_string_pretty(&schemars::schema_for!(IfcEllipseProfileDef))?);
    Ok(())
}
