//! The typed models and the document.

#[allow(dead_code, reason = "the example has a `main`")]
#[path = "../../examples/rebuild.rs"]
mod rebuild;

use crate::generator;
use crate::support::{fixture, read, records, spf, write};
use ifc_serde::ifc4::*;
use ifc_serde::typed::ReleaseMarker;
use ifc_serde::{Format, Release, export, ifc2x3, ifc4x3};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use std::fmt::Debug;

fn wall() -> Document {
    fixture("wall.ifc").parse().unwrap()
}

fn every_entity<T: Entity + Serialize + DeserializeOwned + Clone + PartialEq + Debug>() {
    let model = read(&generator::model(T::Release::RELEASE, 5, 0));
    let copy = rebuild::rebuild::<T>(&model).unwrap();
    assert!(write(&copy, Format::Xml) == write(&model, Format::Xml));
    let document = ifc_serde::typed::Document::try_from(model).unwrap();
    let lines = write(document.model(), Format::JsonLines);
    for (entry, line) in document.iter::<T>().zip(lines.lines().skip(1)) {
        let (_, value) = entry.unwrap();
        assert_eq!(serde_json::to_value(&value).unwrap(), serde_json::from_str::<Value>(line).unwrap());
        let mut cbor = Vec::new();
        ciborium::into_writer(&value, &mut cbor).unwrap();
        let copies = [
            serde_json::from_str(line).unwrap(),
            ciborium::from_reader(&cbor[..]).unwrap(),
            rmp_serde::from_slice(&rmp_serde::to_vec(&value).unwrap()).unwrap(),
            T::from_xml(&value.to_xml()).unwrap(),
            T::from_spf(&value.to_spf()).unwrap(),
            value.clone(),
        ];
        copies.iter().for_each(|copy| assert_eq!(*copy, value));
    }
    // No wrong value, in any attribute, may do more than fail its instance.
    let spoilt = ifc_serde::typed::Document::try_from(read(&generator::model(T::Release::RELEASE, 6, 1))).unwrap();
    assert!(spoilt.iter::<T>().filter(Result::is_err).count() > 500);
}

#[test]
fn every_entity_through_every_format() {
    every_entity::<ifc2x3::Instance>();
    every_entity::<Instance>();
    every_entity::<ifc4x3::Instance>();
}

#[test]
fn one_value_without_an_id() {
    let element = r#"<IfcTShapeProfileDef ProfileType="area" Depth="200" FlangeWidth="100" WebThickness="8" FlangeThickness="12.5"/>"#;
    let profile = IfcTShapeProfileDef::from_xml(element).unwrap();
    assert_eq!(profile, IfcTShapeProfileDef::new(IfcProfileTypeEnum::Area, 200.0, 100.0, 8.0, 12.5));
    assert_eq!((profile.depth, profile.to_xml().as_str()), (Some(IfcPositiveLengthMeasure(200.0)), element));
    assert_eq!(profile.to_spf(), "IFCTSHAPEPROFILEDEF(.AREA.,$,$,200.,100.,8.,12.5,$,$,$,$,$)");
    assert_eq!(IfcTShapeProfileDef::from_spf(&profile.to_spf()).unwrap(), profile);
    let nested = IfcCircleProfileDef::from_xml(
        "<IfcCircleProfileDef><Position><Location ref='i1'/></Position></IfcCircleProfileDef>",
    );
    assert!(nested.unwrap_err().message().contains("through a `Document`"));
}

#[test]
fn absent_nil_and_present_stay_apart() {
    for (member, position) in [
        ("", Nillable::Absent),
        (r#","position":null"#, Nillable::Nil),
        (r#","position":{"ref":6}"#, Ref::new(6).into()),
    ] {
        let text = format!(r#"{{"type":"IfcCircleProfileDef"{member}}}"#);
        let profile: IfcCircleProfileDef = serde_json::from_str(&text).unwrap();
        assert_eq!((profile.position, serde_json::to_string(&profile).unwrap()), (position, text));
        assert_eq!(IfcCircleProfileDef::from_xml(&profile.to_xml()).unwrap(), profile);
    }
}

#[test]
fn values_on_their_own() {
    let value = IfcValue::from(IfcPositiveLengthMeasure(2400.0));
    let expected = json!([{ "type": "IfcPositiveLengthMeasure", "value": 2400.0 }, "AREA", "UNKNOWN", { "ref": 6 }]);
    let values = (
        value,
        IfcProfileTypeEnum::Area,
        IfcLogical(ifc_serde::typed::Logical::Unknown),
        IfcTrimmingSelect::from(Ref::<IfcCartesianPoint>::new(6)),
    );
    assert_eq!(serde_json::to_value(&values).unwrap(), expected);
    assert_eq!(
        serde_json::from_value::<(IfcValue, IfcProfileTypeEnum, IfcLogical, IfcTrimmingSelect)>(expected).unwrap(),
        values
    );
}

#[test]
fn deserializing_is_strict() {
    for (value, message) in [
        (json!({ "type": "IfcCircleProfileDef", "raduis": 1 }), "did you mean radius?"),
        (json!({ "radius": "wide" }), "IfcCircleProfileDef.Radius: expected IfcPositiveLengthMeasure, found `'wide'`"),
        (json!({ "type": "IfcWall" }), "expected IfcCircleProfileDef, found IfcWall"),
        (json!({ "type": "IfcCircleHollowProfileDef" }), "AnyIfcCircleProfileDef holds both"),
        (json!([]), "expected an object"),
    ] {
        let error = serde_json::from_value::<IfcCircleProfileDef>(value).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn groups_convert_both_ways_and_share_attributes() {
    let circle = IfcCircleProfileDef::new(IfcProfileTypeEnum::Area, 1.0);
    let mut any = AnyIfcProfileDef::from(IfcParameterizedProfileDef::from(circle.clone()));
    assert_eq!((any.cast(), any.cast::<IfcEllipseProfileDef>()), (Some(circle), None));
    any.set_profile_name(Some("round".into()));
    assert_eq!((any.profile_name(), any.entity_name()), (&Some("round".into()), "IfcCircleProfileDef"));
    assert!(matches!(any, AnyIfcProfileDef::IfcCircleProfileDef(circle) if circle.radius == Some(1.0.into())));
}

#[test]
fn a_document_is_read_and_changed() {
    let mut document = wall();
    assert_eq!(document.references::<IfcElement>().map(Ref::id).collect::<Vec<_>>(), [10, 11, 12]);
    let wall = document.references::<IfcWall>().next().unwrap();
    let voids = document.inverse(wall, IfcElement::HAS_OPENINGS);
    let opening = document.get(voids[1]).unwrap().related_opening_element;
    assert_eq!((opening.id(), document.cast::<AnyIfcWall>(opening)), (12, None));

    assert!(document.remove(opening).unwrap_err().to_string().contains("#14 IfcRelVoidsElement.RelatedOpeningElement"));
    document.remove(voids[1]).unwrap();
    document.remove(opening).unwrap();
    assert_eq!(document.inverse(wall, IfcElement::HAS_OPENINGS), voids[..1]);
    assert!(document.get(opening).is_err());

    let other = document.insert(IfcWall::new(IfcGloballyUniqueId::generate()));
    document.edit(voids[0], |voids| voids.relating_building_element = other.into()).unwrap();
    assert_eq!(
        (
            document.inverse(wall, IfcElement::HAS_OPENINGS).len(),
            document.inverse(other, IfcElement::HAS_OPENINGS).len()
        ),
        (0, 1)
    );
    assert_eq!((other.id(), document.model().len()), (41, 20));
    let rules: Vec<_> = ifc_serde::validate(document.model()).counts.into_keys().collect();
    assert_eq!(rules, ["IfcPropertyListValue.WR31"], "the fixture has that one on purpose");
    crate::invariants::survives(document.model());
    assert_ne!(IfcGloballyUniqueId::generate(), IfcGloballyUniqueId::generate());
    assert!(fixture("wall.ifc").parse::<ifc2x3::Document>().is_err());
}

#[test]
fn an_instance_that_does_not_fit_fails_alone_and_is_saved() {
    let data = "#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,'wide');#2=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);";
    let document: Document = spf(data).parse().unwrap();
    let results: Vec<_> = document.iter::<AnyIfcProfileDef>().collect();
    assert_eq!((results[0].as_ref().unwrap_err().location().attribute, results[1].is_ok()), (Some("Radius"), true));
    assert_eq!(records(document.model()), data);
}

#[test]
fn what_stands_for_a_derived_attribute_is_kept() {
    let record = "#1=IFCSIUNIT($,.LENGTHUNIT.,$,.METRE.);";
    let unit = IfcSIUnit::from_spf(record).unwrap();
    assert_eq!(serde_json::from_value::<IfcSIUnit>(json!(unit)).unwrap().to_spf(), record);
    assert_eq!(
        IfcSIUnit::new(IfcUnitEnum::Lengthunit, IfcSIUnitName::Metre).to_spf(),
        "IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)"
    );
}

#[test]
fn property_sets_are_read_and_updated() {
    let data = "#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);#2=IFCPROFILEPROPERTIES('Pset_ProfileMechanical','kept',(#3,#4),#1);\
                #3=IFCPROPERTYSINGLEVALUE('Perimeter',$,IFCPOSITIVELENGTHMEASURE(6.),$);#4=IFCPROPERTYSINGLEVALUE('Own',$,$,$);";
    let (mut document, profile) = (spf(data).parse::<Document>().unwrap(), Ref::<IfcCircleProfileDef>::new(1));
    let mut set: PsetProfileMechanical = document.properties(profile).unwrap().unwrap();
    assert_eq!(serde_json::to_value(&set).unwrap(), json!({ "perimeter": 6.0 }));
    set.perimeter = Some(6.25.into());
    assert_eq!(document.attach(profile, &set).unwrap().id(), 2);
    assert!(
        records(document.model())
            .contains("'kept',(#3,#4),#1);#3=IFCPROPERTYSINGLEVALUE('Perimeter',$,IFCPOSITIVELENGTHMEASURE(6.25)")
    );

    let double_t = PsetProfileArbitraryDoubleT { overall_width: Some(2400.0.into()), ..Default::default() };
    let hollow = PsetProfileArbitraryHollowCore { number_of_cores: Some(5.into()), ..Default::default() };
    assert_eq!(document.properties::<PsetProfileArbitraryDoubleT>(profile).unwrap(), None);
    document.attach(profile, &double_t).unwrap();
    document.attach(profile, &hollow).unwrap();
    let saved: Document = document.to_string(Format::Xml).unwrap().parse().unwrap();
    assert_eq!(
        (saved.properties(profile).unwrap(), saved.properties(profile).unwrap()),
        (Some(double_t), Some(hollow))
    );
    assert_eq!(
        (saved.properties(profile).unwrap(), saved.inverse(profile, AnyIfcProfileDef::HAS_PROPERTIES).len()),
        (Some(set), 3)
    );

    let wrong: Document = spf(&data.replace("IFCPOSITIVELENGTHMEASURE", "IFCREAL")).parse().unwrap();
    assert!(
        wrong
            .properties::<PsetProfileMechanical>(profile)
            .unwrap_err()
            .message()
            .contains("Perimeter must be an IfcPositiveLengthMeasure")
    );
}

#[test]
fn the_types_agree_with_the_exported_schema() {
    let exported = export::json_schema(Release::Ifc4, &[]).unwrap().to_value();
    let all = schemars::schema_for!(Instance).to_value();
    let definitions = all["$defs"].as_object().unwrap();
    assert!(definitions.len() > 900 && definitions.iter().all(|(name, body)| exported["$defs"][name] == *body));
    let mut one = schemars::schema_for!(IfcTShapeProfileDef).to_value();
    one.as_object_mut().unwrap().retain(|key, _| !["$schema", "$defs", "title"].contains(&key.as_str()));
    assert_eq!(one, exported["$defs"]["IfcTShapeProfileDef"]);
}
