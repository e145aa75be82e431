//! Typed editing is as lossless as conversion.

use crate::{generator, support::read, support::write};
use ifc_serde::{Format, ReadOptions, WriteOptions, ifc4::*};

const NAMESPACE: &str = "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML";
const CIRCLE: &str = "#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,5.);";
const NAMED: &str = r#"<IfcCircleProfileDef id="profile-a" ProfileType="area" Radius="5"/>"#;
const MIRROR: &str = r#"<IfcMirroredProfileDef><ParentProfile ref="profile-a"/></IfcMirroredProfileDef>"#;

fn spf(data: &str) -> Document {
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('IFC4'));";
    format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;").parse().unwrap()
}

fn xml(body: &str) -> String {
    format!(r#"<ifcXML xmlns="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{body}</ifcXML>"#)
}

#[test]
fn to_xml_gives_references_a_concrete_entity() {
    let document = spf("#1=IFCCARTESIANPOINT((0.,0.));#2=IFCAXIS2PLACEMENT2D(#1,$);#3=IFCCIRCLE(#2,5.);
        #4=IFCCIRCLE(#2,3.);#5=IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,#3,(#4));");
    let text: String = document.iter::<Instance>().map(|item| item.unwrap().1.to_xml()).collect();
    // The XSD refuses each: no member of the select, an abstract element, an abstract type without xsi:type.
    let invalid = ["<Entity ", "<IfcCurve ", r#"<OuterCurve ref="i3" xsi:nil="true"/>"#];
    let found: Vec<_> = invalid.into_iter().filter(|part| text.contains(part)).collect();
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn attaching_an_unchanged_set_keeps_its_descriptions_and_ids() {
    let mut document = spf(&format!(
        "{CIRCLE}#2=IFCPROPERTYSINGLEVALUE('MassPerLength','From the mill',IFCMASSPERLENGTHMEASURE(21.6),$);
        #3=IFCPROPERTYSINGLEVALUE('Perimeter','To be measured',$,$);
        #4=IFCPROFILEPROPERTIES('Pset_ProfileMechanical',$,(#2,#3),#1);"
    ));
    let (profile, before) = (Ref::<IfcCircleProfileDef>::new(1), document.to_string(Format::Spf).unwrap());
    let set: PsetProfileMechanical = document.properties(profile).unwrap().unwrap();
    document.attach(profile, &set).unwrap();
    assert_eq!(document.to_string(Format::Spf).unwrap(), before);
}

#[test]
fn attach_refuses_an_instance_that_is_no_profile() {
    let mut document = spf("#1=IFCMATERIAL('Oak',$,$);");
    let set = PsetProfileMechanical { mass_per_length: Some(21.6.into()), ..Default::default() };
    document.attach(Ref::<IfcCircleProfileDef>::new(1), &set).expect_err("#1 is a material");
}

#[test]
fn from_xml_keeps_a_reference_to_a_named_id() {
    let text = IfcMirroredProfileDef::from_xml(MIRROR).unwrap().to_xml();
    assert!(text.contains(r#"ref="profile-a""#), "{text}");
}

#[test]
fn to_xml_refers_to_a_named_instance_by_the_id_that_it_writes_for_it() {
    let document: Document = xml(&format!("{NAMED}{MIRROR}")).parse().unwrap();
    let text: String = document.iter::<Instance>().map(|item| item.unwrap().1.to_xml()).collect();
    assert!(text.contains(r#"id="profile-a""#) && text.contains(r#"ref="profile-a""#), "{text}");
}

#[test]
fn property_sets_round_trip_through_compact_messagepack() {
    let set = PsetProfileArbitraryDoubleT { overall_depth: Some(600.0.into()), ..Default::default() };
    let bytes = rmp_serde::to_vec(&set).unwrap();
    assert_eq!(rmp_serde::from_slice::<PsetProfileArbitraryDoubleT>(&bytes).unwrap(), set);
}

#[test]
fn remove_refuses_a_reference_of_another_type() {
    let mut document = spf(CIRCLE);
    document.remove(Ref::<IfcDoor>::new(1)).expect_err("#1 is a profile");
    assert_eq!(document.model().len(), 1);
}

#[test]
fn an_edit_that_changes_nothing_keeps_a_nil() {
    let body = r#"<IfcMaterial id="i1" Name="Oak"><Description xsi:nil="true"/></IfcMaterial>"#;
    let mut document: Document = xml(body).parse().unwrap();
    let before = document.to_string(Format::Json).unwrap();
    document.edit(Ref::<IfcMaterial>::new(1), |_| {}).unwrap();
    assert_eq!(document.to_string(Format::Json).unwrap(), before);
}

#[test]
fn an_edit_can_clear_an_xml_id() {
    let mut document: Document = xml(NAMED).parse().unwrap();
    let profile = document.references::<IfcCircleProfileDef>().next().unwrap();
    document.edit(profile, |profile| profile.identity.xml_id = None).unwrap();
    assert_eq!(document.get(profile).unwrap().identity.xml_id, None);
}

#[test]
fn an_xml_id_that_is_no_xs_id_is_not_written_silently() {
    let (mut material, mut document, mut out) = (IfcMaterial::new("Oak"), Document::new(), Vec::new());
    material.identity.xml_id = Some("1 bad id".into());
    document.insert(material.clone());
    let result = WriteOptions::new(Format::Xml).xsd_valid(true).write(&mut out, document.model());
    let is_silent = result.is_ok_and(|warnings| warnings.is_empty());
    let texts = [Some(material.to_xml()), is_silent.then(|| String::from_utf8(out).unwrap())];
    let invalid: Vec<_> = texts.into_iter().flatten().filter(|text| text.contains(r#" id="1 bad id""#)).collect();
    assert!(invalid.is_empty(), "{invalid:#?}");
}

#[test]
fn errors_do_not_say_that_something_is_left_out() {
    let misspelt = r#"<IfcMaterial Nme="Oak"/>"#;
    let messages = [
        IfcMaterial::from_xml(misspelt).unwrap_err().to_string(),
        ReadOptions::new().strict(true).read(xml(misspelt).as_bytes()).unwrap_err().to_string(),
        serde_json::from_str::<IfcMaterial>(r#"{"name":"Oak","name":"Ash"}"#).unwrap_err().to_string(),
    ];
    assert!(!messages.iter().any(|message| message.contains("left out")), "{messages:#?}");
}

#[test]
fn an_edit_can_supply_a_missing_mandatory_value_and_keeps_the_rest() {
    let mut document = spf("#1=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,'Slab',$);#2=IFCCIRCLE(#3,5.);
        #3=IFCAXIS2PLACEMENT2D(#4,$);#4=IFCCARTESIANPOINT((0.,0.));");
    let profile = Ref::<IfcArbitraryClosedProfileDef>::new(1);
    document.edit(profile, |profile| profile.outer_curve = Ref::new(2)).unwrap();
    assert_eq!(document.get(profile).unwrap().profile_name, Some("Slab".into()));
}

/// Reads each instance leniently and writes it back, by `edit` and by `set`.
fn rewritten<T: Entity + Clone>(model: &ifc_serde::Model) -> ifc_serde::Model {
    let mut document = ifc_serde::typed::Document::try_from(model.clone()).unwrap();
    for reference in document.references::<T>().collect::<Vec<_>>() {
        let value = document.get_lenient(reference).unwrap().clone();
        document.set(reference, &value);
        (0..3).for_each(|_| document.edit(reference, |_| {}).unwrap());
    }
    document.into_model()
}

fn nothing_changes<T: Entity + Clone>() {
    use ifc_serde::typed::ReleaseMarker;
    for (seed, wrong) in [(1, 0), (2, 2), (3, 6)] {
        let json = write(&read(&generator::model(T::Release::RELEASE, seed, wrong)), Format::Json);
        // A nil is what SPF cannot give.
        for model in [read(&json), read(&json.replace("\"name\":\"plain\"", "\"name\":null"))] {
            let copy = rewritten::<T>(&model);
            for format in [Format::Spf, Format::Xml, Format::Json] {
                assert!(write(&copy, format) == write(&model, format), "seed {seed} as {format}");
            }
        }
    }
}

#[test]
fn writing_back_any_instance_changes_no_byte() {
    nothing_changes::<ifc_serde::ifc2x3::Instance>();
    nothing_changes::<Instance>();
    nothing_changes::<ifc_serde::ifc4x3::Instance>();
}

#[test]
fn changing_one_field_of_any_rooted_instance_changes_nothing_else() {
    let model = read(&generator::model(ifc_serde::Release::Ifc4, 4, 5));
    let mut document = Document::try_from(model.clone()).unwrap();
    for reference in document.references::<IfcRoot>().collect::<Vec<_>>() {
        document.edit(reference, |root| root.set_name(Some("new".into()))).unwrap();
        let (old, new) = (model.get(reference.id()).unwrap(), document.model().get(reference.id()).unwrap());
        assert_eq!(new.get("Name").unwrap().as_str(), Some("new"));
        let others = old.arguments().iter().zip(new.arguments()).enumerate().filter(|(position, _)| *position != 2);
        others.for_each(|(_, (old, new))| assert_eq!(old, new));
        assert_eq!(new.arguments().iter().count(), old.arguments().iter().count().max(3));
    }
}

fn set_is_lossless<P>()
where
    P: ifc_serde::typed::PropertySet<Release = Marker, Profile = AnyIfcProfileDef> + PartialEq + std::fmt::Debug,
{
    let standard = &ifc_serde::Release::Ifc4.standard_set(P::NAME).unwrap().properties;
    for seed in 0..20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut data = format!("{CIRCLE}#2=IFCPROPERTYSINGLEVALUE('Own',$,IFCLABEL('x'),$);");
        let mut members = vec!["#2".to_owned()];
        for (property, id) in standard.iter().zip(10..) {
            let value = format!("{}({id}.)", property.value_type.unwrap());
            if let Some(value) = rng.choice([Some(value.as_str()), Some("$"), None]).unwrap() {
                let value = value.replace("IfcCountMeasure", "IFCCOUNTMEASURE");
                data += &format!("#{id}=IFCPROPERTYSINGLEVALUE('{}','about',{value},$);", property.name);
                members.push(format!("#{id}"));
            }
        }
        rng.shuffle(&mut members);
        let mut document =
            spf(&format!("{data}#3=IFCPROFILEPROPERTIES('{}','d',({}),#1);", P::NAME, members.join(",")));
        let (profile, before) = (Ref::<IfcCircleProfileDef>::new(1), document.to_string(Format::Json).unwrap());
        let set: P = document.properties(profile).unwrap().unwrap();
        document.attach(profile, &set).unwrap();
        assert_eq!(document.to_string(Format::Json).unwrap(), before);
    }
}

#[test]
fn attaching_any_set_unchanged_changes_no_byte() {
    set_is_lossless::<PsetProfileMechanical>();
    set_is_lossless::<PsetProfileArbitraryDoubleT>();
    set_is_lossless::<PsetProfileArbitraryHollowCore>();
}

#[test]
fn a_changed_property_keeps_its_id_unless_another_set_shares_it() {
    let mut document = spf(&format!(
        "{CIRCLE}#2=IFCPROPERTYSINGLEVALUE('Perimeter','a',IFCPOSITIVELENGTHMEASURE(1.),$);
        #3=IFCPROPERTYSINGLEVALUE('MassPerLength','b',IFCMASSPERLENGTHMEASURE(1.),$);
        #4=IFCPROFILEPROPERTIES('Pset_ProfileMechanical',$,(#2,#3),#1);#5=IFCPROFILEPROPERTIES('Other',$,(#3),#1);"
    ));
    let set =
        PsetProfileMechanical { perimeter: Some(2.0.into()), mass_per_length: Some(3.0.into()), ..Default::default() };
    document.attach(Ref::<IfcCircleProfileDef>::new(1), &set).unwrap();
    let text = crate::support::records(document.model());
    for part in [
        "#2=IFCPROPERTYSINGLEVALUE('Perimeter','a',IFCPOSITIVELENGTHMEASURE(2.)",
        "MEASURE(1.)",
        "(#2,#6)",
        "'b',IFCMASSPERLENGTHMEASURE(3.)",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
}

#[test]
fn a_lenient_reading_names_the_misfits_and_a_repair_clears_them() {
    let mut document = spf("#1=IFCCIRCLEPROFILEDEF(.AREA.,7,$,'wide','more');");
    let reference = Ref::<IfcCircleProfileDef>::new(1);
    assert_eq!(document.get_lenient(reference).unwrap().misfits(), ["ProfileName", "Radius"]);
    document.edit(reference, |circle| circle.profile_name = None).unwrap();
    assert_eq!(crate::support::records(document.model()), "#1=IFCCIRCLEPROFILEDEF(.AREA.,$,$,'wide','more');");
    document
        .edit(reference, |circle| {
            circle.radius = Some(5.0.into());
            circle.identity.forget_misfits();
        })
        .unwrap();
    assert_eq!(document.get(reference).unwrap().to_spf(), CIRCLE);
}

#[test]
fn appends_are_seen_by_every_way_of_looking() {
    let mut document = Document::new();
    let point = |x: f64| IfcCartesianPoint::new([x, 0.0]);
    let first = document.insert(point(0.0));
    let line = document.insert(IfcPolyline::new([first]));
    for n in 1..=20_000 {
        let next = document.insert(point(f64::from(n)));
        document.edit(line, |line| line.points.push(next)).unwrap();
        document.get(next).unwrap();
        if n % 5000 == 1 {
            assert_eq!(document.clone().get(line).unwrap().points.len(), n as usize + 1);
            assert!(document.remove(next).is_err());
        }
    }
    assert_eq!(document.model().get(line.id()).unwrap().follow_all("Points").len(), 20_001);
}

#[test]
fn named_references_resolve_in_a_document_in_either_order() {
    let (parent, mirror) =
        (IfcCircleProfileDef::from_xml(NAMED).unwrap(), IfcMirroredProfileDef::from_xml(MIRROR).unwrap());
    assert_eq!(parent.reference().unwrap().id(), mirror.parent_profile.id());
    let mut document = Document::new();
    let mirror = document.insert(mirror);
    let parent = document.insert(parent);
    assert_eq!(document.get(mirror).unwrap().parent_profile, parent.into());
    assert_eq!(
        document.get(Ref::<IfcCircleProfileDef>::named("profile-a")).unwrap().identity.step_id,
        Some(parent.id())
    );
    let error = document.edit(mirror, |own| own.identity.xml_id = Some("profile-a".into())).unwrap_err();
    assert!(error.message().ends_with("another instance has it"));
    let unaware = IfcMirroredProfileDef::new(IfcProfileTypeEnum::Area, Ref::<AnyIfcProfileDef>::new(parent.id()));
    assert!(document.to_xml(&unaware).contains(r#"<ParentProfile xsi:type="IfcCircleProfileDef" ref="profile-a""#));
}

#[test]
fn the_usual_traits_and_accessors() {
    assert_eq!("area".parse::<IfcProfileTypeEnum>().unwrap().to_string(), "AREA");
    assert!("aria".parse::<IfcProfileTypeEnum>().unwrap_err().message().ends_with("did you mean AREA?"));
    assert!(IfcProfileTypeEnum::Curve < IfcProfileTypeEnum::Area && Ref::<IfcWall>::new(1) < Ref::new(2));
    let id = IfcGloballyUniqueId::generate();
    assert_eq!(id.to_string().parse::<IfcGloballyUniqueId>().unwrap(), id);
    assert!("short".parse::<IfcGloballyUniqueId>().is_err());
    let (label, length) = (IfcValue::from(IfcLabel::from("Oak")), IfcValue::from(IfcLengthMeasure(2.5)));
    assert_eq!(
        (label.as_str(), label.as_f64(), length.as_str(), length.as_f64()),
        (Some("Oak"), None, None, Some(2.5))
    );
    assert_eq!(
        (IfcValue::from(IfcBoolean(true)).as_bool(), IfcValue::from(IfcInteger(3)).as_i64()),
        (Some(true), Some(3))
    );
    assert!(std::error::Error::source(&Document::from_path("no such file").unwrap_err()).is_some());
}
