//! Fills in the explicit attributes that the input gave only through inverses.

use super::part::{Deferred, Exact, Target};
use crate::base::{Code, Warning, Warnings};
use crate::model::{Instance, Model, Tape, Value};
use crate::schema::Shape;
use hashbrown::HashSet;

pub(super) fn fill(model: &mut Model, Deferred { links, exact, .. }: Deferred, warnings: &mut Warnings) {
    // Each edit is a record, a position, and a link's target or else the index of an exact value.
    let mut edits: Vec<(usize, usize, Result<u64, usize>)> = Vec::with_capacity(links.len() + exact.len());
    edits.extend(exact.iter().enumerate().map(|(index, exact)| (exact.record, exact.position, Err(index))));
    for link in links {
        let (Target::Id(source), Target::Id(target)) = (link.source, link.target) else { continue };
        let inverse = model.schema.inverse(link.inverse);
        let entity = model.schema.entity(inverse.source);
        match model.index.get(source).filter(|&record| entity.includes(model.records[record].kind())) {
            Some(record) => edits.push((record, inverse.position, Ok(target))),
            None => {
                let location = model.get(target).map(Instance::location).unwrap_or_default();
                let message = format!("#{source} is missing or is no {}, so this link is left out", entity.name);
                let location = crate::base::Location { attribute: Some(inverse.name), ..location };
                warnings.add(Warning::new(Code::LostLink, message, location));
            }
        }
    }
    edits.sort_by_key(|&(record, position, _)| (record, position));
    for group in edits.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (record, position, first) = group[0];
        let instance = model.at(record);
        let targets: Vec<u64> = group.iter().filter_map(|edit| edit.2.ok()).collect();
        if let Some(value) = merge(instance, position, &targets, first.err().map(|index| &exact[index]), warnings) {
            let mut values: Vec<Value<'_>> = instance.body().iter().collect();
            values.resize(values.len().max(position + 1), Value::Unset);
            values[position] = value.value();
            let (body, kind, offset) = (Tape::with(|tape| tape.list(values)), instance.record.kind(), model.tape.len());
            model.tape.append(&body);
            model.records[record].repoint(kind, offset);
        }
    }
}

/// The attribute's new value, unless it stays as it is.
fn merge(
    instance: Instance<'_>,
    position: usize,
    linked: &[u64],
    exact: Option<&Exact>,
    warnings: &mut Warnings,
) -> Option<Tape> {
    let schema = instance.model.schema;
    let attribute = schema.attribute(instance.definition()?, position);
    let is_aggregate = matches!(schema.shape(attribute.ty), Shape::List(_));
    let old = instance.body().at(position);
    let mut warn = |code, message: String| warnings.add(Warning::new(code, message, instance.location_of(position)));
    let mut unlinked: &[u64] = &[];
    if let Some(exact) = exact {
        let mut expected = HashSet::new();
        exact.value.value().references(&mut |id| _ = expected.insert(id));
        exact.unlinked.iter().for_each(|id| _ = expected.remove(id));
        if old.is_absent() && expected == linked.iter().copied().collect() {
            return Some(exact.value.clone());
        }
        warn(Code::StaleInstruction, crate::io::input::STALE.into());
        unlinked = if is_aggregate { &exact.unlinked } else { &[] };
    }
    let mut seen = HashSet::new();
    old.references(&mut |id| _ = seen.insert(id));
    let mut new =
        linked.iter().chain(unlinked).filter(|&&id| seen.insert(id)).map(|&id| Value::Reference(id)).peekable();
    new.peek()?;
    let value = match old {
        Value::Unset | Value::Nil | Value::List(_) if is_aggregate => {
            Some(Tape::with(|tape| tape.list(old.items().chain(&mut new))))
        }
        Value::Unset | Value::Nil => new.next().map(|first| Tape::with(|tape| tape.push(first))),
        _ => None,
    };
    for rival in new {
        warn(
            Code::LostLink,
            format!("an inverse of {rival} also names this instance, but the attribute has room for one"),
        );
    }
    value
}
