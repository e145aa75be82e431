//! What other programs write, and what they need from us.

use crate::support::{
    case, check_readable, codes, fixture, messages, read, readable, refused, spf, spf_in, write, written, xml,
};
use ifc_serde::{Format, ReadOptions, Release, WriteOptions};

const ADD2: &str = "http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2";

#[test]
fn the_cases_give_their_right_values() {
    let (material, content) = ("#1=IFCMATERIAL('a',$,$);", &["unknown-content"][..]);
    let global = |n| format!("'{n:022}'");
    for (name, expected, warnings) in [
        ("ifc2x2.ifcxml", "#1=IFCMATERIAL('Oak');", &["schema-name"][..]),
        (
            "add1-normal-index.ifcxml",
            "#2=IFCTRIANGULATEDFACESET(#3,((0.,0.,1.)),.F.,((1,2,3)),((1,1,1)));#3=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.,0.,0.),(0.,1.,0.)));",
            &["wrong-type"],
        ),
        ("foreign-namespace.xml", "#1=IFCMATERIAL('Steel',$,$);", content),
        ("xml-id.xml", "#1=IFCMATERIAL('a',$,$);#2=IFCMATERIALLIST((#1));", content),
        (
            "class-attribute.ifcxml",
            &format!(
                "#1=IFCRELAGGREGATES({},$,$,$,$,(#2));#2=IFCBUILDINGSTOREY({},$,$,$,$,$,$,$,$,3.);",
                global(1),
                global(2)
            ),
            &[],
        ),
        (
            "misplaced-instance.ifcxml",
            &format!("#1=IFCPROJECT({},$,$,$,$,$,$,$,$);#2=IFCUNITASSIGNMENT($);", global(1)),
            &["misplaced-instance", "unknown-content"],
        ),
        (
            "pos-on-repeats.xml",
            "#9=IFCPOLYLINE((#1,#2));#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((1.,1.));",
            &[],
        ),
        ("ref-on-value.xml", "#1=IFCCARTESIANPOINT($);#2=IFCMATERIAL($,$,$);", content),
        ("extra-bits.xml", "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCBINARY(\"0FF00\"),$);", content),
        ("stray-controls.xml", material, content),
        ("header-text.xml", material, content),
        ("doctype-default.xml", material, &["ignored-content"]),
        ("two-records-in-instruction.xml", "#1=IFCNEW(1);#2=IFCNEW(2);", &["unknown-entity"]),
        (
            "edited-ref.xml",
            "#1=IFCPOLYLINE((#2,#4));#2=IFCCARTESIANPOINT((0.,0.));#3=IFCCARTESIANPOINT((1.,0.));#4=IFCCARTESIANPOINT((9.,9.));",
            &["stale-instruction"],
        ),
        ("huge-id.ifcxml", "#10000000000000=IFCMATERIAL('Oak',$,$);#1=IFCMATERIAL('Ash',$,$);", &["id-range"]),
        ("bare-uuid.ifcjson", "#1=IFCCARTESIANPOINT((1.,2.));#2=IFCAXIS2PLACEMENT2D(#1,$);", &[]),
        (
            "value-keys.ifcjson",
            "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCBOOLEAN(.T.),$);#2=IFCPROPERTYSINGLEVALUE('b',$,IFCTEXT('oak'),$);",
            &[],
        ),
        ("early-envelope.ifcjson", "#1=IFCPROPERTYSINGLEVALUE('Code',$,IFCLABEL('A1'),$);", &[]),
        ("root-entity.ifcjson", &format!("#1=IFCPROJECT({},$,'P',$,$,$,$,$,$);", global(1)), &["schema-name"]),
        (
            "untyped-object.ifcjson",
            &format!(
                "#1=IFCPROJECT({},$,$,$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);",
                global(1)
            ),
            &[],
        ),
        (
            "nested-list-under-inverse.ifcjson",
            &format!("#1=IFCSPACE({},$,$,$,$,$,$,$,$,$,$);#2=IFCFURNITURE({},$,$,$,$,$,$,$,$);", global(1), global(2)),
            &["lost-link"],
        ),
        (
            "duplicate-keys.json",
            "#1=IFCMATERIAL('a',$,$);#3=IFCMATERIALLIST((#1));#4=IFCPROPERTYSINGLEVALUE('a',$,IFCREAL(1.),$);",
            &["duplicate-key"],
        ),
        ("no-envelope.jsonl", material, &["schema-name"]),
    ] {
        check_readable(case(name), expected, warnings);
    }
    assert_eq!(ifc_serde::from_slice(&case("ifc2x2.ifcxml")).unwrap().schema_name(), "IFC2X2");
    assert_eq!(ifc_serde::from_slice(&case("stray-controls.xml")).unwrap().warnings().len(), 5);
    assert!(ReadOptions::new().release(Release::Ifc4).strict(true).read(&case("no-envelope.jsonl")[..]).is_ok());
    refused(case("unknown-encoding.xml"), "declares the encoding `IBM850`");
}

#[test]
fn instances_in_a_reference_are_kept() {
    let model = ifc_serde::from_slice(&case("reference-with-content.ifcxml")).unwrap();
    assert_eq!(model.get(3).unwrap().to_string(), "#3=IFCPROPERTYSINGLEVALUE('Code',$,IFCLABEL('A1'),$);");
    let data = "<IfcApplication id='i1'/><IfcOwnerHistory id='i2'>\
        <OwningApplication ref='i1'><ApplicationDeveloper id='i3' Name='a'/></OwningApplication></IfcOwnerHistory>";
    let expected = "#1=IFCAPPLICATION($,$,$,$);#2=IFCOWNERHISTORY($,#1,$,$,$,$,$,$);#3=IFCORGANIZATION($,'a',$,$,$);";
    check_readable(xml(data), expected, &["ignored-content"]);
}

#[test]
fn copies_in_ifcjson_are_merged_unless_they_contradict() {
    let model = ifc_serde::from_slice(&case("nested-same-id.ifcjson")).unwrap();
    let first = |instance: ifc_serde::Instance<'_>, name| {
        instance.get(name).unwrap().as_list().unwrap().iter().next().unwrap().as_reference().unwrap()
    };
    let rating = |own| {
        model
            .get(first(model.get(first(own, "HasPropertySets")).unwrap(), "HasProperties"))
            .unwrap()
            .get("NominalValue")
    };
    let ratings: Vec<_> = model
        .instances()
        .filter(|own| own.is_a("IfcWallType"))
        .map(|own| rating(own).unwrap().as_str().unwrap())
        .collect();
    assert_eq!((ratings, codes(&model)), (vec!["F30", "F90"], vec!["duplicate-id"]));

    let list = |rest: &str| {
        format!(r#"{{"type":"IfcMaterialList","materials":[{{"type":"IfcMaterial","globalId":"m"{rest}}}]}}"#)
    };
    let text =
        format!(r#"{{"type":"ifcJSON","schemaIdentifier":"IFC4","data":[{},{}]}}"#, list(""), list(r#","name":"Oak""#));
    check_readable(text, "#1=IFCMATERIALLIST((#2));#2=IFCMATERIAL('Oak',$,$);#3=IFCMATERIALLIST((#2));", &[]);
}

#[test]
fn our_ifcxml_has_the_traits_that_others_need() {
    let text = write(&read(&fixture("wall.ifc")), Format::Xml);
    assert!(text.contains(&format!(r#" xmlns:add2="{ADD2}" xsi:schemaLocation="{ADD2} "#)));
    assert!(text.contains(r#"<HasOpenings xsi:type="IfcRelVoidsElement" ref="#));
    let values = "#1=IFCPROPERTYLISTVALUE('a',$,(IFCLABEL('b'),IFCLABEL('c')),$);";
    let text = write(&read(&spf(values).replace("FILE_NAME(''", "FILE_NAME(' '")), Format::Xml);
    assert!(text.contains("</IfcLabel-wrapper> <IfcLabel-wrapper>") && !text.contains("<name>"), "{text}");
    assert_eq!(read(&text).header().name, " ");
    let old = write(&read(&spf_in("IFC2X3", "")), Format::Xml);
    assert!(old.contains(r#" xsi:schemaLocation="http://www.iai-tech.org/ifcXML/IFC2x3/FINAL https://"#));
}

#[test]
fn our_ifc2x3_has_the_traits_that_xbim_needs() {
    let written = |data: &str| {
        let input = spf_in("IFC2X3", data);
        crate::invariants::holds_for(input.as_bytes());
        write(&read(&input), Format::Xml)
    };
    let of_points = |entity: &str, count: usize| {
        let points: String = (1..=count).map(|id| format!("#{id}=IFCCARTESIANPOINT(({id}.,0.));")).collect();
        let references: Vec<String> = (1..=count).map(|id| format!("#{id}")).collect();
        written(&format!("{points}#99={entity}(({}));", references.join(",")))
    };
    for entity in ["IFCPOLYLINE", "IFCPOLYLOOP"] {
        let long = of_points(entity, 17);
        assert!(long.contains(r#"ref="i1" xsi:nil="true" pos="0"/>"#) && long.contains(r#"pos="16"/></"#), "{long}");
        assert!(!of_points(entity, 16).contains("pos="));
    }
    assert!(!of_points("IFCGEOMETRICSET", 17).contains("pos="), "a set has no order");
    for (data, expected) in [
        ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL(''),$);", "<NominalValue><IfcLabel/></NominalValue>"),
        ("#1=IFCPROPERTYLISTVALUE('a',$,(IFCLABEL(''),IFCLABEL('b')),$);", "<IfcLabel></IfcLabel><IfcLabel>b<"),
        ("#1=IFCMATERIALLAYER($,10.,.U.);", "<IsVentilated><![CDATA[unknown]]></IsVentilated>"),
        ("#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLOGICAL(.U.),$);", "<IfcLogical><![CDATA[unknown]]></IfcLogical>"),
    ] {
        assert!(written(data).contains(expected), "{data}");
    }
}

#[test]
fn a_link_that_only_we_read_is_a_warning() {
    let aspect = |target: &str| read(&spf(&format!("#1={target};#2=IFCSHAPEASPECT((),'a',$,.T.,#1);")));
    let warnings = |model| WriteOptions::new(Format::Xml).write(std::io::sink(), &model).unwrap();
    assert_eq!(warnings(aspect("IFCPRODUCTDEFINITIONSHAPE($,$,())")), []);
    let [warning] = &warnings(aspect("IFCREPRESENTATIONMAP($,$)"))[..] else { panic!("expected one warning") };
    assert_eq!((warning.code, warning.location.attribute), ("private-link", Some("PartOfProductDefinitionShape")));
    assert!(warning.message.contains("the IfcRepresentationMap #1"), "{warning}");

    // Of several members, only the one whose entity lacks the inverse counts.
    let objects = "#1=IFCWALL('a',$,$,$,$,$,$,$,$);#2=IFCWALLTYPE('b',$,$,$,$,$,$,$,$,.SOLIDWALL.);";
    let found = warnings(read(&spf(&format!("{objects}#3=IFCRELDEFINESBYPROPERTIES('c',$,$,$,(#2,#1,#9),$);"))));
    assert_eq!((found.len(), found[0].count), (1, 1));
    assert!(found[0].message.contains("the IfcWallType #2"));
}

#[test]
fn an_empty_attribute_is_unset_and_an_empty_list_is_explicit() {
    let data = "<IfcTriangulatedFaceSet id='i1' CoordIndex='' PnIndex=''/>";
    check_readable(xml(data), "#1=IFCTRIANGULATEDFACESET($,$,$,(),$);", &[]);
    let text = write(&read(&spf("#1=IFCTRIANGULATEDFACESET($,$,$,(),());")), Format::Xml);
    assert!(text.contains(r#"CoordIndex=""><?ifc-serde value PnIndex ()?>"#), "{text}");
    // The prefixes of our first layout are no sign of it.
    let root =
        format!(r#"<ifcXML xmlns="{ADD2}" xmlns:ifc="{ADD2}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">"#);
    for (encoding, expected) in [("utf-8", "$"), ("UTF-8", "()")] {
        let model = read(&format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n{root}\n{data}</ifcXML>"));
        assert_eq!(model.get(1).unwrap().get("PnIndex").unwrap().to_string(), expected);
    }
}

#[test]
fn the_content_picks_the_release_however_late_it_shows() {
    let padding = "<IfcCartesianPoint Coordinates='0 0'/>\n".repeat(20_000);
    let text = xml(&format!("<IfcLocalPlacement id='i1'/>{padding}<IfcRoad id='i2' Name='A1'/>"));
    for model in [read(&text), ifc_serde::from_reader(text.as_bytes()).unwrap()] {
        assert_eq!((model.release(), codes(&model)), (Release::Ifc4x3, vec!["schema-name"]));
        assert_eq!(model.get(2).unwrap().get("Name").unwrap().as_str(), Some("A1"));
    }
    let ours = write(&read(&spf("")), Format::Xml).replace("</ifcXML>", "<IfcRoad id='i2'/></ifcXML>");
    assert_eq!(read(&ours).release(), Release::Ifc4);
    assert_eq!(ReadOptions::new().release(Release::Ifc4).read(text.as_bytes()).unwrap().release(), Release::Ifc4);
}

#[test]
fn attributes_of_earlier_printings_keep_their_positions() {
    let stair = "<IfcStairFlight id='i1' NumberOfRiser='3' NumberOfTreads='2'/>";
    check_readable(xml(stair), "#1=IFCSTAIRFLIGHT($,$,$,$,$,$,$,$,3,2,$,$,$);", &[]);
    let text = "<iso_10303_28><uos configuration='i-ifc2x2'><IfcTextLiteral id='i1'><Literal>a</Literal>\
        <Alignment>left</Alignment><Path>up</Path></IfcTextLiteral></uos></iso_10303_28>";
    assert_eq!(readable(&read(text)), "#1=IFCTEXTLITERAL('a',$,'left',.UP.,$);");
}

#[test]
fn declared_encodings_under_their_aliases() {
    for label in ["cp1251", "windows-1251", "Windows_1251", "win1251"] {
        let text = format!("<?xml version='1.0' encoding='{label}'?>{}", xml("<IfcMaterial id='i1' Name='\u{d1}'/>"));
        check_readable(text.chars().map(|c| c as u8).collect::<Vec<_>>(), "#1=IFCMATERIAL('С',$,$);", &[]);
    }
}

#[test]
fn a_value_of_the_wrong_kind_has_its_nearest_in_the_element() {
    let xml_of = |name| write(&ifc_serde::from_slice(&case(name)).unwrap(), Format::Xml);
    assert!(xml_of("typed-in-plain-slot.ifc").contains(r#"LengthValue="2.5""#));
    let text = xml_of("untyped-in-select.ifc");
    assert!(
        text.contains("<IfcReal-wrapper>12.5<") && text.contains("<IfcPropertySetDefinitionSet-wrapper>"),
        "{text}"
    );
}

#[test]
fn an_id_that_is_no_xs_id_moves_into_an_instruction() {
    let text = write(&ifc_serde::from_slice(&case("numeric-id.xml")).unwrap(), Format::Xml);
    assert!(text.contains(r#"<IfcMaterial id="i1" Name="a"><?ifc-serde label '123'?>"#), "{text}");
    assert_eq!(read(&text).get(1).unwrap().xml_id(), Some("123"));
}

#[test]
fn foreign_xml_is_written_again_with_its_namespace() {
    let data = "<IfcMaterial id='i7' xmlns:v='urn:v' v:a='1&amp;' Extra='2'>\n <Note xmlns='urn:w' ref='i7'>a <b/> c</Note>\n\
        <Colour><IfcMaterial Name='inner'/></Colour></IfcMaterial><IfcNew id='i5' Size='3'><Part ref='i7'/></IfcNew>\
        <v:Top xmlns:v='urn:v'/>";
    let mut model = read(&xml(data));
    model.renumber();
    let (text, warnings) = written(&model, WriteOptions::new(Format::Xml));
    let expected = [
        r#"<IfcMaterial id="i1" xmlns:v="urn:v" v:a="1&amp;" Extra="2"><ns:Note xmlns:ns="urn:w" ref="i1">a <ns:b/> c</ns:Note><Colour><IfcMaterial ref="i2" xsi:nil="true"/></Colour></IfcMaterial>"#,
        r#"<IfcMaterial id="i2" Name="inner"/>"#,
        r#"<IfcNew id="i3" Size="3"><Part ref="i1"/></IfcNew>"#,
        r#"<v:Top xmlns:v="urn:v"/>"#,
        "</ifcXML>",
    ];
    assert_eq!((text.lines().skip(3).collect::<Vec<_>>(), warnings), (expected.to_vec(), vec![]));
    assert_eq!(write(&read(&text), Format::Xml), text);
    for options in [WriteOptions::new(Format::Xml).xsd_valid(true), WriteOptions::new(Format::Json)] {
        let (text, warnings) = written(&model, options);
        assert!(!text.contains("urn:v") && !text.contains("Extra") && warnings == ["foreign-content"], "{text}");
    }
}

#[test]
fn foreign_keys_are_written_again() {
    let lines = [
        r#"{"stepId":1,"type":"IfcMaterial","name":"a","vendor":{"x":[1,2.5,null,"\""],"ref":1}}"#,
        r#"{"stepId":2,"type":"IfcNew","size":3}"#,
    ];
    let model = read(&format!(r#"{{"schema":"IFC4","data":[{}]}}"#, lines.join(",")));
    let (text, warnings) = written(&model, WriteOptions::new(Format::JsonLines));
    assert_eq!(
        (text.lines().skip(1).collect::<Vec<_>>(), warnings),
        (lines.to_vec(), vec![]),
        "{:?}",
        messages(&model)
    );
    assert_eq!(written(&model, WriteOptions::new(Format::IfcJson)).1, ["foreign-content"]);

    let uuid = "00000000-0000-0000-0000-000000000001";
    let new = format!(r#"{{"type":"IfcNew","globalId":"{uuid}","size":3}}"#);
    let model = read(&format!(
        r#"{{"type":"ifcJSON","schemaIdentifier":"IFC4","data":[{new},{{"type":"IfcMaterial","x":1}}]}}"#
    ));
    let (text, warnings) = written(&model, WriteOptions::new(Format::IfcJson).verify(true));
    assert!(text.contains(&new) && text.contains(r#","x":1}"#) && warnings.is_empty(), "{text}");
}

#[test]
fn renumbering_keeps_a_dangling_reference_dangling() {
    let text = spf("#0=IFCMATERIALLIST((#9000000000,#2,#7,#2));#9000000000=IFCMATERIAL('a',$,$);");
    let model = ReadOptions::new().renumber(true).read(text.as_bytes()).unwrap();
    assert_eq!(readable(&model), "#1=IFCMATERIALLIST((#2,#3,#4,#3));#2=IFCMATERIAL('a',$,$);");
    assert_eq!(
        (codes(&model), codes(&read(&text))),
        (vec!["dangling-reference"], vec!["dangling-reference", "id-range"])
    );
}

#[test]
fn new_ids_stay_below_two_to_the_31() {
    let model = read(&xml("<IfcMaterial id='i2147483647'/><IfcMaterial id='i1'/><IfcMaterial id='oak'/>"));
    assert_eq!(model.instances().map(|own| own.id()).collect::<Vec<_>>(), [2147483647, 1, 2]);
    crate::invariants::survives(&model);
}
