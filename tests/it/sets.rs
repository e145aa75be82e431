//! Every standard property and quantity set as a struct.
#![allow(dead_code, reason = "the example has a `main`")]

#[path = "../../examples/frame.rs"]
mod frame;

use crate::generator;
use crate::support::{read, records, spf, spf_in, write};
use ifc_serde::typed::{Document, PropertySet, Ref, ReleaseMarker};
use ifc_serde::{Format, Model, PropertyKind, Release, Result, StandardSet, ifc2x3, ifc4, ifc4x3};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value as Json, json};

/// A set's struct, seen without its type. Each call takes the id of an owner.
struct Set<R> {
    name: &'static str,
    schema: fn() -> schemars::Schema,
    applies: fn(&Document<R>, u64) -> bool,
    /// The JSON of the struct that some JSON gives.
    parse: fn(Json) -> Option<Json>,
    attach: fn(&mut Document<R>, u64, Json) -> Result<u64>,
    /// The JSON of the struct, and the errors for what it cannot hold.
    read: fn(&Document<R>, u64) -> (Json, Vec<ifc_serde::Error>),
}

fn set<P: PropertySet + Serialize + DeserializeOwned + schemars::JsonSchema>() -> Set<P::Release> {
    Set {
        name: P::NAME,
        schema: || schemars::SchemaGenerator::default().into_root_schema_for::<P>(),
        applies: |document, id| document.cast::<P::Profile>(Ref::<P::Profile>::new(id)).is_some(),
        parse: |json| serde_json::from_value::<P>(json).ok().map(|set| json!(set)),
        attach: |document, id, json| {
            document.attach(Ref::new(id), &serde_json::from_value::<P>(json).unwrap()).map(Ref::id)
        },
        read: |document, id| {
            document.properties_lenient::<P>(Ref::new(id)).map(|(set, misfits)| (json!(set), misfits)).unwrap()
        },
    }
}

macro_rules! each {
    ($($name:ident),* $(,)?) => { vec![$(set::<$name>()),*] };
}

fn of_ifc2x3() -> Vec<Set<ifc2x3::Marker>> {
    use ifc2x3::sets::*;
    include!("generated/ifc2x3_sets.rs")
}

fn of_ifc4() -> Vec<Set<ifc4::Marker>> {
    use ifc4::sets::*;
    include!("generated/ifc4_sets.rs")
}

fn of_ifc4x3() -> Vec<Set<ifc4x3::Marker>> {
    use ifc4x3::sets::*;
    include!("generated/ifc4x3_sets.rs")
}

/// A value for each property whose name has this prefix: the first of some that `accepts` takes.
fn sample(model: &Model, standard: &StandardSet, schema: &Json, prefix: &str, accepts: &dyn Fn(Json) -> bool) -> Json {
    let letters = |name: &str| name.replace('_', "").to_lowercase();
    let values =
        [json!(0.5), json!(1), json!("a"), json!(true), json!([1.5, 2.5]), json!({ "type": "IfcLabel", "value": "a" })];
    let mut sample = json!({});
    for property in &standard.properties {
        let Some(name) = property.name.strip_prefix(prefix).filter(|name| !name.contains('/')) else { continue };
        let key = schema["properties"].as_object().unwrap().keys().find(|key| letters(key) == letters(name)).unwrap();
        let accepts = |value: Json| accepts(json!({ key: value }));
        let candidates: Vec<Json> = match property.kind {
            PropertyKind::Enumerated => vec![json!(property.items)],
            PropertyKind::List => values.iter().map(|value| json!([value, value])).collect(),
            PropertyKind::Bounded => values.iter().map(|value| json!({ "lower": value, "upper": value })).collect(),
            PropertyKind::Table => values.iter().flat_map(|x| values.iter().map(move |y| json!([[x, y]]))).collect(),
            PropertyKind::Reference => {
                vec![json!({ "ref": model.by_type(property.value_type.unwrap()).unwrap()[0].id() })]
            }
            PropertyKind::Complex => {
                let inner = &schema["properties"][key];
                let inner = if inner["anyOf"].is_array() { &inner["anyOf"][0] } else { inner };
                vec![self::sample(model, standard, inner, &format!("{}/", property.name), &accepts)]
            }
            _ => values.to_vec(),
        };
        let value = candidates.into_iter().find(|value| accepts(value.clone()));
        sample[key] = value.unwrap_or_else(|| panic!("{}.{}", standard.name, property.name));
    }
    sample
}

fn every_set_survives<R: ReleaseMarker>(sets: &[Set<R>]) {
    let standards = R::RELEASE.standard_sets();
    assert!(sets.iter().map(|set| set.name).eq(standards.iter().map(|set| set.name)));
    let mut document = Document::<R>::try_from(read(&generator::plain(R::RELEASE, 1))).unwrap();
    let holders = [
        "IfcObjectDefinition",
        "IfcMaterial",
        "IfcMaterialDefinition",
        if R::RELEASE == Release::Ifc2x3 { "" } else { "IfcProfileDef" },
    ];
    let instances = document.instances().map(|instance| {
        (instance.id(), instance.entity().to_owned(), holders.iter().any(|holder| instance.is_a(holder)))
    });
    let (instances, mut cases, mut ownerless): (Vec<_>, _, _) = (instances.collect(), Vec::new(), Vec::new());
    let last_old = instances.iter().map(|(id, ..)| *id).max();
    for (set, standard) in sets.iter().zip(standards) {
        // Programs may already attach these to any profile.
        let is_for_any_profile = set.name.starts_with("Pset_ProfileArbitrary");
        for (id, entity, can_hold) in &instances {
            let applies = if is_for_any_profile { entity.contains("ProfileDef") } else { standard.applies_to(entity) };
            assert_eq!((set.applies)(&document, *id), *can_hold && applies, "{} on {entity}", set.name);
        }
        let schema = (set.schema)().to_value();
        let sample = sample(&document, standard, &schema, "", &|json| (set.parse)(json).is_some());
        let sample = (set.parse)(sample).unwrap();
        let owner =
            instances.iter().find(|(_, entity, can_hold)| *can_hold && standard.applies_to(entity)).map(|own| own.0);
        cases.push(json!({ "name": set.name, "owner": owner, "schema": schema, "sound": [sample], "spoilt": [{ "nothing": 1 }] }));
        let Some(owner) = owner else {
            ownerless.push(set.name);
            continue;
        };
        (set.attach)(&mut document, owner, sample.clone()).unwrap_or_else(|error| panic!("{}: {error}", set.name));
        let (back, misfits) = (set.read)(&document, owner);
        assert!(back == sample && misfits.is_empty(), "{}\n{sample}\n{back}\n{misfits:?}", set.name);
    }
    assert_eq!(ownerless, [""; 0]);
    let findings = ifc_serde::validate(&document).findings;
    let new: Vec<_> =
        findings.iter().filter(|finding| finding.location.instance > last_old).map(ToString::to_string).collect();
    assert_eq!(new, [""; 0]);
    assert_eq!(reattach_all(&mut document, sets).misfits, 0);
    // `.ci/sets.py` judges the JSON by the schemas, and has IfcOpenShell read the model.
    let path = |name: &str| format!("{}/sets-{}.{name}", env!("CARGO_TARGET_TMPDIR"), R::RELEASE);
    std::fs::write(path("json"), json!(cases).to_string()).unwrap();
    std::fs::write(path("ifc"), write(&document, Format::Spf)).unwrap();
}

#[test]
fn every_set_of_ifc2x3_survives() {
    every_set_survives(&of_ifc2x3());
}

#[test]
fn every_set_of_ifc4_survives() {
    every_set_survives(&of_ifc4());
}

#[test]
fn every_set_of_ifc4x3_survives() {
    every_set_survives(&of_ifc4x3());
}

#[derive(Debug, Default)]
struct Counts {
    sets: usize,
    /// The sets with a property that their struct cannot hold.
    misfits: usize,
    /// The sets on an entity that they do not apply to.
    misplaced: usize,
}

/// Reads each standard set of each instance and attaches it again, which must change no byte.
fn reattach_all<R: ReleaseMarker>(document: &mut Document<R>, sets: &[Set<R>]) -> Counts {
    let (before, mut found, mut counts) = (write(document, Format::Json), Vec::new(), Counts::default());
    for entity in ["IfcObjectDefinition", "IfcMaterial", "IfcProfileDef"] {
        for instance in document.by_type(entity).unwrap() {
            let standard =
                instance.property_sets().into_iter().filter_map(|own| sets.iter().find(|set| set.name == own.name));
            found.extend(standard.map(|set| (instance.id(), set)));
        }
    }
    for (owner, set) in found {
        if !(set.applies)(document, owner) {
            counts.misplaced += 1;
            continue;
        }
        let (json, misfits) = (set.read)(document, owner);
        (set.attach)(document, owner, json).unwrap_or_else(|error| panic!("{}: {error}", set.name));
        counts.sets += 1;
        counts.misfits += usize::from(!misfits.is_empty());
    }
    assert!(write(document, Format::Json) == before);
    counts
}

#[test]
#[ignore = "it needs models, whose paths are the lines of the file that IFC_MODELS names; `.ci/sets.py` gives the corpus"]
fn attaching_the_sets_of_real_models_again_changes_no_byte() {
    let paths = std::fs::read_to_string(std::env::var("IFC_MODELS").unwrap()).unwrap();
    let (sets, mut total) = ((of_ifc2x3(), of_ifc4(), of_ifc4x3()), Counts::default());
    for path in paths.lines() {
        let model = ifc_serde::from_path(path).unwrap();
        let counts = match model.release() {
            Release::Ifc2x3 => reattach_all(&mut model.try_into().unwrap(), &sets.0),
            Release::Ifc4 => reattach_all(&mut model.try_into().unwrap(), &sets.1),
            Release::Ifc4x3 => reattach_all(&mut model.try_into().unwrap(), &sets.2),
            _ => continue,
        };
        total.sets += counts.sets;
        total.misfits += counts.misfits;
        total.misplaced += counts.misplaced;
    }
    println!("{total:?}");
    assert!(total.sets > 0);
}

/// Two walls that share a set and a type, which has a set too.
const WALLS: &str = "#1=IFCWALL('a',$,$,$,$,$,$,$,$);#2=IFCWALL('b',$,$,$,$,$,$,$,$);\
    #3=IFCPROPERTYSINGLEVALUE('FireRating','kept',IFCTEXT('EI 30'),$);#4=IFCPROPERTYSINGLEVALUE('Own',$,IFCLABEL('x'),$);\
    #5=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCLABEL('yes'),$);#6=IFCPROPERTYSET('c',$,'Pset_WallCommon',$,(#3,#4,#5));\
    #7=IFCRELDEFINESBYPROPERTIES('d',$,$,$,(#1,#2),#6);\
    #8=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('EI 60'),$);#9=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.T.),$);\
    #10=IFCPROPERTYSET('e',$,'Pset_WallCommon',$,(#8,#9));#11=IFCWALLTYPE('f',$,$,$,$,(#10),$,$,$,.SHEAR.);\
    #12=IFCRELDEFINESBYTYPE('g',$,$,$,(#1,#2),#11);";

#[test]
fn an_edit_changes_one_element_and_keeps_what_the_struct_cannot_hold() {
    use ifc4::{IfcWall, sets::PsetWallCommon};
    let (mut document, wall) = (spf(WALLS).parse::<ifc4::Document>().unwrap(), Ref::<IfcWall>::new(1));
    let shown = |document: &Model, id| {
        let set = document.by_id(id).unwrap().property_sets().remove(0);
        set.properties.iter().map(|property| format!("{}={} ", property.name(), property.value())).collect::<String>()
    };
    let others = (shown(&document, 2), shown(&document, 11));
    let error = document.properties::<PsetWallCommon>(wall).unwrap_err();
    assert!(
        error.to_string().contains("#5 IfcPropertySingleValue: the property LoadBearing must be an IfcBoolean"),
        "{error}"
    );
    let (Some(mut set), misfits) = document.properties_lenient::<PsetWallCommon>(wall).unwrap() else {
        panic!("no set")
    };
    assert_eq!((json!(set), misfits.len()), (json!({ "fireRating": "EI 30", "isExternal": true }), 1));

    (set.fire_rating, set.is_external) = (Some("EI 90".into()), Some(false.into()));
    document.attach(wall, &set).unwrap();
    assert_eq!(shown(&document, 1), "FireRating=EI 90 IsExternal=false Own=x LoadBearing=yes ");
    assert!(records(&document).contains("'kept',IFCLABEL('EI 90')"));
    document.attach(wall, &PsetWallCommon { load_bearing: Some(true.into()), ..Default::default() }).unwrap();
    // What the type has does not come back in place of what was removed.
    assert_eq!(shown(&document, 1), "FireRating= IsExternal= Own=x LoadBearing=true ");
    assert_eq!(document.properties(wall).unwrap(), Some(PsetWallCommon::default().with_load_bearing(true)));
    document.detach::<PsetWallCommon>(wall).unwrap();
    assert_eq!(shown(&document, 1), "FireRating=EI 60 IsExternal=true ");
    assert_eq!((shown(&document, 2), shown(&document, 11)), others);
    assert!(!records(&document).contains("EI 90"), "a property that nothing has is removed");
}

#[test]
fn a_copy_keeps_what_describes_its_original() {
    let links = "#20=IFCDOCUMENTREFERENCE($,'d',$,$,$);#21=IFCRELASSOCIATESDOCUMENT('h',$,$,$,(#6),#20);\
        #22=IFCEXTERNALREFERENCERELATIONSHIP($,$,#20,(#3,#9));";
    let mut document: ifc4::Document = spf(&format!("{WALLS}{links}")).parse().unwrap();
    let rating: &String = &"EI 90".into();
    let changed = ifc4::sets::PsetWallCommon::default().with_fire_rating(rating).with_is_external(false);
    let set = document.attach(Ref::<ifc4::IfcWall>::new(1), &changed).unwrap().id();
    let id_of = |name| document.by_id(1).unwrap().property("Pset_WallCommon", name).unwrap().instance().id();
    let lists = [format!("(#6,#{set})"), format!("(#3,#9,#{},#{})", id_of("FireRating"), id_of("IsExternal"))];
    assert!(lists.iter().all(|list| records(&document).contains(list)), "{}", records(&document));
}

#[test]
fn a_set_without_properties_goes_and_its_owner_stays() {
    use ifc4::{IfcMaterial, IfcWall, sets::*};
    let own = "#13=IFCPROPERTYSINGLEVALUE('Combustible',$,IFCBOOLEAN(.T.),$);\
        #14=IFCPROPERTYSET('h',$,'Pset_WallCommon',$,(#13));#15=IFCRELDEFINESBYPROPERTIES('i',$,$,$,(#1),#14);";
    let (mut document, wall) =
        (spf(&format!("{WALLS}{own}")).parse::<ifc4::Document>().unwrap(), Ref::<IfcWall>::new(1));
    document.attach(wall, &PsetWallCommon::default().with_fire_rating("EI 30").with_is_external(true)).unwrap();
    assert_eq!(records(&document), WALLS);

    let (mut document, steel) = (ifc4::Document::new(), PsetMaterialCommon::default().with_mass_density(7850.0));
    let material = document.insert(IfcMaterial::new("Steel"));
    document.attach(material, &steel).unwrap();
    document.detach::<PsetMaterialCommon>(material).unwrap();
    assert_eq!(records(&document), "#1=IFCMATERIAL('Steel',$,$);");
}

#[test]
fn a_changed_quantity_loses_its_formula_and_an_inherited_one_stays() {
    use ifc4::{IfcWall, sets::QtoWallBaseQuantities};
    let data = "#1=IFCWALL('a',$,$,$,$,$,$,$,$);#2=IFCQUANTITYLENGTH('Length',$,$,6.,'2*3');\
        #3=IFCELEMENTQUANTITY('b',$,'Qto_WallBaseQuantities',$,$,(#2));\
        #4=IFCWALLTYPE('c',$,$,$,$,(#3),$,$,$,.SHEAR.);#5=IFCRELDEFINESBYTYPE('d',$,$,$,(#1),#4);";
    let (mut document, wall) = (spf(data).parse::<ifc4::Document>().unwrap(), Ref::<IfcWall>::new(1));
    let error = document.attach(wall, &QtoWallBaseQuantities::default().with_width(1.0)).unwrap_err();
    assert!(error.message().contains("Length cannot be removed") && records(&document) == data, "{error}");
    document.attach(wall, &QtoWallBaseQuantities::default().with_length(7.0)).unwrap();
    assert!(records(&document).starts_with(data) && records(&document).contains("('Length',$,$,7.,$)"));
}

#[test]
fn a_refused_set_changes_nothing() {
    use ifc2x3::sets::{Bounded, PsetAirTerminalTypeCommon, PsetWallCommon};
    let data = "#1=IFCWALL('a',$,$,$,$,$,$,$);#2=IFCFLOWTERMINAL('b',$,$,$,$,$,$,$);";
    let mut document: ifc2x3::Document = spf_in("IFC2X3", data).parse().unwrap();
    let (wall, terminal) = (Ref::<ifc2x3::IfcWall>::new(1), Ref::<ifc2x3::IfcFlowTerminal>::new(2));
    let common = PsetWallCommon { is_external: Some(true.into()), ..Default::default() };
    let range = Some(Bounded { set_point: Some(1.0.into()), ..Default::default() });
    for (result, expected) in [
        (document.attach(wall, &common), "needs an IfcOwnerHistory"),
        (document.attach(wall, &PsetWallCommon::default()), "needs at least one property"),
        (document.attach(Ref::<ifc2x3::IfcWall>::new(2), &common), "expected IfcWall, found IfcFlowTerminal"),
        (
            document.attach(terminal, &PsetAirTerminalTypeCommon { air_flowrate_range: range, ..Default::default() }),
            "cannot have a SetPointValue in IFC2X3",
        ),
    ] {
        let error = result.unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
    assert_eq!(records(&document), data);
}

#[test]
fn a_complex_property_changes_member_by_member() {
    let set = of_ifc4().into_iter().find(|set| set.name == "Pset_MaterialWoodBasedBeam").unwrap();
    let data = "#1=IFCMATERIAL('a',$,$);#2=IFCPROPERTYSINGLEVALUE('Own',$,IFCLABEL('x'),$);\
        #3=IFCPROPERTYSINGLEVALUE('YoungModulus',$,IFCMODULUSOFELASTICITYMEASURE(1.),$);\
        #4=IFCCOMPLEXPROPERTY('InPlane',$,'use',(#2,#3));#5=IFCMATERIALPROPERTIES('Pset_MaterialWoodBasedBeam',$,(#4),#1);";
    let mut document: ifc4::Document = spf(data).parse().unwrap();
    let changed = json!({ "inPlane": { "shearModulus": 2.0 } });
    (set.attach)(&mut document, 1, changed.clone()).unwrap();
    assert_eq!((set.read)(&document, 1).0, changed);
    assert!(
        records(&document).contains("#4=IFCCOMPLEXPROPERTY('InPlane',$,'use',(#2,#6));")
            && document.get_lenient(Ref::<ifc4::Instance>::new(3)).is_err()
    );
}

#[test]
fn the_frame_is_valid_and_short() {
    let document = frame::frame().unwrap();
    assert_eq!(ifc_serde::validate(&document).findings, []);
    assert!(include_str!("../../examples/frame.rs").lines().count() <= 70);
    // `.ci/typed.py` has IfcOpenShell check and mesh it.
    document.to_path(format!("{}/frame.ifc", env!("CARGO_TARGET_TMPDIR"))).unwrap();
}
