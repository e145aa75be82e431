//! The exported schemas. `.ci/` checks them with libxml2 and with Python's jsonschema.

use ifc_serde::{Release, export};
use std::fs::read_to_string;

#[test]
fn committed_exports_are_fresh() {
    let stale = "is stale: run `cargo xtask generate`";
    for &release in Release::ALL {
        let json = serde_json::to_string_pretty(&export::json_schema(release, &[]).unwrap()).unwrap() + "\n";
        assert!(
            json == read_to_string(format!("schema/{release}.schema.json")).unwrap(),
            "{release}.schema.json {stale}"
        );
        assert!(
            export::xsd(release, &[]).unwrap() == read_to_string(format!("xsd/{release}.xsd")).unwrap(),
            "{release}.xsd {stale}"
        );
    }
    assert!(export::envelope_xsd() == read_to_string("xsd/ex.xsd").unwrap(), "ex.xsd {stale}");
}

#[test]
fn an_entity_brings_only_what_it_needs() {
    let schema = export::json_schema(Release::Ifc4, &["ifcellipseprofiledef"]).unwrap();
    let names: Vec<&str> = schema.get("$defs").unwrap().as_object().unwrap().keys().map(String::as_str).collect();
    let entities = "IfcAxis2Placement2D IfcCartesianPoint IfcDirection IfcEllipseProfileDef";
    let types = "IfcLabel IfcLengthMeasure IfcPositiveLengthMeasure IfcProfileTypeEnum IfcReal";
    assert_eq!(names.join(" "), format!("Document Header {entities} {types} Instance Reference StepId"));
    let error = export::json_schema(Release::Ifc4, &["IfcTShapeProfilDef"]).unwrap_err();
    assert_eq!(error.message(), "IFC4 has no entity `IfcTShapeProfilDef`; did you mean IfcTShapeProfileDef?");
}
