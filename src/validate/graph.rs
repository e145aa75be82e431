//! The checks that need the whole model: unique GlobalIds and the sizes of inverses.

use super::Finding;
use crate::schema::{Inverse, MANY};
use crate::{Location, Model, text::quote};
use hashbrown::HashMap;

pub(super) fn global_ids(model: &Model, findings: &mut Vec<Finding>) {
    let mut owners = HashMap::new();
    for (instance, id) in model.instances().filter_map(|instance| Some((instance, instance.global_id()?))) {
        let first = *owners.entry(id).or_insert(instance.id());
        if first != instance.id() {
            let message = format!("#{first} has the GlobalId {} too", quote(id));
            findings.push(Finding { rule: "global-id-unique".into(), message, location: instance.location_of(0) });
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
