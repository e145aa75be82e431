//! Our processing instructions.

use crate::support::{codes, fixture, read, spf, write};
use ifc_serde::{Format, WriteOptions};

#[test]
fn a_second_opening_is_repeated_or_moved() {
    let model = read(&fixture("wall.ifc"));
    for (xsd_valid, elements, warnings) in [(false, 2, 1), (true, 1, 0)] {
        let mut bytes = Vec::new();
        let given = WriteOptions::new(Format::Xml).xsd_valid(xsd_valid).write(&mut bytes, &model).unwrap();
        let text = String::from_utf8(bytes).unwrap();
        assert_eq!((text.matches("<HasOpenings").count(), given.len()), (elements, warnings));
        assert_eq!(text.contains("<?ifc-serde value RelatingBuildingElement #10?>"), xsd_valid);
    }
    assert!(WriteOptions::new(Format::Xml).strict(true).write(Vec::new(), &model).is_err());
}

#[test]
fn edited_elements_win() {
    let text = write(&read(&fixture("wall.ifc")), Format::Xml);
    let link = r#"<IsDefinedBy><IfcRelDefinesByProperties ref="i23" xsi:nil="true"/></IsDefinedBy>"#;
    for (from, to, expected) in [
        ("Mies van der", "Mies", "'Ludwig',('Mies'),"),
        (link, "", "$,(#11),#22);"),
        ("<author>First, Second", "<author>Third", "('Third'),('Office')"),
    ] {
        let model = read(&text.replacen(from, to, 1));
        assert!(write(&model, Format::Spf).contains(expected), "{expected}");
        assert_eq!(codes(&model), ["stale-instruction"]);
    }
    let short = write(&read(&spf("#1=IFCMATERIAL('a');")), Format::Xml).replace("Name=", "Category=\"c\" Name=");
    assert_eq!(read(&short).get(1).unwrap().to_string(), "#1=IFCMATERIAL('a',$,'c');");
}

#[test]
fn a_damaged_instruction_is_reported() {
    let text = write(&read(&fixture("wall.ifc")), Format::Xml);
    for (from, to) in [
        ("value MiddleNames (", "value MiddleNames (("),
        ("order Related", "shuffle Related"),
        ("<IfcPerson", "<?ifc-serde instance #?><IfcPerson"),
    ] {
        assert_eq!(codes(&read(&text.replace(from, to))), ["stale-instruction"]);
    }
}

#[test]
fn text_cannot_end_an_instruction() {
    let text = write(&read(&spf(r"#1=IFCNEW('?><IfcWall/><?x ?\X2\003E\X0\');")), Format::Xml);
    assert!(text.contains(r"<?ifc-serde instance #1=IFCNEW('?\X\3E<IfcWall/><?x ?\X\3E');?>"), "{text}");
}

#[test]
fn a_label_keeps_a_number_that_the_reader_would_not_give_it() {
    let model = read(r#"{"schema":"IFC4","data":[{"stepId":7,"xmlId":"oak","type":"IfcMaterial"}]}"#);
    assert!(write(&model, Format::Xml).contains(r#"<IfcMaterial id="oak"><?ifc-serde id #7?></IfcMaterial>"#));
    crate::invariants::survives(&model);
}
