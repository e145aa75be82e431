//! The graph models as a user's crate meets them: no path through serde loses anything in silence.

use crate::support::{fixture, read, records, write};
use ifc_serde::{Format, Header, Model, ifc4::*, typed::Xml, xsd};
use quick_xml::{de::from_str as from_xml, se::to_string as to_xml};
use schemars::{JsonSchema, schema_for};
use serde::{Deserialize, Serialize};
use serde_json::{from_str as from_json, json, to_string as to_json};

const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

fn ellipse() -> IfcEllipseProfileDef {
    IfcEllipseProfileDef::new(IfcProfileTypeEnum::Area, 3.0, 2.0)
}

fn global_id(number: u8) -> String {
    format!("{number:022}")
}

#[track_caller]
fn refused<T: std::fmt::Debug, E: std::fmt::Display>(result: Result<T, E>, text: &str) {
    let error = result.map_err(|error| error.to_string()).unwrap_err();
    assert!(error.contains(text), "{error}");
}

#[test]
fn what_only_the_tree_holds_points_there() {
    let inline = r#"<IfcEllipseProfileDef ProfileType="area" SemiAxis1="3" SemiAxis2="2"><Position><Location Coordinates="1 2"/></Position></IfcEllipseProfileDef>"#;
    refused(from_xml::<IfcEllipseProfileDef>(inline), "`xsd` models");
    assert_eq!(xsd::Tree::instances(&from_xml::<xsd::ifc4::IfcEllipseProfileDef>(inline).unwrap()).count(), 3);

    let circle = r#"<IfcCircleProfileDef ProfileType="area" Radius="1"/>"#;
    let twin = format!(
        r#"<IfcCompositeProfileDef ProfileType="area"><Profiles>{circle}{circle}</Profiles></IfcCompositeProfileDef>"#
    );
    refused(from_xml::<IfcCompositeProfileDef>(&twin), "`xsd` models");
    assert_eq!(from_xml::<xsd::ifc4::IfcCompositeProfileDef>(&twin).unwrap().profiles.unwrap().len(), 2);

    let material = r#"<IfcMaterial Name="a" path="b"/>"#;
    refused(from_xml::<IfcMaterial>(material), "`xsd` models");
    assert_eq!(from_xml::<xsd::ifc4::IfcMaterial>(material).unwrap().path.unwrap()[0], "b");
    refused(from_xml::<Ref<IfcMaterial>>(r#"<IfcMaterial ref="m" Name="a"/>"#), "`xsd` models");
}

#[test]
fn an_inverse_element_is_kept() {
    let link = r#"<IsDefinedBy><IfcRelDefinesByProperties ref="i1" xsi:nil="true"/></IsDefinedBy>"#;
    let element = format!(r#"<IfcWall {XSI} id="w" GlobalId="{}">{link}</IfcWall>"#, global_id(1));
    let mut wall: IfcWall = from_xml(&element).unwrap();
    assert!(to_xml(&Xml(&wall)).unwrap().contains(link) && IfcProduct::from(wall.clone()).to_xml().contains(link));
    assert!(IfcWall::from_xml(&element).unwrap().with_name("a").to_xml().contains(link));
    refused(to_json(&wall), "no place for this IfcWall's <IsDefinedBy>");
    wall.identity.forget_links();
    assert!(to_json(&wall).is_ok());

    refused(
        from_xml::<IfcWall>(r#"<IfcWall><HasAssociations ref="i1"/></IfcWall>"#),
        "the XSD has no <HasAssociations>",
    );
    refused(from_json::<IfcWall>(r#"{"isDefinedBy":[{"ref":1}]}"#), "no field for an inverse");
}

#[test]
fn our_own_ifcxml_goes_through_serde_into_a_document() {
    #[derive(Deserialize)]
    struct Root {
        #[serde(rename = "header")]
        _header: serde::de::IgnoredAny,
        #[serde(rename = "$value")]
        items: Vec<Xml<Instance>>,
    }
    let instances =
        |model: &Model| from_xml::<Root>(&write(model, Format::Xml)).unwrap().items.into_iter().map(|item| item.0);

    let mut document = Document::new();
    let (project, building) =
        (document.insert(IfcProject::new(global_id(1))), document.insert(IfcBuilding::new(global_id(2))));
    document.insert(IfcRelAggregates::new(global_id(3), project, [building]));
    assert_eq!(instances(&document).map(|instance| instance.misfits().len()).collect::<Vec<_>>(), [0, 0, 1]);

    // A list item with a space travels in a processing instruction, which serde cannot see.
    for model in [document.into_model(), read(&fixture("wall.ifc").replace("van der", "van"))] {
        let same =
            |document: &Document| ifc_serde::DiffOptions::new().graph(true).ignore_header(true).diff(&model, document);
        let collected: Document = instances(&model).collect();
        let (mut inserted, mut twice) = (Document::new(), collected.clone());
        for instance in instances(&model) {
            inserted.insert(instance);
        }
        assert!(same(&collected).is_empty() && same(&inserted).is_empty(), "{:?}", same(&collected));
        let copies = twice.import(instances(&model)).unwrap();
        let copy: Document = copies.into_iter().map(|reference| twice.get_lenient(reference).unwrap()).collect();
        assert!(twice.len() == 2 * model.len() && same(&copy).is_empty() && twice.warnings().is_empty());
    }
}

#[test]
fn a_named_reference_survives_json() {
    let point: IfcCartesianPoint = from_xml(r#"<IfcCartesianPoint id="pt" Coordinates="0 0"/>"#).unwrap();
    let place =
        format!(r#"<IfcAxis2Placement2D {XSI} id="pl"><Location ref="pt" xsi:nil="true"/></IfcAxis2Placement2D>"#);
    let place: IfcAxis2Placement2D = from_xml(&place).unwrap();
    assert_eq!(from_json::<Ref<IfcCartesianPoint>>(&to_json(&place.location).unwrap()).unwrap().xml_id(), Some("pt"));

    let json = to_json(&[Instance::from(point), place.into()]).unwrap();
    let back: Vec<Instance> = from_json(&json).unwrap();
    assert!(back[1].to_xml().contains(r#"ref="pt""#), "{}", back[1].to_xml());
    let expected = "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCAXIS2PLACEMENT2D(#1,$);";
    assert_eq!(records(&back.into_iter().collect::<Document>()), expected);
    let model = read(&format!(r#"{{"format":"ifc-serde/1","schema":"IFC4","header":{{}},"data":{json}}}"#));
    assert_eq!((records(&model).as_str(), model.warnings()), (expected, &[][..]));
}

#[test]
fn references_and_nil_in_a_struct_of_a_user() {
    #[serde_with::serde_as]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Own {
        optional: Option<Xml<Ref<IfcAxis2Placement2D>>>,
        #[serde_as(as = "Option<Xml>")]
        adapted: Option<Ref<IfcWall>>,
        plain: Option<Ref<IfcWall>>,
        #[serde(default, skip_serializing_if = "Nillable::is_absent")]
        nillable: Nillable<Xml<Ref<IfcAxis2Placement2D>>>,
        #[serde(default)]
        label: Nillable<IfcLabel>,
        #[serde(default)]
        text: Nillable<String>,
    }
    let references = [Nillable::Present(Xml(Ref::new(2))), Nillable::Nil, Nillable::Absent];
    for (nillable, text) in
        references.into_iter().zip([Nillable::Present(String::new()), Nillable::Nil, Nillable::Absent])
    {
        let label = if text.is_nil() { Nillable::Nil } else { text.clone().into_option().map(IfcLabel).into() };
        let (optional, adapted, plain) = (Some(Xml(Ref::new(2))), Some(Ref::new(3)), Some(Ref::named("north")));
        let own = Own { optional, adapted, plain, nillable, label, text };
        let xml = to_xml(&own).unwrap();
        assert_eq!(from_xml::<Own>(&xml).unwrap(), own, "{xml}");
        assert_eq!(xml.matches(r#"xsi:nil="true""#).count(), if own.text.is_nil() { 3 } else { 0 });
    }
    // Other writers give a reference `xsi:nil`.
    let own: Own = from_xml(&format!(r#"<Own {XSI}><nillable ref="i2" xsi:nil="true"/></Own>"#)).unwrap();
    assert_eq!(own.nillable, Nillable::Present(Xml(Ref::new(2))));
}

#[test]
fn deserialized_instances_keep_their_references_in_a_document() {
    let all = || -> Vec<Instance> {
        let point = |id, at| json!({ "stepId": id, "type": "IfcCartesianPoint", "coordinates": [at, at] });
        let placement = json!({ "stepId": 30, "type": "IfcAxis2Placement2D", "location": { "ref": 1 } });
        serde_json::from_value(json!([point(20, 9.0), point(1, 0.0), placement])).unwrap()
    };
    let locations = |document: &Document| -> Vec<f64> {
        let placements = document.iter::<IfcAxis2Placement2D>().map(|found| found.unwrap().1);
        placements.map(|placement| document.get(placement.location).unwrap().coordinates.unwrap()[0].into()).collect()
    };
    let mut document = Document::new();
    for instance in all() {
        document.insert(instance);
    }
    assert_eq!(records(&document), records(&all().into_iter().collect::<Document>()));
    document.edit(Ref::<IfcCartesianPoint>::new(1), |point| point.coordinates = Some(vec![5.0.into(); 2])).unwrap();
    document.extend(all());
    document.import(all()).unwrap();
    assert_eq!(locations(&document), [5.0, 0.0, 0.0]);

    let before = records(&document);
    refused(
        document.import(all().split_off(2)),
        "#30 IfcAxis2Placement2D: it refers to #1, which is not among the instances",
    );
    refused(document.import([all(), all()].concat()), "has the same id");
    assert_eq!(records(&document), before);
    document.extend(all().split_off(2));
    assert_eq!(locations(&document), [5.0, 0.0, 0.0, 5.0]);
}

#[test]
fn two_instances_with_one_id_get_a_warning() {
    let point: Instance = from_json(r#"{"stepId":5,"type":"IfcCartesianPoint","coordinates":[1.0]}"#).unwrap();
    let document: Document = [point.clone(), point].into_iter().collect();
    assert!(matches!(document.warnings(), [warning] if warning.to_string().contains("has the same id")));
}

#[test]
fn a_missing_field_of_a_user_is_absent() {
    #[derive(Deserialize)]
    struct Own {
        wall: Nillable<Ref<IfcWall>>,
    }
    assert!(from_json::<Own>("{}").unwrap().wall.is_absent() && from_xml::<Own>("<Own/>").unwrap().wall.is_absent());
    assert!(from_json::<Own>(r#"{"wall":null}"#).unwrap().wall.is_nil());
}

#[test]
fn schemas_in_the_types_of_a_user() {
    #[derive(Serialize, JsonSchema)]
    struct Reference {
        isbn: String,
    }
    for (schema, position) in
        [(schema_for!((IfcAxis2Placement2D, Reference)), 1), (schema_for!((Reference, IfcAxis2Placement2D)), 0)]
    {
        let follow = |pointer: &str| schema.pointer(&schema.pointer(pointer).unwrap().as_str().unwrap()[1..]).unwrap();
        assert!(follow(&format!("/prefixItems/{position}/$ref"))["properties"]["isbn"].is_object());
        assert!(
            follow(&format!("/prefixItems/{}/properties/location/$ref", 1 - position))["properties"]["ref"].is_object()
        );
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
    #[serde(tag = "kind")]
    enum Own {
        Flat {
            sku: String,
            #[serde(flatten)]
            profile: AnyIfcProfileDef,
        },
        Group(AnyIfcProfileDef),
        Struct(IfcEllipseProfileDef),
        Tree(xsd::ifc4::IfcAxis2Placement),
    }
    let named = ellipse().with_position(Ref::named("origin"));
    let values = vec![
        Own::Flat { sku: "a".into(), profile: ellipse().into() },
        Own::Group(named.into()),
        Own::Struct(ellipse()),
        Own::Tree(Default::default()),
    ];
    assert_eq!(from_json::<Vec<Own>>(&to_json(&values).unwrap()).unwrap(), values);
    // `.ci/typed.py` judges these by the schema.
    let spoilt = [
        json!([{ "kind": "Flat", "sku": "a", "type": "IfcWall" }]),
        json!([{ "kind": "Group", "type": "IfcEllipseProfileDef" }]),
    ];
    let case = json!([{ "schema": schema_for!(Vec<Own>), "sound": [values], "spoilt": spoilt }]);
    std::fs::write(format!("{}/schemas-of-a-user.json", env!("CARGO_TARGET_TMPDIR")), case.to_string()).unwrap();
}

mod without_quick_xml {
    pub struct Reader<'a>(pub &'a [u8]);

    impl std::io::Read for Reader<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(buffer)
        }
    }
}

#[test]
fn only_quick_xml_is_taken_for_xml() {
    let json = to_json(&ellipse()).unwrap();
    let reader = without_quick_xml::Reader(json.as_bytes());
    assert_eq!(serde_json::from_reader::<_, IfcEllipseProfileDef>(reader).unwrap(), ellipse());

    let element = r#"<IfcEllipseProfileDef ProfileType="area" SemiAxis1="3" SemiAxis2="2"/>"#;
    assert_eq!(to_xml(&ellipse()).unwrap(), element);
    assert_eq!(quick_xml::se::to_string_with_root("IfcEllipseProfileDef", &ellipse()).unwrap(), element);
}

#[test]
fn not_every_element_is_a_wall() {
    #[derive(Debug, Deserialize)]
    struct Walls {
        #[serde(rename = "$value")]
        _walls: Vec<IfcWall>,
    }
    refused(from_xml::<IfcWall>("<html/>"), "expected IfcWall, found `html`");
    refused(from_xml::<AnyIfcWall>("<html Name='a'/>"), "found `html`");
    refused(from_xml::<Walls>("<Walls><html/></Walls>"), "found `html`");
    assert!(from_xml::<IfcCartesianPoint>("<Location Coordinates='0 0'/>").is_ok());
}

#[test]
fn a_standard_property_keeps_its_type() {
    let mut document = Document::new();
    let beam = document.insert(IfcBeam::new(global_id(1)));
    refused(document.set_property(beam, "Pset_BeamCommon", "LoadBearing", "yes"), "`'yes'` is no IfcBoolean");
    assert_eq!(document.len(), 1);
    for (name, value, expected) in [
        ("LoadBearing", ifc_serde::ValueBuf::from("TRUE"), "IFCBOOLEAN(.T.)"),
        ("FireRating", 90.into(), "IFCLABEL('90')"),
        ("Span", "2.5".into(), "IFCPOSITIVELENGTHMEASURE(2.5)"),
        ("FireRating", ifc_serde::ValueBuf::typed("IfcInteger", 90), "IFCINTEGER(90)"),
    ] {
        let property = document.set_property(beam, "Pset_BeamCommon", name, value).unwrap();
        assert_eq!(document.by_id(property).unwrap().get("NominalValue").unwrap().to_string(), expected);
    }
}

#[test]
fn xml_ids_are_freed_with_their_document() {
    let text = crate::support::xml(
        r#"<IfcCartesianPoint id="freed" Coordinates="0 0"/><IfcVertexPoint><VertexGeometry ref="freed"/></IfcVertexPoint>"#,
    );
    let document: Document = text.parse().unwrap();
    let (point, vertex) =
        (document.references::<IfcCartesianPoint>().next().unwrap(), document.iter::<IfcVertexPoint>().next());
    drop(document);
    let (_, vertex) = vertex.unwrap().unwrap();
    assert!(vertex.to_xml().contains(r#"ref="freed""#), "an instance keeps them alive");
    drop(vertex);
    assert_eq!(point.xml_id(), None);
}

#[test]
fn a_model_is_a_serde_value() {
    #[derive(Serialize, Deserialize)]
    struct Delivery {
        model: Model,
        header: Header,
    }
    for name in crate::support::FIXTURES {
        let model = read(&fixture(name));
        let (json, mut cbor) = (write(&model, Format::Json), Vec::new());
        if model.warnings().iter().any(|warning| warning.message.contains("is kept for")) {
            refused(to_json(&model), "has no place");
            continue;
        }
        assert_eq!(to_json(&model).unwrap(), json.replace('\n', ""));
        ciborium::into_writer(&Delivery { header: model.header(), model }, &mut cbor).unwrap();
        let Delivery { model, header } = ciborium::from_reader(&cbor[..]).unwrap();
        assert_eq!((&write(&model, Format::Json), &header), (&json, &model.header()));
    }
    let document: Document = fixture("wall.ifc").parse().unwrap();
    let mut json = serde_json::to_value(&document).unwrap();
    assert_eq!(serde_json::from_value::<Header>(json["header"].clone()).unwrap(), document.header());
    assert_eq!(records(&serde_json::from_value::<Document>(json.clone()).unwrap()), records(&document));
    json["schema"] = json!("IFC4X3");
    refused(serde_json::from_value::<Document>(json), "these types are those of IFC4");
}

#[test]
fn setters_conversions_and_untyped_calls() {
    fn describe(instance: &impl Entity) -> (Option<&str>, Option<&str>) {
        (instance.name(), instance.global_id())
    }
    let mut document = Document::new();
    let storey = document.insert(IfcBuildingStorey::new(global_id(1)).with_name("Ground").with_elevation(3.0));
    let wall =
        IfcWall::new(global_id(2)).with_name("North").with_tag("W 1").with_predefined_type(IfcWallTypeEnum::Shear);
    assert_eq!(wall.to_spf(), format!("IFCWALL('{}',$,'North',$,$,$,$,'W 1',.SHEAR.)", global_id(2)));
    assert_eq!((describe(&wall), describe(&ellipse())), ((Some("North"), Some(&*global_id(2))), (None, None)));
    let context = IfcGeometricRepresentationSubContext::new(
        Ref::<IfcGeometricRepresentationContext>::new(7),
        IfcGeometricProjectionEnum::ModelView,
    );
    assert!(
        context
            .with_context_type("Model")
            .with_target_scale(0.5)
            .to_spf()
            .ends_with("($,'Model',*,*,*,*,#7,0.5,.MODEL_VIEW.,$)")
    );

    let wall = document.insert(wall);
    document.insert(IfcRelContainedInSpatialStructure::new(global_id(3), [wall], storey));
    document.set_attribute(wall, "Tag", "W 2").unwrap();
    let container = document.instance(wall).unwrap().container().unwrap();
    let found = document.get(document.reference::<IfcBuildingStorey>(container).unwrap()).unwrap();
    let (name, elevation) = (found.name.unwrap(), found.elevation.unwrap());
    assert!(name == "Ground" && document.get(wall).unwrap().tag.unwrap() == "W 2");
    assert_eq!(String::from(name), "Ground");
    assert_eq!(
        (f64::from(elevation), format!("{elevation:.1}"), f64::from(IfcCountMeasure::from(2))),
        (3.0, "3.0".into(), 2.0)
    );
    assert_eq!((Nillable::<u8>::from(None), Option::<u8>::from(Nillable::Present(1))), (Nillable::Absent, Some(1)));
    assert_eq!(document.remove_deep(wall).unwrap().len(), 2);
    assert!(document.by_type("IfcWall").unwrap().is_empty());
}
