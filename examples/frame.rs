//! A steel frame of three beams, with a T, a U and a twin profile, written as SPF.

use ifc_serde::ifc4::{IfcProfileTypeEnum::Area, sets::*, *};

/// The frame, in millimetres.
pub fn frame() -> ifc_serde::Result<Document> {
    let (mut model, id) = (Document::new(), IfcGloballyUniqueId::generate);
    let origin = model.insert(IfcCartesianPoint::new([0.0, 0.0, 0.0]));
    let world = model.insert(IfcAxis2Placement3D::new(origin));
    let context = model.insert(IfcGeometricRepresentationContext::new(3, world).with_context_type("Model"));
    let length =
        model.insert(IfcSIUnit::new(IfcUnitEnum::Lengthunit, IfcSIUnitName::Metre).with_prefix(IfcSIPrefix::Milli));
    let units = model.insert(IfcUnitAssignment::new([length]));
    let project = IfcProject::new(id()).with_name("Frame").with_units_in_context(units);
    let project = model.insert(project.with_representation_contexts([context]));
    let ground = model.insert(IfcLocalPlacement::new(world));
    let building = model.insert(IfcBuilding::new(id()).with_name("Hall"));
    let storey = model.insert(IfcBuildingStorey::new(id()).with_name("Ground floor").with_object_placement(ground));
    model.insert(IfcRelAggregates::new(id(), project, [building]));
    model.insert(IfcRelAggregates::new(id(), building, [storey]));

    let channel = IfcUShapeProfileDef::new(Area, 200.0, 75.0, 8.5, 11.5);
    let halves = [1.0, -1.0].map(|side| {
        let centre = model.insert(IfcCartesianPoint::new([42.5 * side, 0.0]));
        let outward = model.insert(IfcDirection::new([side, 0.0]));
        let position = model.insert(IfcAxis2Placement2D::new(centre).with_ref_direction(outward));
        model.insert(channel.clone().with_position(position))
    });
    let profiles: [(&str, Ref<AnyIfcProfileDef>); 3] = [
        ("T 200", model.insert(IfcTShapeProfileDef::new(Area, 200.0, 100.0, 8.0, 12.5)).into()),
        ("U 200", model.insert(channel).into()),
        ("2 U 200", model.insert(IfcCompositeProfileDef::new(Area, halves)).into()),
    ];

    let steel = model.insert(IfcMaterial::new("S355").with_category("Steel"));
    let [x, y, z] =
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|axis| model.insert(IfcDirection::new(axis)));
    let (mut beams, span) = (Vec::new(), 6000.0);
    for ((name, profile), offset) in profiles.into_iter().zip([0.0, 2000.0, 4000.0]) {
        let start = model.insert(IfcCartesianPoint::new([0.0, offset, 3000.0]));
        let axes = model.insert(IfcAxis2Placement3D::new(start).with_axis(x).with_ref_direction(y));
        let placement = model.insert(IfcLocalPlacement::new(axes).with_placement_rel_to(ground));
        let solid = model.insert(IfcExtrudedAreaSolid::new(profile, z, span));
        let body = IfcShapeRepresentation::new(context, [solid]).with_representation_identifier("Body");
        let body = model.insert(body.with_representation_type("SweptSolid"));
        let shape = model.insert(IfcProductDefinitionShape::new([body]));
        let beam = IfcBeam::new(id()).with_name(name).with_object_placement(placement).with_representation(shape);
        let beam = model.insert(beam);
        let common = PsetBeamCommon::default().with_load_bearing(true).with_status([PEnumStatus::New]);
        model.attach(beam, &common.with_span(span))?;
        model.attach(beam, &QtoBeamBaseQuantities::default().with_length(span))?;
        beams.push(beam);
    }
    model.insert(IfcRelAssociatesMaterial::new(id(), beams.clone(), steel));
    model.insert(IfcRelContainedInSpatialStructure::new(id(), beams, storey));
    Ok(model)
}

fn main() -> ifc_serde::Result<()> {
    print!("{}", frame()?.to_string(ifc_serde::Format::Spf)?);
    Ok(())
}
