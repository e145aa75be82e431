//! The WHERE rules of defined types.

use crate::model::Value;
use crate::schema::{Condition, Release, Rule, Schema};
use std::ops::{Bound, RangeBounds};

/// What the rule demands, if the value breaks it.
pub(super) fn of_type(schema: &Schema, rule: &Rule, value: Value<'_>) -> Option<String> {
    match &rule.condition {
        Condition::Range(low, high) => {
            value.as_f64().filter(|number| !number.is_nan() && !(*low, *high).contains(number)).map(|_| {
                let limit = |bound: &Bound<f64>, included, excluded| match bound {
                    Bound::Included(limit) => Some(format!("{included} {limit}")),
                    Bound::Excluded(limit) => Some(format!("{excluded} {limit}")),
                    Bound::Unbounded => None,
                };
                [limit(low, "at least", "above"), limit(high, "at most", "below")]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>()
                    .join(" and ")
            })
        }
        Condition::OneOf(items) => {
            value.as_str().filter(|text| !items.contains(text)).map(|_| format!("one of {}", items.join(", ")))
        }
        _ => compound_angle(schema, rule.name, value).map(String::from),
    }
}

/// The rules of `IfcCompoundPlaneAngleMeasure`: degrees, minutes, seconds and perhaps millionths.
fn compound_angle(schema: &Schema, rule: &str, value: Value<'_>) -> Option<&'static str> {
    let counted = if schema.release == Release::Ifc2x3 { 3 } else { 4 };
    let parts: Vec<f64> = value.items().take(counted).map(Value::as_f64).collect::<Option<_>>()?;
    let (holds, demand) = match rule {
        "WR1" => ((-360.0..360.0).contains(parts.first()?), "an angle whose degrees are from -360 to 359"),
        "WR2" => ((-60.0..60.0).contains(parts.get(1)?), "an angle whose minutes are from -60 to 59"),
        "WR3" => ((-60.0..60.0).contains(parts.get(2)?), "an angle whose seconds are from -60 to 59"),
        "MinutesInRange" => (parts.get(1)?.abs() < 60.0, "an angle with fewer than 60 minutes"),
        "SecondsInRange" => (parts.get(2)?.abs() < 60.0, "an angle with fewer than 60 seconds"),
        "MicrosecondsInRange" => (parts.get(3)?.abs() < 1e6, "an angle with fewer than a million millionths"),
        "WR4" | "ConsistentSign" => (
            parts.iter().all(|&part| part >= 0.0) || parts.iter().all(|&part| part <= 0.0),
            "an angle whose parts have one sign",
        ),
        _ => return None,
    };
    (!holds).then_some(demand)
}
