//! The typed models through quick-xml's serde.

use crate::generator;
use crate::support::{read, snapshot, write};
use ifc_serde::ifc4::*;
use ifc_serde::typed::{ReleaseMarker, Xml, XmlValue};
use ifc_serde::{Format, ifc2x3, ifc4x3};
use quick_xml::{de::from_str, se::to_string};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::fmt::Debug;

fn every_entity<T: Entity + XmlValue + DeserializeOwned + PartialEq + Debug>() {
    let release = T::Release::RELEASE;
    let awkward = ifc_serde::typed::Document::try_from(read(&generator::model(release, 5, 0))).unwrap();
    for (_, value) in awkward.iter::<T>().map(Result::unwrap) {
        match to_string(&Xml(&value)) {
            Ok(element) => assert_eq!(from_str::<Xml<T>>(&element).unwrap().0, value, "{element}"),
            Err(error) => assert!(error.to_string().contains("`to_xml`") && value.to_xml().contains("<?"), "{error}"),
        }
    }
    let document = ifc_serde::typed::Document::try_from(read(&generator::plain(release, 1))).unwrap();
    let mut elements = String::new();
    for (_, value) in document.iter::<T>().map(Result::unwrap) {
        // The XSD puts this entity's rows into one XML attribute, where nothing shows their ends.
        if value.to_xml().starts_with("<IfcTextureCoordinateIndicesWithVoids ") {
            assert!(to_string(&Xml(&value)).unwrap_err().to_string().contains("`to_xml`"));
            elements += &value.to_xml();
            continue;
        }
        let element = to_string(&Xml(&value)).unwrap_or_else(|error| panic!("{error}: {}", value.to_xml()));
        let Xml(back) = from_str::<Xml<T>>(&element).unwrap();
        assert_eq!((&back, &to_string(&Xml(&back)).unwrap()), (&value, &element));
        assert_eq!(T::from_xml(&element).unwrap(), value);
        elements += &(element + "\n");
    }
    let empty = write(&ifc_serde::Model::new(release), Format::Xml);
    let (head, tail) = empty.split_at(empty.find("</uos>").or(empty.find("</ifcXML>")).unwrap());
    let text = [head, &elements, tail].concat();
    assert!(crate::support::records(&read(&text)) == crate::support::records(document.model()));
    // `.ci/typed.py` holds this against buildingSMART's XSD.
    std::fs::write(format!("{}/elements-{release}.ifcxml", env!("CARGO_TARGET_TMPDIR")), text).unwrap();
}

#[test]
fn every_entity_comes_back_equal() {
    every_entity::<ifc2x3::Instance>();
    every_entity::<Instance>();
    every_entity::<ifc4x3::Instance>();
}

#[test]
fn profiles_and_their_properties() {
    let area = IfcProfileTypeEnum::Area;
    let mut tee = IfcTShapeProfileDef::new(area, 200.0, 100.0, 8.0, 12.5);
    tee.position.set(Ref::new(2));
    let members: [Ref<AnyIfcProfileDef>; 2] =
        [Ref::<IfcLShapeProfileDef>::named("left").into(), Ref::<IfcMirroredProfileDef>::new(4).into()];
    let set = PsetProfileArbitraryDoubleT {
        overall_depth: Some(600.0.into()),
        overall_width: Some(2400.0.into()),
        ..Default::default()
    };
    let element = to_string(&Xml(&set)).unwrap();
    assert_eq!(from_str::<PsetProfileArbitraryDoubleT>(&element).unwrap(), set);
    assert!(
        from_str::<PsetProfileArbitraryDoubleT>(&element.replace("Name=\"OverallD", "Description='x' Name=\"OverallD"))
            .is_err()
    );
    snapshot("serde-xml-double-t", &element);
    snapshot("serde-xml-t-shape", &to_string(&Xml(&tee)).unwrap());
    snapshot("serde-xml-u-shape", &to_string(&Xml(IfcUShapeProfileDef::new(area, 200.0, 75.0, 8.5, 11.5))).unwrap());
    snapshot("serde-xml-ellipse", &to_string(&Xml(IfcEllipseProfileDef::new(area, 3.0, 2.0))).unwrap());
    snapshot("serde-xml-composite", &to_string(&Xml(IfcCompositeProfileDef::new(area, members))).unwrap());
}

#[serde_with::serde_as]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Own {
    #[serde_as(as = "Xml")]
    #[serde(rename = "@depth")]
    depth: IfcPositiveLengthMeasure,
    #[serde_as(as = "Xml")]
    main: IfcCircleProfileDef,
    #[serde_as(as = "Option<Xml>")]
    any: Option<AnyIfcProfileDef>,
    #[serde_as(as = "Vec<Xml>")]
    value: Vec<IfcValue>,
    #[serde_as(as = "Xml")]
    wall: Ref<IfcWall>,
    #[serde(rename = "$value")]
    rest: Vec<Xml<AnyIfcProfileDef>>,
}

#[test]
fn as_fields_of_a_struct_of_the_user() {
    let mut circle = IfcCircleProfileDef::new(IfcProfileTypeEnum::Area, 5.0);
    (circle.profile_name, circle.position) = (Some("007".into()), Nillable::Nil);
    let ellipse = IfcEllipseProfileDef::new(IfcProfileTypeEnum::Area, 3.0, 2.0);
    let own = Own {
        depth: 2.5.into(),
        main: circle.clone(),
        any: Some(ellipse.clone().into()),
        value: vec![IfcLabel::from(" ").into(), IfcText::from("007").into(), IfcComplexNumber(vec![1.0, 2.0]).into()],
        wall: Ref::named("north"),
        rest: vec![Xml(ellipse.into()), Xml(circle.into())],
    };
    let text = to_string(&own).unwrap();
    assert_eq!(from_str::<Own>(&text).unwrap(), own, "{text}");
}

#[test]
fn plain_structs_read_their_elements() {
    #[derive(Deserialize)]
    struct List {
        #[serde(rename = "IfcMaterial")]
        materials: Vec<IfcMaterial>,
        #[serde(rename = "Favourite")]
        favourite: IfcMaterial,
    }
    let list: List =
        from_str("<a>\n <IfcMaterial Name='007'/>\n <IfcMaterial Name='true'/><Favourite Name='1.0'/></a>").unwrap();
    assert_eq!(list.materials, [IfcMaterial::new("007"), IfcMaterial::new("true")]);
    assert_eq!(list.favourite, IfcMaterial::new("1.0"));
    for (element, message) in [("<IfcWall/>", "expected IfcMaterial, found IfcWall"), ("<IfcMaterial Nme='x'/>", "Nme")]
    {
        let error = from_str::<IfcMaterial>(element).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_link_is_a_child_and_any_other_instruction_is_an_error() {
    let link = IfcRelAggregates::from_spf("IFCRELAGGREGATES('0123456789012345678901',$,$,$,#1,(#2))").unwrap();
    assert!(to_string(&Xml(&link)).unwrap().contains(r#"<RelatingObject ref="i1""#));
    let mut both_ids = IfcMaterial::new("Oak");
    (both_ids.identity.step_id, both_ids.identity.xml_id) = (Some(7), Some("oak".into()));
    for material in [IfcMaterial::new("\u{1}"), both_ids] {
        assert!(to_string(&Xml(&material)).unwrap_err().to_string().contains("`to_xml`"));
        assert_eq!(IfcMaterial::from_xml(&material.to_xml()).unwrap(), material);
    }
}
