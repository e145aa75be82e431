//! Finds the instances that refer to an instance.

use crate::model::{Instance, Model};
use hashbrown::HashMap;

/// A reference from one attribute of one version of a record.
#[derive(Clone, Copy)]
struct Entry {
    record: u32,
    position: u32,
    /// Where the record's values were. An edit moves them, which makes the entry void.
    offset: usize,
}

#[derive(Clone, Default)]
pub(super) struct Referrers(HashMap<u64, Vec<Entry>>);

impl Referrers {
    pub fn new(model: &Model) -> Self {
        let mut referrers = Self::default();
        model.range(0..model.records.len()).for_each(|(index, instance)| referrers.add(index, instance));
        referrers
    }

    /// Notes the references of a record that is new or has new values.
    pub fn add(&mut self, index: usize, instance: Instance<'_>) {
        for (value, position) in instance.body().iter().zip(0..) {
            let entry = Entry { record: index as u32, position, offset: instance.record.offset() };
            value.references(&mut |id| {
                let entries = self.0.entry(id).or_default();
                if entries.last().is_none_or(|last| (last.offset, last.position) != (entry.offset, position)) {
                    entries.push(entry);
                }
            });
        }
    }

    /// Each instance that refers to `id`, with the position of the attribute.
    pub fn of<'a>(&'a self, model: &'a Model, id: u64) -> impl Iterator<Item = (Instance<'a>, usize)> {
        self.0.get(&id).into_iter().flatten().filter_map(|entry| {
            let instance = model.at(entry.record as usize);
            (!instance.record.is_removed() && instance.record.offset() == entry.offset)
                .then_some((instance, entry.position as usize))
        })
    }
}
