//! Gives a value of the wrong kind the type of its standard property.

use crate::base::{Category, Error, Result};
use crate::model::{Value, ValueBuf, number};
use crate::schema::{Schema, Shape};

/// The value, which has got the usual type of its kind unless `due` suited it, as a value of `due` or `standard`.
pub(super) fn as_standard(schema: &Schema, value: Value<'_>, due: Option<&str>, standard: &str) -> Result<ValueBuf> {
    let typed = match value {
        Value::List(items) => return items.iter().map(|item| as_standard(schema, item, due, standard)).collect(),
        Value::Typed(typed) => typed,
        _ => return Ok(value.into()),
    };
    let has_type = |name: &str| name.eq_ignore_ascii_case(typed.name());
    if due.is_some_and(has_type) || has_type(standard) || schema.find_type(standard).is_none() {
        return Ok(value.into());
    }
    let converted = converted(schema.shape_named(standard), value.plain()).ok_or_else(|| {
        let problem =
            format!("{} is no {standard}; a value with a type of its own would be stored", value.plain().quoted());
        Error::new(Category::Data, problem)
    })?;
    Ok(ValueBuf::typed(standard, converted))
}

/// The value in this shape, if it has one reading there.
fn converted(shape: Shape, value: Value<'_>) -> Option<ValueBuf> {
    let real = |text: &str| text.trim().parse::<f64>().ok().filter(|real| real.is_finite());
    Some(match (shape, value) {
        (Shape::String, Value::String(_)) | (Shape::Boolean | Shape::Logical, Value::Enumeration("T" | "F")) => {
            value.into()
        }
        (Shape::Logical, Value::Enumeration("U")) | (Shape::Number, Value::Integer(_) | Value::Real(_)) => value.into(),
        (Shape::String, Value::Integer(integer)) => integer.to_string().into(),
        (Shape::String, Value::Real(real)) => real.to_string().into(),
        (Shape::Real, Value::Integer(_) | Value::Real(_)) => value.as_f64()?.into(),
        (Shape::Integer, Value::Integer(_)) => value.into(),
        (Shape::Integer, Value::Real(real)) => number::whole(real)?.into(),
        (Shape::Integer | Shape::Number, Value::String(text)) if let Ok(integer) = text.trim().parse::<i64>() => {
            integer.into()
        }
        (Shape::Real | Shape::Number, Value::String(text)) => real(text)?.into(),
        (Shape::Boolean | Shape::Logical, Value::String(text)) => {
            text.trim().to_ascii_lowercase().parse::<bool>().ok()?.into()
        }
        _ => return None,
    })
}
