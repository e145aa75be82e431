//! From the properties in a model to the values of their fields.

use super::definition::{Definition, QUANTITY, ValueType};
use crate::base::{Category, Error};
use crate::model::{Instance, Value, ValueBuf};
use crate::schema::PropertyKind;

/// The property with this name. Of two, the later counts, as in every query.
pub(super) fn named<'a>(members: &[Instance<'a>], name: &str) -> Option<Instance<'a>> {
    members.iter().rfind(|member| member.name() == Some(name)).copied()
}

/// The value of each field. One that cannot hold its property is unset, and has an error among the `misfits`.
pub(super) fn members(definitions: &[Definition], members: &[Instance<'_>], misfits: &mut Vec<Error>) -> Vec<ValueBuf> {
    let mut values = Vec::with_capacity(definitions.len());
    for definition in definitions {
        let value = named(members, definition.name).and_then(|property| match value(definition, property, misfits) {
            Ok(value) => Some(value),
            Err(problem) => {
                let message = format!("the property {} {problem}", definition.name);
                misfits.push(Error::new(Category::Data, message).at(property.location()));
                None
            }
        });
        values.push(value.into());
    }
    values
}

/// The value of one field, or why it cannot hold the property.
pub(super) fn value(
    definition: &Definition,
    property: Instance<'_>,
    misfits: &mut Vec<Error>,
) -> Result<ValueBuf, String> {
    let (first, wanted) = (definition.first(), definition.kind.entity());
    // Exporters write an empty single value for any kind of property.
    if property.is_a("IfcPropertySingleValue") && property.value("NominalValue").is_absent() {
        return Ok(Value::Unset.into());
    }
    if !property.is_a(wanted) {
        return Err(format!("must be an {wanted}, found {}", property.entity()));
    }
    let list = |attribute: &str, ty: ValueType| {
        let items = property.value(attribute);
        match items {
            Value::List(items) => items.iter().map(|item| present(item, ty)).collect::<Result<Vec<_>, _>>(),
            _ if items.is_absent() => Ok(Vec::new()),
            _ => Err(format!("must be a list, found {}", items.quoted())),
        }
    };
    let value: ValueBuf = match definition.kind {
        PropertyKind::Single => present(property.value("NominalValue"), first)?.into(),
        PropertyKind::List => list("ListValues", first)?.into(),
        PropertyKind::Enumerated => {
            let items = list("EnumerationValues", first)?.into_iter().map(|item| standard_item(definition, item));
            items.collect::<Result<Vec<_>, _>>()?.into()
        }
        PropertyKind::Bounded => {
            let bounds = ["LowerBoundValue", "UpperBoundValue", "SetPointValue"].map(|name| property.value(name));
            let bounds = bounds.map(|bound| if bound.is_absent() { Ok(Value::Unset) } else { present(bound, first) });
            bounds.into_iter().collect::<Result<Vec<_>, _>>()?.into()
        }
        PropertyKind::Table => {
            let (defining, defined) = (list("DefiningValues", first)?, list("DefinedValues", definition.second())?);
            if defining.len() != defined.len() {
                return Err(format!("has {} defining values, but {} defined ones", defining.len(), defined.len()));
            }
            defining.into_iter().zip(defined).map(|(defining, defined)| [defining, defined]).collect()
        }
        PropertyKind::Reference => reference(definition, property)?.into(),
        PropertyKind::Complex => members(&definition.members, &property.follow_all("HasProperties"), misfits).into(),
        _ => match property.body().at(QUANTITY) {
            value if value.is_absent() => Value::Unset.into(),
            value if first.holds(value) => value.into(),
            value => return Err(format!("must be an {}, found {}", first.name(), value.quoted())),
        },
    };
    if is_empty(value.as_value()) {
        return Ok(Value::Unset.into());
    }
    let unit = if definition.kind == PropertyKind::Table { "DefiningUnit" } else { "Unit" };
    if has_other_unit(property, unit, first) || has_other_unit(property, "DefinedUnit", definition.second()) {
        return Err("has a unit of its own, which the struct cannot hold".into());
    }
    Ok(value)
}

/// Whether a field's value says nothing: a list without items, or a range or complex property without values.
pub(super) fn is_empty(value: Value<'_>) -> bool {
    value.is_absent() || value.as_list().is_some_and(|items| items.iter().all(is_empty))
}

fn present(value: Value<'_>, ty: ValueType) -> Result<Value<'_>, String> {
    ty.unwrap(value).ok_or_else(|| format!("must be an {}, found {}", ty.name(), value.quoted()))
}

/// The item as the standard spells it.
fn standard_item(definition: &Definition, item: Value<'_>) -> Result<Value<'static>, String> {
    let (items, text) = (&definition.standard.items, item.as_str().unwrap_or_default());
    let found =
        items.iter().find(|known| **known == text).or(items.iter().find(|known| known.eq_ignore_ascii_case(text)));
    found
        .map(|known| Value::String(known))
        .ok_or_else(|| format!("must be one of {}, found {}", items.join(", "), item.quoted()))
}

fn reference<'a>(definition: &Definition, property: Instance<'a>) -> Result<Value<'a>, String> {
    let value = property.value("PropertyReference");
    match (property.follow("PropertyReference"), definition.standard.value_type) {
        _ if value.is_absent() => Ok(Value::Unset),
        (Some(target), wanted) if wanted.is_none_or(|wanted| target.is_a(wanted)) => Ok(value),
        (found, wanted) => {
            let found = found.map_or_else(|| value.quoted(), |target| target.entity().to_owned());
            Err(format!("must refer to an {}, found {found}", wanted.unwrap_or("instance")))
        }
    }
}

/// Whether the attribute names a unit other than the one that the project has for the type.
fn has_other_unit(property: Instance<'_>, attribute: &str, ty: ValueType) -> bool {
    let Some(unit) = property.follow(attribute) else { return false };
    let usual = property.model.unit_for(&ty.name()).map(|usual| usual.instance());
    !usual.is_some_and(|usual| usual.record.kind() == unit.record.kind() && usual.body() == unit.body())
}
