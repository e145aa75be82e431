//! The little geometry that rules need.

use crate::model::{Instance, Value};

pub(in crate::validate) type Vector = [f64; 3];

/// Two or three numbers. The third is 0 if it is missing.
pub(in crate::validate) fn of(list: Value<'_>) -> Option<Vector> {
    let mut numbers = list.items().map(Value::as_f64);
    Some([numbers.next()??, numbers.next()??, numbers.next().unwrap_or(Some(0.0))?])
}

pub(in crate::validate) fn normalised(vector: Vector) -> Option<Vector> {
    let length = vector[0].hypot(vector[1]).hypot(vector[2]);
    (length > 0.0 && length.is_finite()).then(|| vector.map(|part| part / length))
}

/// The unit vector of an `IfcDirection`.
pub(in crate::validate) fn direction(instance: Instance<'_>) -> Option<Vector> {
    normalised(of(instance.value("DirectionRatios"))?)
}

/// The unit vector of an `IfcDirection` with three dimensions.
pub(super) fn spatial_direction(instance: Instance<'_>) -> Option<Vector> {
    direction(instance).filter(|_| instance.value("DirectionRatios").items().count() == 3)
}

pub(in crate::validate) fn cross([ax, ay, az]: Vector, [bx, by, bz]: Vector) -> Vector {
    [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]
}
