//! What real files bend, and what is an error.

use super::{XSI, parse, print, survives};
use crate::support::{fixture, read};
use ifc_serde::xsd::{MAX_DEPTH, ifc2x3, ifc4::*};
use serde::Deserialize;

const ADD2: &str = "http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2";

fn document(data: &str) -> String {
    format!(r#"<ifcXML xmlns="{ADD2}" {XSI}>{data}</ifcXML>"#)
}

/// The tree of the text means what the converter reads from it.
#[track_caller]
fn means_the_same(text: &str) -> IfcXml {
    let tree: IfcXml = parse(text);
    survives(&tree);
    let differences = ifc_serde::DiffOptions::new().graph(true).diff(&read(text), &tree.to_model().unwrap());
    assert!(differences.is_empty(), "{differences:?}");
    tree
}

#[test]
fn what_real_files_bend() {
    let void = |id| format!(r#"<IfcRelVoidsElement id="{id}" GlobalId="{id}"/>"#);
    let cell = |ty, pos, value| format!(r#"<Ifc{ty}-wrapper pos="{pos}">{value}</Ifc{ty}-wrapper>"#);
    let cells =
        |ty, cells: &[(&'static str, u8)]| cells.iter().map(|&(pos, value)| cell(ty, pos, value)).collect::<String>();
    for data in [
        // Children in another order.
        r#"<IfcAxis2Placement3D><Axis DirectionRatios="0 0 1"/><Location Coordinates="1 2 3"/></IfcAxis2Placement3D>"#.to_owned(),
        // Repeated, with another element between.
        format!(
            r#"<IfcWall id="w"><HasOpenings ref="a"/><ObjectPlacement xsi:nil="1"/><HasOpenings href="b"/></IfcWall>{}{}"#,
            void("a"),
            void("b")
        ),
        // A container in place of an element, and the other way round.
        format!("<IfcWall><HasOpenings>{}{}</HasOpenings></IfcWall>", void("a"), void("b")),
        r#"<IfcAxis2Placement2D><Location><IfcCartesianPoint/></Location></IfcAxis2Placement2D>"#.to_owned(),
        r#"<IfcPolyline><Points pos="1" Coordinates="1 1"/><Points pos="0" Coordinates="0 0"/></IfcPolyline>"#.to_owned(),
        // Attributes that the XSD leaves to an inverse.
        r#"<IfcSite id="s"/><IfcRelAggregates><RelatingObject ref="s"/></IfcRelAggregates>"#.to_owned(),
        r#"<IfcSite id="s"/><IfcRelDefinesByProperties><RelatedObjects xsi:type="IfcSite" ref="s"/></IfcRelDefinesByProperties>"#.to_owned(),
        // A wrapper for each number.
        format!(
            "<IfcCartesianPointList2D><CoordList>{}</CoordList></IfcCartesianPointList2D>",
            cells("LengthMeasure", &[("1 0", 3), ("0 0", 1), ("0 1", 2), ("1 1", 4)])
        ),
        format!(
            "<IfcIndexedPolygonalFaceWithVoids><InnerCoordIndices>{}</InnerCoordIndices></IfcIndexedPolygonalFaceWithVoids>",
            cells("PositiveInteger", &[("0 0", 1), ("0 1", 2), ("1 0", 3)])
        ),
        "<header><author>A</author><name> </name><author>B</author></header>".to_owned(),
        r#"<IfcProfileDef xsi:type="IfcCircleProfileDef" Radius=" 1E1 " ProfileType="AREA"/>"#.to_owned(),
        r#"<IfcQuantityCount CountValue="3"/><IfcQuantityCount CountValue="3.0"/><IfcQuantityCount CountValue="1e300"/>"#.to_owned(),
        r#"<IfcCartesianPoint Coordinates="1e300 5e-324 -0 1.2345678901234568e18"/>"#.to_owned(),
    ] {
        means_the_same(&document(&data));
    }
    means_the_same(&fixture("xbim.ifcxml"));
}

#[test]
fn any_prefixes_and_every_namespace_of_the_release() {
    let instance = "http://www.w3.org/2001/XMLSchema-instance";
    let points = r#"<a:Points a:cType="list" a:itemType="a:IfcCartesianPoint"><a:IfcCartesianPoint i:nil="true" ref="p"/></a:Points>"#;
    for namespace in [ADD2, "http://www.buildingsmart-tech.org/ifcXML/IFC4/final", &IfcXml::default().namespace] {
        let data = format!(r#"<a:IfcCartesianPoint id="p"/><a:IfcCurve i:type="a:IfcPolyline">{points}</a:IfcCurve>"#);
        let tree =
            means_the_same(&format!(r#"<a:ifcXML xmlns:a="{namespace}" xmlns:i="{instance}">{data}</a:ifcXML>"#));
        assert_eq!(tree.namespace, namespace);
        let again = print(&tree);
        let again = roxmltree::Document::parse(&again).unwrap();
        assert!(again.descendants().skip(1).all(|node| node.tag_name().namespace() == Some(namespace)));
        assert_eq!(again.root_element().lookup_namespace_uri(Some("a")), Some(namespace), "itemType uses it");
    }
    assert_eq!(means_the_same("<ifcXML><IfcMaterial Name='a'/></ifcXML>").namespace, "");
}

#[test]
fn anything_else_is_an_error_with_its_path() {
    for (data, expected) in [
        (r#"<IfcWall id="w" Colour="red"/>"#, "ifcXML/IfcWall#w: the attribute `Colour` has no field in IfcWall"),
        (
            r#"<IfcWall Nmae="a"/>"#,
            "ifcXML/IfcWall[1]: the attribute `Nmae` has no field in IfcWall; did you mean Name?",
        ),
        (r#"<IfcWall xml:id="a"/>"#, "the attribute `xml:id` has no field"),
        ("<IfcWall><Name>a</Name></IfcWall>", "the element `Name` has no field in IfcWall; the XSD has an attribute"),
        ("<IfcWall>text</IfcWall>", "ifcXML/IfcWall[1]: the text `text` has no place here"),
        ("<IfcWall/><IfcWal/>", "ifcXML: the element `IfcWal` is no Entity of IFC4; did you mean IfcWall?"),
        ("<IfcRoad/>", "IFC4X3_ADD2 has it"),
        ("<IfcProduct/>", "needs an xsi:type that says which IfcProduct it is"),
        (r#"<IfcWall xsi:type="IfcDoor"/>"#, "the xsi:type IfcDoor is no IfcWall"),
        (r#"<IfcWall xmlns="urn:other"/>"#, "of the namespace `urn:other`, which is not IFC's"),
        (r#"<IfcWall xmlns:o="urn:other" Name="a" o:Name="b"/>"#, "the attribute `Name` is given twice"),
        (r#"<IfcWall Name="&#1;"/>"#, "U+0001"),
        (r#"<IfcWall PredefinedType="stadnard"/>"#, "found `stadnard`; did you mean standard?"),
        (
            r#"<IfcCartesianPoint Coordinates="0,5"/>"#,
            "Coordinates: expected a number that a double holds, found `0,5`",
        ),
        (r#"<IfcOwnerHistory CreationDate="1.5"/>"#, "expected an integer"),
        (
            r#"<IfcPolyline id="l"><Points><IfcCartesianPoint/><IfcCartesianPoint><Z/></IfcCartesianPoint></Points></IfcPolyline>"#,
            "ifcXML/IfcPolyline#l/Points/IfcCartesianPoint[2]: the element `Z` has no field in IfcCartesianPoint",
        ),
        ("<IfcPolyline><Points><IfcWall/></Points></IfcPolyline>", "`IfcWall` is no IfcCartesianPoint"),
        ("<IfcPolyline><Points/><Points/></IfcPolyline>", "the element `Points` is given twice"),
        (r#"<IfcPolyline><Points size="1"><IfcCartesianPoint/></Points></IfcPolyline>"#, "the attribute `size`"),
        ("<IfcLine><Pnt/><Pnt/></IfcLine>", "the element `Pnt` is given twice"),
        ("<IfcLine><Pnt><IfcCartesianPoint/><IfcCartesianPoint/></Pnt></IfcLine>", "has room for one child, not 2"),
        (
            "<IfcWall><ObjectPlacement><RelativePlacement/></ObjectPlacement></IfcWall>",
            "must hold an IfcAxis2Placement",
        ),
        (r#"<IfcSIUnit><Dimensions LengthExponent="1"/></IfcSIUnit>"#, "the element `Dimensions` has no field"),
        (
            r#"<IfcMeasureWithUnit><ValueComponent><IfcLabel-wrapper a="1"/></ValueComponent></IfcMeasureWithUnit>"#,
            "the attribute `a`",
        ),
        ("<IfcMeasureWithUnit><ValueComponent>3</ValueComponent></IfcMeasureWithUnit>", "the text `3` has no place"),
        (
            r#"<IfcCartesianPointList3D><CoordList><IfcLengthMeasure-wrapper pos="0 0">1</IfcLengthMeasure-wrapper></CoordList></IfcCartesianPointList3D>"#,
            "rows of this size could not be told apart",
        ),
        ("<header><name/><name/></header>", "ifcXML/header: the element `name` is given twice"),
        ("<header><title/></header>", "the element `title` has no field in header"),
    ] {
        let error = quick_xml::de::from_str::<IfcXml>(&document(data)).unwrap_err().to_string();
        assert!(error.contains(expected), "{data}: {error}");
    }
    for (text, expected) in [
        ("<html/>", "this is no ifcXML"),
        (&fixture("road-ifc4x3.ifcxml"), "is one of IFC4X3_ADD2, but these types are those of IFC4"),
    ] {
        let error = quick_xml::de::from_str::<IfcXml>(text).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let error = quick_xml::de::from_str::<IfcWall>(r#"<IfcWall xsi:type="IfcWallStandardCase"/>"#).unwrap_err();
    assert!(error.to_string().contains("AnyIfcWall holds both"), "{error}");
    assert!(quick_xml::de::from_str::<AnyIfcWall>("<html/>").is_err());
}

#[test]
fn ifc2x3_keeps_blank_nil_and_absent_text_apart() {
    use ifc2x3::{Entity, IfcOrganization, IfcXml, Uos};
    let descriptions = [Nillable::Absent, Nillable::Nil, Nillable::Present("".into()), Nillable::Present(" ".into())];
    let organization = |description| Entity::from(IfcOrganization { description, ..Default::default() });
    let uos = Uos { entities: descriptions.map(organization).into(), ..Default::default() };
    let text = survives(&IfcXml { uos: Some(uos), ..Default::default() });
    let inside_nil = text.replace("<IfcOrganization>", "<IfcOrganization xsi:nil='1'>").replace("> <", ">a<");
    assert!(print(&parse::<IfcXml>(&inside_nil)).contains("<Description>a</Description>"));
    assert!(text.contains(r#"<Description xsi:nil="true"/>"#) && text.contains("<Description> </Description>"));
}

#[test]
fn no_mutation_panics_or_changes_the_meaning() {
    let (rng, mut accepted) = (&mut fastrand::Rng::with_seed(9), 0);
    let texts = [fixture("xbim.ifcxml"), print(&IfcXml::from_model(&read(&fixture("wall.ifc"))).unwrap().0)];
    for round in 0..3000 {
        // Whole tags and attributes move, so that the text often stays well formed.
        let mut pieces: Vec<&str> = texts[round % 2].split_inclusive(if round % 4 < 2 { '>' } else { ' ' }).collect();
        let (from, to) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        match rng.u8(..3) {
            0 => _ = pieces.remove(from),
            1 => pieces.insert(to, pieces[from]),
            _ => pieces.swap(from, to),
        }
        let text = pieces.concat();
        if roxmltree::Document::parse(&text).is_ok() && quick_xml::de::from_str::<IfcXml>(&text).is_ok() {
            means_the_same(&text);
            accepted += 1;
        }
    }
    assert!(accepted > 100, "{accepted}");
}

/// A placement that is relative to `depth` others, each inside the one before.
fn chain(depth: usize) -> IfcLocalPlacement {
    let nest = |inner: IfcLocalPlacement, _| IfcLocalPlacement { placement_rel_to: inner.into(), ..Default::default() };
    (0..depth).fold(IfcLocalPlacement::default(), nest)
}

#[test]
fn nesting_has_a_limit_and_needs_little_stack() {
    let work = || {
        let read = |text: &str| {
            let mut deserializer = quick_xml::de::Deserializer::from_str(text);
            deserializer.recursion_limit(usize::MAX);
            IfcLocalPlacement::deserialize(&mut deserializer)
        };
        let deepest = chain(MAX_DEPTH - 1);
        assert!(read(&print(&deepest)).unwrap() == deepest);
        assert!(format!("{deepest:#?}").len() > MAX_DEPTH);
        assert!(quick_xml::de::from_str::<IfcLocalPlacement>(&print(&deepest)).is_err(), "quick-xml has its own limit");

        let open = r#"<PlacementRelTo xsi:type="IfcLocalPlacement">"#.repeat(MAX_DEPTH);
        let error = read(&format!("<IfcLocalPlacement>{open}")).unwrap_err().to_string();
        assert!(error.contains("nested more than 512 deep") && error.len() < 500, "{error}");

        let mut deep = chain(100_000);
        assert!(deep.clone() == deep && deep != chain(99_999));
        assert!(quick_xml::se::to_string(&deep).unwrap_err().to_string().contains("nested more than"));
        assert!(serde_json::to_string(&deep).is_err() && format!("{deep:?}").contains(".."));
        let mut count = 0;
        deep.visit_mut(|_| count += 1);
        assert_eq!((count, deep.instances().count()), (100_001, 100_001));
    };
    std::thread::Builder::new().stack_size(256 * 1024).spawn(work).unwrap().join().unwrap();
}
