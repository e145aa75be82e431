//! The names and value types in the standard's property sets for profiles.

use super::Finding;
use crate::base::{text::quote, text::suggestion};
use crate::model::{Instance, Value};

/// Checks an `IfcProfileProperties`, if it has the name of a property set that the release defines.
pub(super) fn check(instance: Instance<'_>, findings: &mut Vec<Finding>) {
    let (model, name) = (instance.model, instance.get("Name").and_then(Value::as_str));
    let Some(set) = name.and_then(|name| model.release().standard_set(name)) else { return };
    let properties = instance.get("Properties").into_iter().flat_map(Value::items);
    for property in properties.filter_map(|value| model.get(value.as_reference()?)) {
        let Some(name) = property.get("Name").and_then(Value::as_str) else { continue };
        let mut report = |rule: &str, attribute, message| {
            let location = crate::base::Location { attribute, ..property.location() };
            findings.push(Finding { rule: format!("{}.{rule}", set.name), message, location });
        };
        let Some(index) = set.property(name).and_then(|own| model.schema.find_type(own.value_type?)) else {
            let hint = suggestion(name, set.properties.iter().map(|own| own.name));
            report("PropertyName", Some("Name"), format!("{} has no property {}{hint}", set.name, quote(name)));
            continue;
        };
        let wanted = model.schema.named_type(index);
        match property.get("NominalValue") {
            None => report("PropertyType", None, format!("{name} must be an IfcPropertySingleValue")),
            Some(Value::Typed(typed)) if typed.name() == wanted.upper => {}
            Some(value) if value.is_absent() => {}
            Some(value) => report(
                "PropertyType",
                Some("NominalValue"),
                format!("{name} must be an {}, found {}", wanted.name, value.quoted()),
            ),
        }
    }
}
