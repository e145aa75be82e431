//! Snapshots of trees, each in ifcXML, JSON and SPF.

use super::{parse, survives};
use crate::support::{fixture, read, snapshot, write};
use ifc_serde::xsd::{ifc2x3, ifc4::*, ifc4x3};
use ifc_serde::{Format, Model, Release};
use serde::Serialize;

fn in_three_formats(name: &str, document: &impl Serialize, model: &Model) {
    let mut xml = String::new();
    let mut serializer = quick_xml::se::Serializer::new(&mut xml);
    serializer.indent(' ', 2);
    document.serialize(serializer).unwrap();
    snapshot(&format!("tree-{name}-as-xml"), &xml);
    snapshot(&format!("tree-{name}-as-json"), &serde_json::to_string_pretty(document).unwrap());
    snapshot(&format!("tree-{name}-as-spf"), &write(model, Format::Spf));
}

fn check(name: &str, entities: Vec<Entity>) {
    let document = IfcXml { entities, ..Default::default() };
    survives(&document);
    let model = document.to_model().unwrap();
    assert_eq!((model.warnings(), &ifc_serde::validate(&model).findings[..]), (&[][..], &[][..]));
    in_three_formats(name, &document, &model);
}

fn placement(id: Option<&str>, x: f64) -> IfcAxis2Placement2D {
    let point = IfcCartesianPoint { coordinates: Some(vec![x.into(), 0.0.into()]), ..Default::default() };
    IfcAxis2Placement2D { id: id.map(Id::from), location: point.into(), ..Default::default() }
}

/// A profile with its `Position` inline, referred to, nil and absent.
fn with_each_position<P: Into<Entity>>(name: &str, profile: impl Fn(Child<IfcAxis2Placement2D>) -> P) {
    let reference = Child::reference::<IfcAxis2Placement2D>("origin");
    let positions = [placement(Some("origin"), 0.0).into(), reference, Child::Nil, Child::Absent];
    check(name, positions.map(|position| profile(position).into()).into());
}

#[test]
fn profiles() {
    let profile_type = Some(IfcProfileTypeEnum::Area);
    let [depth, flange_width, web_thickness, flange_thickness] =
        [200.0, 100.0, 8.0, 12.5].map(|size| Some(size.into()));
    with_each_position("t-shape", |position| IfcTShapeProfileDef {
        position,
        profile_type,
        depth,
        flange_width,
        web_thickness,
        flange_thickness,
        ..Default::default()
    });
    with_each_position("u-shape", |position| IfcUShapeProfileDef {
        position,
        profile_type,
        depth,
        flange_width,
        web_thickness,
        flange_thickness,
        ..Default::default()
    });
    with_each_position("ellipse", |position| IfcEllipseProfileDef {
        position,
        profile_type,
        semi_axis1: depth,
        semi_axis2: flange_width,
        ..Default::default()
    });
}

#[test]
fn the_twin_composite() {
    let profile_type = Some(IfcProfileTypeEnum::Area);
    let angle = IfcLShapeProfileDef {
        id: Some("angle".into()),
        profile_type,
        position: placement(None, 45.0).into(),
        depth: Some(80.0.into()),
        thickness: Some(8.0.into()),
        ..Default::default()
    };
    let parent_profile = Child::reference::<IfcLShapeProfileDef>("angle");
    let mirrored = IfcMirroredProfileDef { profile_type, parent_profile, ..Default::default() };
    let profiles = Some([Child::from(angle), mirrored.into()].into());
    let twin = IfcCompositeProfileDef { profile_type, profiles, ..Default::default() };
    assert_eq!(parse::<IfcCompositeProfileDef>(&survives(&twin)).instances().count(), 5);
    check("twin", vec![twin.into()]);
}

#[test]
fn the_double_t_set() {
    let set = Release::Ifc4.standard_set("Pset_ProfileArbitraryDoubleT").unwrap();
    assert_eq!(set.properties.len(), 15);
    let properties = set.properties.iter().zip(1..).map(|(property, size)| IfcPropertySingleValue {
        name: Some(property.name.into()),
        nominal_value: match property.value_type {
            Some("IfcPositiveLengthMeasure") => IfcPositiveLengthMeasure(f64::from(size) * 10.0).into(),
            _ => IfcNonNegativeLengthMeasure(size.into()).into(),
        },
        ..Default::default()
    });
    let properties = IfcProfileProperties {
        name: Some(set.name.into()),
        properties: Some(properties.collect()),
        ..Default::default()
    };
    let corners = [0.0, 0.0, 10.0, 0.0, 10.0, 5.0, 0.0, 0.0].map(IfcLengthMeasure);
    let points = IfcCartesianPointList2D { coord_list: Some(corners.into()), ..Default::default() };
    let profile = IfcArbitraryClosedProfileDef {
        profile_type: Some(IfcProfileTypeEnum::Area),
        has_properties: [properties].into(),
        outer_curve: IfcIndexedPolyCurve { points: points.into(), ..Default::default() }.into(),
        ..Default::default()
    };
    check("double-t", vec![profile.into()]);
}

#[test]
fn a_document_of_each_release() {
    let (site, _) = ifc2x3::IfcXml::from_model(&read(&fixture("site-ifc2x3.ifc"))).unwrap();
    survives(&site);
    in_three_formats("ifc2x3", &site, &site.to_model().unwrap());

    let (wall, _) = IfcXml::from_model(&read(&fixture("wall.ifc"))).unwrap();
    survives(&wall);
    in_three_formats("ifc4", &wall, &wall.to_model().unwrap());

    let road: ifc4x3::IfcXml = parse(&fixture("road-ifc4x3.ifcxml"));
    survives(&road);
    in_three_formats("ifc4x3", &road, &road.to_model().unwrap());
}

#[test]
fn the_schema_of_a_group() {
    snapshot("tree-group-schema", &serde_json::to_string_pretty(&schemars::schema_for!(IfcColourOrFactor)).unwrap());
}
