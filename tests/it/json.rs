//! Our JSON, JSON Lines and community ifcJSON.

use crate::support::{check, fixture, read, records, refused, spf, write};
use ifc_serde::{Format, ReadOptions, Release};
use serde_json::{Value, json};

fn own(data: &str) -> String {
    format!("{{\"format\":\"ifc-serde/1\",\"schema\":\"IFC4\",\"header\":{{}},\"data\":[\n{data}\n]}}")
}

fn community(data: Value) -> String {
    json!({ "type": "ifcJSON", "schemaIdentifier": "IFC4", "data": data }).to_string()
}

#[test]
fn keys_in_any_order_and_numbers_as_javascript_keeps_them() {
    fn through_doubles(value: &mut Value) {
        match value {
            Value::Number(number) => *value = serde_json::from_str(&number.as_f64().unwrap().to_string()).unwrap(),
            Value::Array(items) => items.iter_mut().for_each(through_doubles),
            Value::Object(members) => members.values_mut().for_each(through_doubles),
            _ => {}
        }
    }
    for name in ["wall.ifc", "irregular.ifc"] {
        let model = read(&fixture(name));
        let mut sorted: Value = serde_json::from_str(&write(&model, Format::Json)).unwrap();
        through_doubles(&mut sorted);
        let text = serde_json::to_string_pretty(&sorted).unwrap();
        assert!(text.starts_with("{\n  \"data\""));
        // Only the whole real of an unknown entity has nothing to say that it is one.
        assert_eq!(write(&read(&text), Format::Spf), write(&model, Format::Spf).replace("(1,2.,IFC", "(1,2,IFC"));
    }
}

#[test]
fn hand_written_json() {
    let line =
        r#"{"type":"IfcPolyline","points":[{"type":"IfcCartesianPoint","coordinates":[1,2]},{"ref":"5"}],"pionts":1}"#;
    let expected = "#6=IFCPOLYLINE((#7,#5));#7=IFCCARTESIANPOINT((1.,2.));";
    let model = check(own(line), expected, &["dangling-reference", "unknown-content"]);
    assert!(model.warnings()[1].message.ends_with("did you mean points?"));
    let escapes = r#"{"stepId":1,"type":"IfcMaterial","name":"\ud83d\ude00\/\ud83d"}"#;
    check(own(escapes), r"#1=IFCMATERIAL('\X4\0001F600\X0\/\\ud83d',$,$);", &["broken-escape"]);
}

#[test]
fn no_key_is_passed_over_in_silence() {
    for (value, expected) in [
        (r#"{"x":0,"ref":1}"#, "#1"),
        (r#"{"type":"IfcLabel","value":"a","x":0}"#, "IFCLABEL('a')"),
        (r#"{"type":"IfcLabel","arguments":["a"],"x":0}"#, "IFCLABEL('a')"),
    ] {
        let line = format!(r#"{{"stepId":1,"parts":[{{"type":"A","arguments":[{value}]}}]}}"#);
        check(own(&line), &format!("#1=(A({expected}));"), &["complex-instance", "unknown-content"]);
    }
    check(own(r#"{"stepId":1,"parts":[],"x":0}"#), "#1=();", &["complex-instance", "unknown-content"]);
}

#[test]
fn positional_arguments_neither_hide_nor_lose_values() {
    let material = |members: &str| own(&format!(r#"{{"stepId":1,"type":"IfcMaterial",{members}}}"#));
    for members in [r#""name":"x","arguments":["a","b","c"]"#, r#""arguments":["a","b","c"],"extraArguments":[1]"#] {
        check(material(members), "#1=IFCMATERIAL('a','b','c');", &["unknown-content"]);
    }
    let long = material(r#""argumentCount":9,"arguments":["a","b","c",4]"#);
    check(long, "#1=IFCMATERIAL('a','b','c',4);", &["argument-count"]);
}

#[test]
fn an_xml_id_stays_with_a_record_that_gets_a_fresh_id() {
    let data = r#"{"stepId":1,"type":"Odd"},{"stepId":1,"xmlId":"steel","type":"IfcMaterial","name":"a"}"#;
    let model = check(own(data), "#1=ODD();#2=IFCMATERIAL('a',$,$);", &["duplicate-id", "unknown-entity"]);
    assert_eq!(model.instances().map(|own| own.xml_id()).collect::<Vec<_>>(), [None, Some("steel")]);
}

#[test]
fn a_typed_global_id_keeps_its_type_in_ifcjson() {
    let data = "#1=IFCRELNESTS(IFCLABEL('0000000000000000000001'),$,$,$,$,$);";
    assert_eq!(records(&read(&write(&read(&spf(data)), Format::IfcJson))), data);
}

#[test]
fn a_broken_escape_in_the_header_is_reported() {
    check(own("").replace("{},", r#"{"name":"\ud83d"},"#), "", &["broken-escape"]);
}

#[test]
fn whole_numbers_may_have_a_point() {
    let element = "#1=IFCDERIVEDUNITELEMENT(#1,2);";
    check(
        own(r#"{"stepId":1.0,"type":"IfcDerivedUnitElement","unit":{"ref":1.0},"exponent":2.0}"#),
        element,
        &["reference-type"],
    );
    check(spf("#1=IFCDERIVEDUNITELEMENT($,2.);"), "#1=IFCDERIVEDUNITELEMENT($,2.);", &["wrong-type"]);
}

#[test]
fn errors_say_where() {
    refused(own(r#"{"stepId":1,"type":"IfcMaterial" "name":1}"#), "2:34: expected `,` or `}`, found `\"`");
    refused(own(r#"{"stepId":1}"#), "2:1: #1: this instance has no `type`");
    refused(own(r#"{"stepId":-1,"type":"IfcMaterial"}"#), "2:1: expected an id");
    check(own(r#"{"stepId":1,"type":"IfcMaterial","name":{"a":1}}"#), "#1=IFCMATERIAL($,$,$);", &["unknown-content"]);
    refused(own(r#"{"stepId":1,"type":"A();#2=B"}"#), "is no name of a type");
    refused(own("").replace("/1", "/2"), "upgrade ifc-serde");
    refused(r#"{"name":"package"}"#, "JSON but no IFC model");
}

#[test]
fn json_lines() {
    let model = read(&fixture("wall.ifc"));
    let text = write(&model, Format::JsonLines);
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((lines.len(), &lines[0]["schema"], &lines[1]["stepId"]), (model.len() + 1, &json!("IFC4"), &json!(1)));
    let instances = text.split_once('\n').unwrap().1;
    refused(instances, "lack their envelope");
    assert_eq!(
        records(&ReadOptions::new().release(Release::Ifc4).read(instances.as_bytes()).unwrap()),
        records(&model)
    );
}

#[test]
fn community_files_give_no_phantoms_and_keep_empty_values() {
    let model = read(&fixture("nested.ifcjson"));
    let count = |entity| model.instances().filter(|instance| instance.is_a(entity)).count();
    assert_eq!(
        [count("IfcProductDefinitionShape"), count("IfcRelationship"), count("IfcDimensionalExponents")],
        [1, 1, 0]
    );
    let text = records(&model);
    for part in [
        "IFCWALL('0000000000000000000001'",
        "SET('0000000000000000000003'",
        "IFCREAL(0.)",
        "IFCBOOLEAN(.F.)",
        "IFCLABEL('')",
        "(#1),#",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
    let written = write(&model, Format::IfcJson);
    assert!([r#""value":0.0"#, r#""value":false"#, r#""value":"""#].iter().all(|part| written.contains(part)));
}

#[test]
fn a_relationship_nested_under_each_of_its_objects_is_one() {
    let relationship = json!({ "type": "IfcRelDefinesByType", "globalId": "0000000000000000000009" });
    let wall = |id: &str| json!({ "type": "IfcWall", "globalId": id, "isTypedBy": [relationship] });
    let expected = "#1=IFCWALL('a',$,$,$,$,$,$,$,$);#2=IFCRELDEFINESBYTYPE('0000000000000000000009',$,$,$,(#1,#3),$);#3=IFCWALL('b',$,$,$,$,$,$,$,$);";
    check(community(json!([wall("a"), wall("b")])), expected, &[]);
}

#[test]
fn bad_global_ids_leave_references_unambiguous() {
    let walls = ["0000000000000000000001", "0000000000000000000001", "short"].iter().zip(1..);
    let walls: String = walls.map(|(id, n)| format!("#{n}=IFCWALL('{id}',$,'{n}',$,$,$,$,$,$);")).collect();
    let data = walls + "#4=IFCRELNESTS($,$,$,$,#2,(#3,#1));";
    let text = write(&read(&spf(&data)), Format::IfcJson);
    let parsed: Value = serde_json::from_str(&text).unwrap();
    let ids: std::collections::BTreeSet<_> =
        parsed["data"].as_array().unwrap().iter().map(|own| own["globalId"].as_str().unwrap()).collect();
    assert!(ids.len() == 4 && ids.iter().all(|id| id.len() == 36));
    assert_eq!(records(&read(&text)), data);
}
