//! The checks that need the whole model: unique values and the sizes of inverses.

use super::Finding;
use crate::base::{Location, text::quote};
use crate::model::Model;
use crate::schema::{Inverse, MANY};
use hashbrown::HashMap;

/// The UNIQUE rules that are evaluated: the entity, the name of the finding, and the attributes.
pub(super) const UNIQUE: [(&str, &str, &[&str]); 3] = [
    ("IfcRoot", "global-id-unique", &["GlobalId"]),
    ("IfcApplication", "IfcApplication.UR1", &["ApplicationIdentifier"]),
    ("IfcApplication", "IfcApplication.UR2", &["ApplicationFullName", "Version"]),
];

pub(super) fn unique(model: &Model, findings: &mut Vec<Finding>) {
    for (entity, rule, attributes) in UNIQUE {
        let (mut owners, entity) = (HashMap::new(), model.schema.find_entity(entity));
        for instance in model.instances().filter(|own| entity.is_some_and(|entity| entity.includes(own.record.kind())))
        {
            let values: Option<Vec<&str>> = attributes.iter().map(|name| instance.get(name)?.as_str()).collect();
            let Some(values) = values else { continue };
            let first = *owners.entry(values.clone()).or_insert(instance.id());
            if first != instance.id() {
                let message = format!("#{first} has the {} {} too", attributes.join(" and "), quote(&values.join(" ")));
                let location = Location { attribute: Some(attributes[0]), ..instance.location() };
                findings.push(Finding { rule: rule.into(), message, location });
            }
        }
    }
}

pub(super) fn inverses(model: &Model, findings: &mut Vec<Finding>) {
    let schema = model.schema;
    let is_bounded = |inverse: &Inverse| inverse.size.min > 0 || inverse.size.max < MANY;
    let mut by_source = vec![Vec::new(); schema.entities.len()];
    for (inverse, index) in schema.inverses.iter().zip(0u16..).filter(|(inverse, _)| is_bounded(inverse)) {
        (inverse.source..=schema.entity(inverse.source).last)
            .for_each(|entity| by_source[usize::from(entity)].push(index));
    }
    // For each target and inverse: how many instances refer to it, and the latest of them.
    let mut counts: HashMap<(u64, u16), (usize, u64)> = HashMap::new();
    for instance in model.instances() {
        for &index in by_source.get(usize::from(instance.record.kind())).into_iter().flatten() {
            instance.body().at(schema.inverse(index).position).references(&mut |id| {
                let (count, latest) = counts.entry((id, index)).or_default();
                *count += usize::from(std::mem::replace(latest, instance.id()) != instance.id() || *count == 0);
            });
        }
    }
    for instance in model.instances() {
        for &index in instance
            .definition()
            .map_or(&[][..], |entity| entity.inverses)
            .iter()
            .filter(|&&index| is_bounded(schema.inverse(index)))
        {
            let (inverse, count) =
                (schema.inverse(index), counts.get(&(instance.id(), index)).map_or(0, |(count, _)| *count));
            if !inverse.size.contains(count) {
                let source = schema.entity(inverse.source);
                let through = schema.attribute(source, inverse.position).name;
                let message = format!(
                    "expected {} {} to name this instance in {through}, found {count}",
                    inverse.size, source.name
                );
                let location = Location { attribute: Some(inverse.name), ..instance.location() };
                findings.push(Finding { rule: "inverse-size".into(), message, location });
            }
        }
    }
}
