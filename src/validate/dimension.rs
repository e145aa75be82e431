//! The derived attribute `Dim` of curves, which profile rules ask for.

use crate::model::{Instance, Value};
use hashbrown::HashMap;

enum Dim {
    Is(usize),
    /// That of the instance, or the first of those, in this attribute.
    Of(&'static str),
}

/// The first entity that an instance is of decides.
const SOURCES: &[(&str, Dim)] = &[
    ("IfcPolyline", Dim::Of("Points")),
    ("IfcIndexedPolyCurve", Dim::Of("Points")),
    ("IfcCartesianPointList2D", Dim::Is(2)),
    ("IfcCartesianPointList3D", Dim::Is(3)),
    ("IfcLine", Dim::Of("Pnt")),
    ("IfcConic", Dim::Of("Position")),
    ("IfcPlacement", Dim::Of("Location")),
    ("IfcTrimmedCurve", Dim::Of("BasisCurve")),
    ("IfcGradientCurve", Dim::Is(3)),
    ("IfcSegmentedReferenceCurve", Dim::Is(3)),
    ("IfcCompositeCurve", Dim::Of("Segments")),
    ("IfcCompositeCurveSegment", Dim::Of("ParentCurve")),
    ("IfcCurveSegment", Dim::Of("ParentCurve")),
    ("IfcBSplineCurve", Dim::Of("ControlPointsList")),
    ("IfcOffsetCurve2D", Dim::Is(2)),
    ("IfcOffsetCurve3D", Dim::Is(3)),
    ("IfcOffsetCurveByDistances", Dim::Is(3)),
    ("IfcCurveSegment2D", Dim::Is(2)),
    ("IfcPolynomialCurve", Dim::Of("Position")),
    ("IfcPcurve", Dim::Is(3)),
    ("IfcSpiral", Dim::Of("Position")),
    ("IfcPointOnCurve", Dim::Of("BasisCurve")),
    ("IfcPointByDistanceExpression", Dim::Of("BasisCurve")),
    ("IfcPointOnSurface", Dim::Is(3)),
];

/// Remembers what it has found, so that a long chain of curves is walked once and a cycle ends.
#[derive(Default)]
pub(super) struct Dimensions(HashMap<u64, Option<usize>>);

impl Dimensions {
    pub fn of(&mut self, curve: Instance<'_>) -> Option<usize> {
        let mut chain = Vec::new();
        let found = self.walk(curve, &mut chain);
        self.0.extend(chain.into_iter().map(|id| (id, found)));
        found
    }

    fn walk(&mut self, mut instance: Instance<'_>, chain: &mut Vec<u64>) -> Option<usize> {
        loop {
            if let Some(&known) = self.0.get(&instance.id()) {
                return known;
            }
            self.0.insert(instance.id(), None);
            chain.push(instance.id());
            if instance.is_a("IfcCartesianPoint") {
                return Some(instance.get("Coordinates")?.as_list()?.iter().count());
            } else if instance.get("CoefficientsZ").is_some_and(|value| !value.is_absent()) {
                return Some(3);
            }
            match SOURCES.iter().find(|(entity, _)| instance.is_a(entity))?.1 {
                Dim::Is(count) => return Some(count),
                Dim::Of(attribute) => {
                    let value = instance.get(attribute)?;
                    let first = if let Value::List(items) = value { items.first() } else { value };
                    instance = instance.model.get(first.as_reference()?)?;
                }
            }
        }
    }
}
