//! The types inside a user's own, and walking them.

use super::{XSI, parse, print, survives};
use crate::support::fixture;
use ifc_serde::xsd::{Lexical, ifc2x3, ifc4::*, ifc4x3};
use schemars::{JsonSchema, schema_for};
use serde::{Deserialize, Serialize};

fn circle() -> IfcCircleProfileDef {
    let (profile_type, radius) = (Some(IfcProfileTypeEnum::Area), Some(5.0.into()));
    IfcCircleProfileDef {
        profile_type,
        radius,
        position: Child::reference::<IfcAxis2Placement2D>("p"),
        ..Default::default()
    }
}

#[test]
fn each_kind_of_type_stands_alone() {
    let element = format!(
        r#"<IfcCircleProfileDef {XSI} ProfileType="area" Radius="5"><Position ref="p" xsi:nil="true"/></IfcCircleProfileDef>"#
    );
    assert_eq!(survives(&circle()), element);
    assert_eq!(survives(&AnyIfcProfileDef::from(circle())), element);
    assert_eq!(survives(&IfcValue::from(IfcLabel::from("a"))), "<IfcLabel-wrapper>a</IfcLabel-wrapper>");
    assert_eq!(survives(&IfcMaterial::default()), "<IfcMaterial/>");
    let by_type: AnyIfcProfileDef = parse(r#"<Any Radius="1" xsi:type="ifc:IfcCircleProfileDef"/>"#);
    assert_eq!(by_type.cast::<IfcCircleProfileDef>().unwrap().radius, Some(1.0.into()));

    let list = List::<Child<IfcCurve>> { c_type: Some([AggregateType::Set].into()), ..[IfcLine::default()].into() };
    let direction = ifc2x3::IfcDirection { direction_ratios: Some([0.0, 1.0].into()), ..Default::default() };
    for text in [
        survives(&list),
        survives(&direction),
        survives(&Child::<IfcSegmentIndexSelect>::from(IfcLineIndex(vec![1.into(), 2.into()]))),
        survives(&Child::<IfcCurve>::Nil),
        survives(&IfcLabelWrapper::default()),
        survives(&HexBinary { value: Some(Binary::from_bytes(&[0xf8])), extra_bits: Some(3) }),
        survives(&Header { author: vec!["A".into(), "B".into()], ..Default::default() }),
        survives(&Entity::default()),
        survives(&IfcXml::default()),
        survives(&ifc2x3::IfcXml::default()),
    ] {
        roxmltree::Document::parse(&text).expect("every prefix is declared");
    }
}

#[test]
fn inside_a_struct_of_a_user() {
    #[serde_with::serde_as]
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Catalogue {
        #[serde_as(as = "Lexical")]
        #[serde(rename = "@kinds")]
        kinds: Vec<IfcProfileTypeEnum>,
        first: IfcCircleProfileDef,
        maybe: Option<IfcCircleProfileDef>,
        #[serde(default, skip_serializing_if = "Child::is_absent")]
        absent: Child<AnyIfcProfileDef>,
        children: Vec<Child<AnyIfcProfileDef>>,
        document: IfcXml,
        #[serde(rename = "$value")]
        rest: Vec<Entity>,
    }
    let catalogue = Catalogue {
        kinds: vec![IfcProfileTypeEnum::Area, IfcProfileTypeEnum::Curve],
        first: circle(),
        maybe: Some(circle()),
        absent: Child::Absent,
        children: vec![circle().into(), Child::Nil, Child::reference::<IfcCircleProfileDef>("c")],
        document: IfcXml { entities: vec![circle().into()], ..Default::default() },
        rest: vec![circle().into(), IfcWall::default().into()],
    };
    assert!(survives(&catalogue).starts_with(r#"<Catalogue kinds="area curve"><first "#));

    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    #[expect(clippy::large_enum_variant, reason = "a user would write it so")]
    enum Tagged {
        Flat {
            sku: String,
            #[serde(flatten)]
            profile: IfcCircleProfileDef,
        },
        Any {
            sku: String,
            #[serde(flatten)]
            profile: AnyIfcProfileDef,
        },
    }
    let sku = || "a".to_owned();
    for tagged in [Tagged::Flat { sku: sku(), profile: circle() }, Tagged::Any { sku: sku(), profile: circle().into() }]
    {
        assert_eq!(serde_json::from_str::<Tagged>(&serde_json::to_string(&tagged).unwrap()).unwrap(), tagged);
    }
}

#[test]
fn what_would_not_come_back_is_not_written() {
    let person = |name: &str| IfcPerson { middle_names: Some(vec![name.into()]), ..Default::default() };
    let points =
        |child| IfcPolyline { points: Some(List { items: vec![child], ..Default::default() }), ..Default::default() };
    for (result, expected) in [
        (serde_json::to_string(&Child::<IfcCurve>::Absent), "skip_serializing_if"),
        (
            serde_json::to_string(&person("van der")),
            "IfcPerson: MiddleNames: `van der` cannot be an item of an xs:list",
        ),
        (serde_json::to_string(&person("\u{1}")), "U+0001"),
        (serde_json::to_string(&points(Child::Absent)), "IfcPolyline/Points: item 1 is absent"),
        (serde_json::to_string(&points(Child::Nil)), "item 1 is nil"),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_type_may_be_the_last_key_of_json() {
    let json = r#"{"Points":{"$value":[]},"@id":"a","@xsi:type":"IfcBSplineCurveWithKnots"}"#;
    assert!(serde_json::from_str::<Child<IfcCurve>>(json).is_err());
    let json = r#"{"Pnt":{"@Coordinates":[0,1.5]},"@id":"a","@xsi:type":"IfcLine"}"#;
    let line: Child<IfcCurve> = serde_json::from_str(json).unwrap();
    assert!(print(&line).contains(r#"xsi:type="IfcLine" id="a"><Pnt Coordinates="0 1.5"/>"#));
}

#[test]
fn walking_and_resolving() {
    use ifc4x3::{IfcLocalPlacement, IfcObjectPlacement, IfcPropertySingleValue, IfcXml};
    let mut document: IfcXml = parse(&fixture("road-ifc4x3.ifcxml"));
    document.visit_mut(|mut instance| {
        if instance.get().is_a("IfcProduct") {
            *instance.field_mut::<Option<ifc4x3::IfcLabel>>("Name").unwrap() = Some("B 2".into());
        }
    });
    let names: Vec<_> = document.instances().filter_map(|instance| instance.name()).collect();
    assert_eq!(names, ["Bypass", "B 2", "Design", "Lanes"]);
    let lanes = document.all::<IfcPropertySingleValue>().next().unwrap();
    assert_eq!(lanes.nominal_value.get().and_then(|value| value.as_i64()), Some(2));

    let (index, reference) = (document.index(), Child::<ifc4x3::IfcProduct>::reference::<ifc4x3::IfcRoad>("road"));
    let placement = index.resolve(&reference).unwrap().field::<Child<IfcObjectPlacement>>("ObjectPlacement").unwrap();
    assert!(index.resolve(placement).unwrap().cast::<IfcLocalPlacement>().is_some());
    assert!(index.get("nothing").is_none());
    drop(index);
    std::thread::spawn(move || drop(document)).join().unwrap();
}

#[test]
fn a_schema_leaves_the_definitions_of_a_user_alone() {
    #[derive(JsonSchema)]
    #[expect(dead_code, reason = "only its schema is used")]
    struct Reference {
        isbn: String,
    }
    let schema = schema_for!((IfcLine, Reference, ifc2x3::IfcLine)).to_value();
    assert!(schema["$defs"]["Reference"]["properties"]["isbn"].is_object());
    for name in ["IFC4.xsd.IfcVector", "IFC2X3.xsd.IfcVector"] {
        assert!(schema["$defs"][name]["properties"].is_object(), "{name}");
    }
}

#[test]
fn the_types_that_a_large_document_has_most_of_are_small() {
    assert_eq!((size_of::<Child<IfcCurve>>(), size_of::<Reference>(), size_of::<IfcCartesianPoint>()), (24, 24, 136));
}
