//! Snapshots of the profiles that the examples build.
#![allow(dead_code, reason = "each example has a `main`")]

#[path = "../../examples/double_angle.rs"]
mod double_angle;
#[path = "../../examples/ellipse.rs"]
mod ellipse;
#[path = "../../examples/t_shape.rs"]
mod t_shape;
#[path = "../../examples/u_shape.rs"]
mod u_shape;

use crate::support::{read, snapshot, spf_in, write};
use ifc_serde::{Format, ifc2x3, ifc4};
use schemars::schema_for;

#[test]
fn in_all_three_formats() {
    let mut ellipse = ifc4::Document::new();
    ellipse.insert(ellipse::profile());
    for (name, model) in [
        ("t-shape-ifc2x3", t_shape::in_ifc2x3()),
        ("t-shape-ifc4", t_shape::in_ifc4()),
        ("t-shape-ifc4x3", t_shape::in_ifc4x3().unwrap()),
        ("u-shape", u_shape::document().unwrap().into_model()),
        ("ellipse", ellipse.into_model()),
        ("double-angle", double_angle::document().into_model()),
    ] {
        assert_eq!(ifc_serde::validate(&model).findings, []);
        crate::invariants::survives(&model);
        for format in [Format::Spf, Format::Xml, Format::Json] {
            snapshot(&format!("profile-{name}-as-{format}"), &write(&model, format));
        }
    }
}

#[test]
fn as_json_schema() {
    for (name, schema) in [
        ("t-shape-ifc2x3", schema_for!(ifc2x3::IfcTShapeProfileDef)),
        ("t-shape-ifc4", schema_for!(ifc4::IfcTShapeProfileDef)),
        ("u-shape", schema_for!(ifc4::IfcUShapeProfileDef)),
        ("ellipse", schema_for!(ifc4::IfcEllipseProfileDef)),
        ("composite", schema_for!(ifc4::IfcCompositeProfileDef)),
        ("mirrored", schema_for!(ifc4::IfcMirroredProfileDef)),
    ] {
        snapshot(&format!("profile-{name}-schema"), &serde_json::to_string_pretty(&schema).unwrap());
    }
}

#[test]
fn ifc2x3_demands_a_position_and_a_positive_radius() {
    let model = read(&spf_in("IFC2X3", "#1=IFCTSHAPEPROFILEDEF(.AREA.,$,$,200.,100.,8.,12.5,0.,$,$,$,$,$);"));
    let rules: Vec<_> = ifc_serde::validate(&model).findings.into_iter().map(|finding| finding.rule).collect();
    assert_eq!(rules, ["missing-value", "IfcPositiveLengthMeasure.WR1"]);
}
