//! The little geometry that jobs need.

use crate::model::{Instance, Value};

pub(crate) type Vector = [f64; 3];

/// Two or three numbers. The third is 0 if it is missing.
pub(crate) fn of(list: Value<'_>) -> Option<Vector> {
    let mut numbers = list.items().map(Value::as_f64);
    Some([numbers.next()??, numbers.next()??, numbers.next().unwrap_or(Some(0.0))?])
}

pub(crate) fn normalised(vector: Vector) -> Option<Vector> {
    let length = vector[0].hypot(vector[1]).hypot(vector[2]);
    (length > 0.0 && length.is_finite()).then(|| vector.map(|part| part / length))
}

/// The unit vector of an `IfcDirection`.
pub(crate) fn direction(instance: Instance<'_>) -> Option<Vector> {
    normalised(of(instance.value("DirectionRatios"))?)
}

/// The unit vector of an `IfcDirection` with three dimensions.
pub(crate) fn spatial_direction(instance: Instance<'_>) -> Option<Vector> {
    direction(instance).filter(|_| instance.value("DirectionRatios").items().count() == 3)
}

pub(crate) fn cross([ax, ay, az]: Vector, [bx, by, bz]: Vector) -> Vector {
    [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx]
}

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The sum of the vectors, each times its factor.
pub(crate) fn sum<const N: usize>(terms: [(f64, Vector); N]) -> Vector {
    std::array::from_fn(|axis| terms.iter().map(|(factor, vector)| factor * vector[axis]).sum::<f64>() + 0.0)
}

/// The origin and the three axes of an `IfcAxis2Placement`.
pub(crate) fn frame(placement: Instance<'_>) -> Option<[Vector; 4]> {
    let given = |name, default| placement.follow(name).map_or(Some(default), direction);
    let (origin, z) = (of(placement.follow("Location")?.value("Coordinates"))?, given("Axis", [0.0, 0.0, 1.0])?);
    let x = given("RefDirection", if z == [1.0, 0.0, 0.0] { [0.0, 1.0, 0.0] } else { [1.0, 0.0, 0.0] })?;
    let y = normalised(cross(z, x))?;
    Some([origin, cross(y, z), y, z])
}
