//! The WHERE rules of the profile definitions.
//!
//! EXPRESS has three truth values, and a rule is broken only when it is false. Every rule here is a conjunction, which
//! is false exactly when one of its terms is. So a rule is a list of terms, and a term with an unset operand is unknown.

use super::dimension::Dimensions;
use crate::model::{Instance, Value};
use crate::schema::Entity;

/// A term of a rule: the attribute that it is about, and why it is false if it is.
pub(super) type Term = (&'static str, Option<String>);

struct Profile<'a>(Instance<'a>);

/// An upper limit and how a message names it.
type Limit = (Option<f64>, String);

impl<'a> Profile<'a> {
    fn number(&self, name: &str) -> Option<f64> {
        self.0.get(name)?.as_f64()
    }

    fn whole(&self, name: &str) -> Limit {
        (self.number(name), name.to_owned())
    }

    fn half(&self, name: &str) -> Limit {
        (self.number(name).map(|value| value / 2.0), format!("half of {name}"))
    }

    fn less(&self, (limit, text): Limit, name: &str) -> Limit {
        (limit.zip(self.number(name)).map(|(limit, value)| limit - value), format!("{text} less {name}"))
    }

    /// Half of what is left of a flange beside the web.
    fn overhang(&self, flange: &str) -> Limit {
        let (width, text) = self.less(self.whole(flange), "WebThickness");
        (width.map(|width| width / 2.0), format!("half of ({text})"))
    }

    fn compare(&self, name: &'static str, (limit, text): Limit, demand: &str, fails: fn(&f64, &f64) -> bool) -> Term {
        let broken = self.number(name).zip(limit).filter(|(value, limit)| fails(value, limit));
        (name, broken.map(|(value, limit)| format!("{value} must be {demand} {text}, which is {limit}")))
    }

    fn below(&self, name: &'static str, limit: Limit) -> Term {
        self.compare(name, limit, "below", f64::ge)
    }

    fn at_most(&self, name: &'static str, limit: Limit) -> Term {
        self.compare(name, limit, "at most", f64::gt)
    }

    /// The instances that an attribute refers to, alone or in an aggregate.
    fn targets(&self, name: &str) -> Vec<Instance<'a>> {
        let mut targets = Vec::new();
        self.0.get(name).into_iter().for_each(|value| value.references(&mut |id| targets.extend(self.0.model.get(id))));
        targets
    }

    fn none_is(&self, name: &'static str, entity: &str) -> Term {
        (
            name,
            self.targets(name)
                .iter()
                .find(|own| own.is_a(entity))
                .map(|own| format!("#{} must not be an {entity}", own.id())),
        )
    }

    fn all_flat(&self, name: &'static str, dimensions: &mut Dimensions) -> Term {
        let solid = self
            .targets(name)
            .into_iter()
            .find_map(|curve| Some((curve.id(), dimensions.of(curve).filter(|&count| count != 2)?)));
        (name, solid.map(|(id, count)| format!("#{id} must have 2 dimensions, not {count}")))
    }

    fn type_is(&self, wanted: &str) -> Term {
        (
            "ProfileType",
            profile_type(self.0).filter(|own| *own != wanted).map(|_| format!("the profile type must be {wanted}")),
        )
    }

    fn types_agree(&self, name: &'static str, model: Option<Instance<'a>>) -> Term {
        let differs =
            |own: &Instance<'a>| profile_type(*own).zip(model.and_then(profile_type)).is_some_and(|(a, b)| a != b);
        let other = self.targets(name).into_iter().find(differs).zip(model);
        (name, other.map(|(own, model)| format!("#{} must have the profile type of #{}", own.id(), model.id())))
    }

    fn count_is(&self, name: &'static str, other: &str, more: usize) -> Term {
        let count = |name| Some(self.0.get(name)?.as_list()?.iter().count());
        let counts = count(name).zip(count(other)).filter(|(own, others)| *own != others + more);
        (
            name,
            counts.map(|(own, others)| {
                format!("expected {} items for the {others} in {other}, found {own}", others + more)
            }),
        )
    }
}

fn profile_type(profile: Instance<'_>) -> Option<&str> {
    if let Value::Enumeration(item) = profile.get("ProfileType")? { Some(item) } else { None }
}

/// The terms of a rule that `entity` declares, or `None` if the rule is not written here.
pub(super) fn terms(
    instance: Instance<'_>,
    entity: &Entity,
    rule: &str,
    dimensions: &mut Dimensions,
) -> Option<Vec<Term>> {
    let p = Profile(instance);
    let name = entity.name.strip_prefix("Ifc")?.replace("ProfileDef", "");
    let both = |term: &dyn Fn(&str) -> Term, names: [&str; 2]| names.map(term).to_vec();
    let (sides, dims) = (["Width", "Depth"], ["XDim", "YDim"]);
    Some(match (name.as_str(), rule) {
        ("ArbitraryClosed", "WR1") => vec![p.all_flat("OuterCurve", dimensions)],
        ("ArbitraryClosed", "WR2") => vec![p.none_is("OuterCurve", "IfcLine")],
        ("ArbitraryClosed", "WR3") => vec![p.none_is("OuterCurve", "IfcOffsetCurve2D")],
        ("ArbitraryOpen", "WR11") if instance.is_a("IfcCenterLineProfileDef") => vec![],
        ("ArbitraryOpen", "WR11") | ("OpenCross", "CorrectProfileType") => vec![p.type_is("CURVE")],
        ("ArbitraryOpen", "WR12") => vec![p.all_flat("Curve", dimensions)],
        ("ArbitraryWithVoids", "WR1") => vec![p.type_is("AREA")],
        ("ArbitraryWithVoids", "WR2") => vec![p.all_flat("InnerCurves", dimensions)],
        ("ArbitraryWithVoids", "WR3") => vec![p.none_is("InnerCurves", "IfcLine")],
        ("AsymmetricIShape", "ValidFlangeThickness") => {
            let sum =
                p.number("BottomFlangeThickness").zip(p.number("TopFlangeThickness")).map(|(bottom, top)| bottom + top);
            let broken = sum.zip(p.number("OverallDepth")).filter(|(sum, depth)| sum >= depth);
            let message = |(sum, depth)| {
                format!("the flanges, together {sum}, must be thinner than OverallDepth, which is {depth}")
            };
            vec![("TopFlangeThickness", broken.map(message))]
        }
        ("AsymmetricIShape", "ValidWebThickness") => {
            both(&|own| p.below("WebThickness", p.whole(own)), ["BottomFlangeWidth", "TopFlangeWidth"])
        }
        ("AsymmetricIShape", "ValidBottomFilletRadius") => {
            vec![p.at_most("BottomFlangeFilletRadius", p.overhang("BottomFlangeWidth"))]
        }
        ("AsymmetricIShape", "ValidTopFilletRadius") => {
            vec![p.at_most("TopFlangeFilletRadius", p.overhang("TopFlangeWidth"))]
        }
        ("CShape", "WR1" | "ValidGirth") => vec![p.below("Girth", p.half("Depth"))],
        ("CShape", "WR2") => both(&|own| p.at_most("InternalFilletRadius", p.half(own)), sides),
        ("CShape", "ValidInternalFilletRadius") => {
            both(&|own| p.at_most("InternalFilletRadius", p.less(p.half(own), "WallThickness")), sides)
        }
        ("CShape", "WR3" | "ValidWallThickness") => both(&|own| p.below("WallThickness", p.half(own)), sides),
        ("CircleHollow", "WR1") => vec![p.below("WallThickness", p.whole("Radius"))],
        ("Composite", "WR1" | "InvariantProfileType") => {
            vec![p.types_agree("Profiles", p.targets("Profiles").first().copied())]
        }
        ("Composite", "WR2" | "NoRecursion") => vec![p.none_is("Profiles", "IfcCompositeProfileDef")],
        ("Derived", "WR1" | "InvariantProfileType") => vec![p.types_agree("ParentProfile", Some(instance))],
        ("IShape", "WR1" | "ValidFlangeThickness") => vec![p.below("FlangeThickness", p.half("OverallDepth"))],
        ("IShape", "WR2" | "ValidWebThickness") => vec![p.below("WebThickness", p.whole("OverallWidth"))],
        ("IShape", "WR3" | "ValidFilletRadius") => {
            [p.overhang("OverallWidth"), p.less(p.half("OverallDepth"), "FlangeThickness")]
                .map(|limit| p.at_most("FilletRadius", limit))
                .to_vec()
        }
        ("LShape", "WR21") => vec![p.below("Thickness", p.whole("Depth"))],
        ("LShape", "WR22") => vec![p.below("Thickness", p.whole("Width"))],
        ("LShape", "ValidThickness") => both(&|own| p.below("Thickness", p.whole(own)), sides),
        ("OpenCross", "CorrespondingSlopeWidths") => vec![p.count_is("Slopes", "Widths", 0)],
        ("OpenCross", "CorrespondingTags") => vec![p.count_is("Tags", "Slopes", 1)],
        ("RectangleHollow", "WR31" | "ValidWallThickness") => both(&|own| p.below("WallThickness", p.half(own)), dims),
        ("RectangleHollow", "WR32" | "ValidOuterRadius") => {
            both(&|own| p.at_most("OuterFilletRadius", p.half(own)), dims)
        }
        ("RectangleHollow", "WR33" | "ValidInnerRadius") => {
            both(&|own| p.at_most("InnerFilletRadius", p.less(p.half(own), "WallThickness")), dims)
        }
        ("RoundedRectangle", "WR31" | "ValidRadius") => both(&|own| p.at_most("RoundingRadius", p.half(own)), dims),
        ("TShape", "WR1" | "ValidFlangeThickness") => vec![p.below("FlangeThickness", p.whole("Depth"))],
        ("TShape", "WR2" | "ValidWebThickness") | ("UShape", "WR22" | "ValidWebThickness") => {
            vec![p.below("WebThickness", p.whole("FlangeWidth"))]
        }
        ("UShape" | "ZShape", "WR21" | "ValidFlangeThickness") => vec![p.below("FlangeThickness", p.half("Depth"))],
        _ => return None,
    })
}

#[test]
fn every_rule_of_every_profile_is_written() {
    for &release in crate::schema::Release::ALL {
        let (schema, mut model) = (release.schema(), crate::model::Model::new(release));
        let family = schema.find_entity("IfcProfileDef").unwrap();
        model.put(1, family.index, &crate::model::Tape::with(|tape| tape.list([])));
        for entity in schema.entities.iter().filter(|entity| family.includes(entity.index)) {
            for rule in entity.rules.iter().map(|rule| rule.name) {
                assert!(
                    terms(model.at(0), entity, rule, &mut Dimensions::default()).is_some(),
                    "{release} {}.{rule}",
                    entity.name
                );
            }
        }
    }
}
