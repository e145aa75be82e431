//! What real ifcXML files do.

use crate::support::{check, fixture, read, refused, write, xml};
use ifc_serde::{Format, Release, WriteOptions};

const POINT: &str = "#1=IFCCARTESIANPOINT((1.,2.));";

#[test]
fn namespaces_and_prefixes() {
    for (uri, release) in [
        ("http://www.buildingsmart-tech.org/ifcXML/IFC4/final", Release::Ifc4),
        ("http://www.buildingsmart-tech.org/ifc/IFC4/Add2TC1", Release::Ifc4),
        ("https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML", Release::Ifc4),
        ("https://standards.buildingsmart.org/IFC/RELEASE/IFC4_1/FINAL/XML", Release::Ifc4x1),
        ("https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2", Release::Ifc4x3),
    ] {
        let text = format!("<p:ifcXML xmlns:p='{uri}'><p:IfcCartesianPoint id='i1' Coordinates='1 2'/></p:ifcXML>");
        assert_eq!(check(text, POINT, &[]).release(), release);
    }
    check("<ifcXML><IfcCartesianPoint id='i1' Coordinates='1 2'/></ifcXML>", POINT, &["schema-name"]);
}

#[test]
fn the_old_envelope_holds_any_release() {
    let file = |hint: &str, data: &str| {
        format!(
            "<ex:iso_10303_28 xmlns:ex='urn:x'>{hint}<uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x2/FINAL'>{data}</uos></ex:iso_10303_28>"
        )
    };
    let (old, new) = (
        "<IfcPerson id='i1'><Id>a</Id></IfcPerson>",
        "<IfcPerson id='i1'><Identification>a</Identification></IfcPerson>",
    );
    let person = "#1=IFCPERSON('a',$,$,$,$,$,$,$);";
    assert_eq!(check(file("", old), person, &["schema-name"]).schema_name(), "IFC2X2");
    assert_eq!(check(file("<ex:express schema_name='IFC4'/>", new), person, &[]).release(), Release::Ifc4);
    assert_eq!(check(file("", new), person, &["schema-name"]).release(), Release::Ifc4);
}

#[test]
fn references() {
    let line = format!("#2=IFCPOLYLINE((#1,#1));{POINT}");
    let file = |first: &str| {
        xml(&format!(
            "<IfcPolyline id='i2'><Points>{first}<IfcCartesianPoint id='i1' Coordinates='1 2'/></Points></IfcPolyline>"
        ))
    };
    for reference in ["ref='i1'", "href='i1'", "href='#i1' xsi:nil='true'"] {
        check(file(&format!("<IfcCartesianPoint {reference}/>")), &line, &[]);
    }
    check(file("<IfcCartesianPoint ref='i1' Coordinates='3 4'/>"), &line, &["ignored-content"]);
    check(
        file("<IfcCartesianPoint ref='gone'/>"),
        &line.replace("(#1,", "(#3,"),
        &["dangling-reference", "unknown-id"],
    );
}

#[test]
fn content_that_has_no_other_place_is_kept() {
    let line =
        "<IfcPolyline id='i2'><Points><IfcCartesianPoint id='i1' ref='i2' Coordinates='1 2'/></Points></IfcPolyline>";
    check(xml(line), &format!("#2=IFCPOLYLINE((#1));{POINT}"), &["unknown-content"]);
    check(xml(&line.replace('\'', "\"")), &format!("#2=IFCPOLYLINE((#1));{POINT}"), &["unknown-content"]);
    check(xml("<IfcCartesianPoint href='elsewhere' Coordinates='1 2'/>"), POINT, &["unknown-content"]);
    let value = "<NominalValue xsi:type='IfcLabel' ref='i9'>abc</NominalValue>";
    let property = format!("<IfcPropertySingleValue id='i1' Name='a'>{value}</IfcPropertySingleValue>");
    check(xml(&property), "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('abc'),$);", &["unknown-content"]);
    let items = "<IfcLengthMeasure nil='true'>1</IfcLengthMeasure><IfcLengthMeasure>2</IfcLengthMeasure>";
    check(
        xml(&format!("<IfcCartesianPoint id='i1'><Coordinates>{items}</Coordinates></IfcCartesianPoint>")),
        POINT,
        &[],
    );
}

#[test]
fn fresh_ids_never_collide() {
    let data = "<IfcVertexPoint><VertexGeometry xsi:type='IfcCartesianPoint' id='i042' Coordinates='1'/></IfcVertexPoint>\
                <IfcPolyline id='i1'><Points><IfcCartesianPoint ref='i2'/></Points></IfcPolyline>";
    check(xml(data), "#3=IFCVERTEXPOINT(#4);#4=IFCCARTESIANPOINT((1.));#1=IFCPOLYLINE((#2));", &["dangling-reference"]);
}

#[test]
fn labels_and_nil_survive_json() {
    let direct = write(&read(&fixture("nested.ifcxml")), Format::Xml);
    assert!(
        direct.contains(r#"<IfcWall id="wall-1""#)
            && direct.contains(r#"<OwnerHistory xsi:nil="true"/>"#)
            && direct.matches("<?ifc-serde").count() == 1
    );
    assert_eq!(write(&read(&write(&read(&direct), Format::Json)), Format::Xml), direct);
}

#[test]
fn values() {
    let property = |value: &str| {
        xml(&format!(
            "<IfcPropertySingleValue id='i1' Name=' a&#10;'><NominalValue>{value}</NominalValue></IfcPropertySingleValue>"
        ))
    };
    for (value, expected, warnings) in [
        ("<IfcLabel-wrapper>x  y </IfcLabel-wrapper>", "IFCLABEL('x  y ')", &[][..]),
        ("<IfcLabel-wrapper><![CDATA[<&]]>&#10;<!-- --> &lt;</IfcLabel-wrapper>", r"IFCLABEL('<&\X2\000A\X0\ <')", &[]),
        ("<IfcLabel-wrapper/>", "IFCLABEL('')", &[]),
        ("<IfcReal> 2 </IfcReal>", "IFCREAL(2.)", &[]),
        ("<IfcReal-wrapper>0,5</IfcReal-wrapper>", "IFCREAL(0.5)", &["decimal-comma"]),
        ("<IfcReal-wrapper>NaN</IfcReal-wrapper>", "IFCREAL(1.#QNAN)", &["number-range"]),
        ("<IfcReal-wrapper>wide</IfcReal-wrapper>", "IFCREAL('wide')", &["wrong-type"]),
        ("<IfcLogical-wrapper>unknown</IfcLogical-wrapper>", "IFCLOGICAL(.U.)", &[]),
        ("<IfcBinary-wrapper extraBits='7'>80</IfcBinary-wrapper>", "IFCBINARY(\"31\")", &[]),
    ] {
        check(property(value), &format!(r"#1=IFCPROPERTYSINGLEVALUE(' a\X2\000A\X0\',$,{expected},$);"), warnings);
    }
    check(
        xml("<IfcCartesianPoint id='i1' Coordinates='0,5 1,25'/>"),
        "#1=IFCCARTESIANPOINT((0.5,1.25));",
        &["decimal-comma"],
    );
    let unit = "<IfcSIUnit id='i1' UnitType='lengthunit' Name='metre'><Dimensions LengthExponent='1'/></IfcSIUnit>";
    check(xml(unit), "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);", &[]);
    assert_eq!(read(&xml("<header><author/><name> a </name></header>")).header().name, " a ");
}

#[test]
fn attributes_in_any_spelling() {
    check(xml("<IfcMaterial\tid = \"i1\"\nName='\"a\tb>' />"), "#1=IFCMATERIAL('\"a b>',$,$);", &[]);
    check(xml("<IfcMaterial id='i1' Name='a' Name='b'/>"), "#1=IFCMATERIAL('a',$,$);", &["unknown-content"]);
}

#[test]
fn end_tags_after_any_text() {
    for (text, name) in [("a", "a"), ("a&amp;b", "a&b"), ("a<!-- c -->b", "ab"), ("<![CDATA[a]]>b", "ab"), ("", "")] {
        for end in ["</Name>", "</Name\n>"] {
            let input = xml(&format!("<IfcMaterial id='i1'><Name>{text}{end}</IfcMaterial>"));
            check(input, &format!("#1=IFCMATERIAL('{name}',$,$);"), &[]);
        }
    }
    refused(xml("<IfcMaterial><Name>a</Names></IfcMaterial>"), "expected the end of the element `Name`");
    refused(xml("<IfcMaterial a\"b=\"/><IfcMaterial c=\"\"/>"), "expected an attribute");
}

#[test]
fn positions_order_items() {
    let items = "<IfcLengthMeasure ex:pos='10'>2</IfcLengthMeasure><IfcLengthMeasure pos='9'>1</IfcLengthMeasure>";
    check(
        xml(&format!("<IfcCartesianPoint id='i1'><Coordinates>{items}</Coordinates></IfcCartesianPoint>")),
        POINT,
        &[],
    );
}

#[test]
fn inverses_fill_the_explicit_attribute_once() {
    let expected = "#1=IFCWALL($,$,$,$,$,$,$,$,$);#2=IFCRELVOIDSELEMENT($,$,$,$,#1,$);";
    for (inverse, after) in [
        ("<HasOpenings id='i2'/>", ""),
        ("<HasOpenings><IfcRelVoidsElement id='i2'/></HasOpenings>", ""),
        ("<HasOpenings ref='i2'/><HasOpenings ref='i2'/>", "<IfcRelVoidsElement id='i2'/>"),
        (
            "<HasOpenings ref='i2'/>",
            "<IfcRelVoidsElement id='i2'><RelatingBuildingElement ref='i1'/></IfcRelVoidsElement>",
        ),
    ] {
        check(xml(&format!("<IfcWall id='i1'>{inverse}</IfcWall>{after}")), expected, &[]);
    }
    check(xml("<IfcWall id='i1'><HasOpenings ref='i9'/></IfcWall>"), "#1=IFCWALL($,$,$,$,$,$,$,$,$);", &["lost-link"]);
}

#[test]
fn a_set_as_single_elements() {
    let file = |members: &str| xml(&format!("<IfcRelAggregates id='i1'>{members}</IfcRelAggregates>"));
    let expected = |set: &str| format!("#1=IFCRELAGGREGATES($,$,$,$,$,{set});#2=IFCWALL($,$,$,$,$,$,$,$,$);");
    check(file("<RelatedObjects xsi:type='IfcWall' id='i2'/>"), &expected("(#2)"), &[]);
    check(
        file("<RelatedObjects xsi:type='IfcWall' id='i2'/><RelatedObjects ref='i1'/>"),
        &expected("(#2,#1)"),
        &["reference-type"],
    );
}

#[test]
fn rows_are_rebuilt() {
    check(
        xml("<IfcCartesianPointList2D id='i1' CoordList='1 2 3 4'/>"),
        "#1=IFCCARTESIANPOINTLIST2D(((1.,2.),(3.,4.)));",
        &[],
    );
    check(
        xml("<IfcCartesianPointList2D id='i1' CoordList='1 2 3'/>"),
        "#1=IFCCARTESIANPOINTLIST2D(((1.,2.),(3.)));",
        &["row-size"],
    );
    let rows = "<Seq-IfcPositiveInteger-wrapper>1</Seq-IfcPositiveInteger-wrapper><Seq-IfcPositiveInteger-wrapper>2 3</Seq-IfcPositiveInteger-wrapper>";
    let face = format!(
        "<IfcIndexedPolygonalFaceWithVoids id='i1'><InnerCoordIndices>{rows}</InnerCoordIndices></IfcIndexedPolygonalFaceWithVoids>"
    );
    check(xml(&face), "#1=IFCINDEXEDPOLYGONALFACEWITHVOIDS($,((1),(2,3)));", &[]);
    for (knots, size, has_positions, expected) in [
        ("", "arraySize='2 3'", false, "((0.,1.,2.),(3.,4.,5.))"),
        ("", "", true, "((0.,2.,4.),(1.,3.,5.))"),
        ("UDegree='1' UMultiplicities='2 1 2'", "", false, "((0.,1.),(2.,3.),(4.,5.))"),
        ("", "", false, "((0.,1.,2.,3.,4.,5.))"),
    ] {
        let position = |n| if has_positions { format!("pos='{} {}'", n % 2, n / 2) } else { String::new() };
        let items: String = (0..6).map(|n| format!("<IfcReal-wrapper {}>{n}</IfcReal-wrapper>", position(n))).collect();
        let name = "IfcRationalBSplineSurfaceWithKnots";
        let model = read(&xml(&format!("<{name} id='i1' {knots}><WeightsData {size}>{items}</WeightsData></{name}>")));
        assert_eq!(model.get(1).unwrap().get("WeightsData").unwrap().to_string(), expected);
        assert_eq!(model.warnings().iter().any(|warning| warning.code == "row-size"), !expected.contains("),("));
    }
}

#[test]
fn declared_encodings() {
    for name in ["ISO-8859-1", "windows-1252"] {
        let text = format!("<?xml version='1.0' encoding='{name}'?>{}", xml("<IfcMaterial id='i1' Name='ä'/>"));
        check(text.chars().map(|c| c as u8).collect::<Vec<_>>(), r"#1=IFCMATERIAL('\X2\00E4\X0\',$,$);", &[]);
    }
}

#[test]
fn what_the_schema_lacks_is_reported() {
    let data = "<IfcMaterial id='i1' Nmae='a'>\n<Colour><IfcMaterial id='i2'/></Colour>words</IfcMaterial>\n<IfcNew id='i3' Name='b'/>";
    let model = check(
        xml(data),
        "#1=IFCMATERIAL($,$,$);#2=IFCMATERIAL($,$,$);#3=IFCNEW('b');",
        &["unknown-content", "unknown-entity"],
    );
    assert_eq!(
        model.warnings().iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "2:1: #1 IfcMaterial: the attribute `Nmae` has no place here in IFC4 and is kept for ifcXML output only; did you mean Name?",
            "2:1: #1 IfcMaterial: the text `words` has no place here in IFC4 and is left out",
            "3:1: #1 IfcMaterial: the element `Colour` has no place here in IFC4 and is kept for ifcXML output only",
            "4:1: #3: IFC4 has no entity `IFCNEW`",
        ]
    );
}

#[test]
fn other_xml_is_refused() {
    refused(xml("<IfcWall Name=a/>"), "2:10: expected an attribute such as name=\"value\", found `Name=a`");
    refused("<ifc><header/></ifc>", "IfcConvert's XML report");
    refused("<html><body/></html>", "its root is `html`");
    refused(xml("<IfcWall></IfcSlab>"), "2:10: expected the end of the element `IfcWall`, found that of `IfcSlab`");
    for data in ["<IfcMaterial Name='&a;'/>", "<IfcMaterial><Name>&a;</Name></IfcMaterial>"] {
        refused(format!("<!DOCTYPE ifcXML [<!ENTITY a SYSTEM 'secret.txt'>]>{}", xml(data)), "never expanded");
    }
}

#[test]
fn another_namespace() {
    let (model, mut bytes) = (read(&xml("")), Vec::new());
    let uri = "http://www.buildingsmart-tech.org/ifcXML/IFC4/final";
    WriteOptions::new(Format::Xml).namespace(uri).verify(true).write(&mut bytes, &model).unwrap();
    assert!(String::from_utf8(bytes).unwrap().contains(&format!("<ifcXML xmlns=\"{uri}\"")));
    let error = WriteOptions::new(Format::Xml)
        .namespace("http://www.iai-tech.org/ifcXML/IFC2x3/FINAL")
        .write(Vec::new(), &model);
    assert!(error.unwrap_err().message().ends_with("is one of IFC2X3, but the model is IFC4"));
}
