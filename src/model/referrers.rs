//! Finds the instances that refer to an instance.

use super::{Instance, List, Model};
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// An attribute of a record. Those beyond the 255th, which no entity has, count as one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Site {
    pub record: u32,
    pub position: u8,
}

impl Site {
    const FIRST: Self = Self { record: 0, position: 0 };
    const LAST: Self = Self { record: u32::MAX, position: u8::MAX };

    pub fn new(record: usize, position: usize) -> Self {
        Self { record: record as u32, position: position.try_into().unwrap_or(u8::MAX) }
    }
}

/// Which references an index holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    All,
    /// Those in attributes that an inverse names. That leaves out most geometry.
    Inverses,
}

/// The references as they were when the index was built, in flat arrays, and what has changed since.
#[derive(Clone)]
pub(super) struct Referrers {
    /// For each entity, one bit for each attribute in scope. It is empty if all are.
    attributes: Vec<u32>,
    /// Where the references to each record start in `records` and `positions`.
    starts: Vec<usize>,
    records: Vec<u32>,
    positions: Vec<u8>,
    /// How many more times a site names an id than the arrays say.
    changes: BTreeMap<(u64, Site), isize>,
    /// The sum of the changes for each id.
    totals: HashMap<u64, isize>,
}

impl Referrers {
    pub fn new(model: &Model, scope: Scope) -> Self {
        let schema = model.schema;
        let mut attributes = vec![0; if scope == Scope::All { 0 } else { schema.entities.len() }];
        for inverse in schema.inverses.iter().filter(|_| scope == Scope::Inverses) {
            let sources = usize::from(inverse.source)..=usize::from(schema.entity(inverse.source).last);
            attributes[sources].iter_mut().for_each(|bits| *bits |= 1 << inverse.position);
        }
        let (starts, records, positions, changes, totals) = Default::default();
        let mut index = Self { attributes, starts, records, positions, changes, totals };

        // Those of the inverses are few enough to be listed, which saves a second pass over the model.
        let mut listed = Vec::new();
        // The first pass counts into the slot two ahead, so that filling moves each start into its place.
        let (mut starts, mut dangling) = (vec![0; model.records.len() + 2], Vec::new());
        index.each_reference(model, |id, site| match model.index.get(id) {
            Some(target) => {
                starts[target + 2] += 1;
                listed.extend((scope == Scope::Inverses).then_some((target as u32, site)));
            }
            None => dangling.push((id, site)),
        });
        let total = starts.iter_mut().fold(0, |sum, count| {
            *count += sum;
            *count
        });
        let (mut records, mut positions) = (vec![0; total], vec![0; total]);
        let mut place = |target: usize, site: Site| {
            let next = &mut starts[target + 1];
            (records[*next], positions[*next]) = (site.record, site.position);
            *next += 1;
        };
        match scope {
            Scope::Inverses => listed.into_iter().for_each(|(target, site)| place(target as usize, site)),
            Scope::All => {
                index.each_reference(model, |id, site| model.index.get(id).into_iter().for_each(|own| place(own, site)))
            }
        }
        (index.starts, index.records, index.positions) = (starts, records, positions);
        dangling.into_iter().for_each(|(id, site)| index.change(id, site, 1));
        index
    }

    /// One bit for each attribute of the entity that is in scope.
    #[inline]
    fn in_scope(&self, kind: u16) -> u32 {
        if self.attributes.is_empty() {
            u32::MAX
        } else {
            self.attributes.get(usize::from(kind)).map_or(0, |bits| *bits)
        }
    }

    pub fn covers(&self, kind: u16, position: usize) -> bool {
        self.in_scope(kind) >> position.min(31) & 1 == 1
    }

    fn each_reference(&self, model: &Model, mut visit: impl FnMut(u64, Site)) {
        for (record, instance) in model.range(0..model.records.len()) {
            let kind = instance.record.kind();
            if self.in_scope(kind) != 0 {
                instance.body().each_reference(|id, position| {
                    if self.covers(kind, position) {
                        visit(id, Site::new(record, position));
                    }
                });
            }
        }
    }

    /// Notes that a site names an id more often, or less.
    pub fn change(&mut self, id: u64, site: Site, by: isize) {
        let count = self.changes.entry((id, site)).or_default();
        *count += by;
        if *count == 0 {
            self.changes.remove(&(id, site));
        }
        *self.totals.entry(id).or_default() += by;
    }

    /// Notes that a record gains these values, or loses them.
    pub fn change_all(&mut self, record: usize, kind: u16, body: List<'_>, by: isize) {
        body.each_reference(|id, position| {
            if self.covers(kind, position) {
                self.change(id, Site::new(record, position), by);
            }
        });
    }

    /// Prepares for the removal of a record, after which its id no longer leads to its part of the arrays.
    pub fn detach(&mut self, id: u64, record: usize) {
        self.built(Some(record)).for_each(|at| self.change(id, self.site(at), 1));
    }

    fn built(&self, record: Option<usize>) -> std::ops::Range<usize> {
        record.filter(|record| record + 2 < self.starts.len()).map_or(0..0, |at| self.starts[at]..self.starts[at + 1])
    }

    fn site(&self, at: usize) -> Site {
        Site { record: self.records[at], position: self.positions[at] }
    }

    /// It is false only if nothing refers to the record.
    #[inline]
    pub fn may_have(&self, record: usize) -> bool {
        !self.built(Some(record)).is_empty() || !self.changes.is_empty()
    }

    /// How many references name the id.
    pub fn count(&self, model: &Model, id: u64) -> usize {
        self.built(model.index.get(id)).len().saturating_add_signed(self.totals.get(&id).copied().unwrap_or(0))
    }

    /// Each instance that refers to the id, with the position of the attribute, in the order of the model.
    pub fn of<'a>(&'a self, model: &'a Model, id: u64) -> impl Iterator<Item = (Instance<'a>, usize)> + use<'a> {
        let mut built = self.built(model.index.get(id)).map(|at| self.site(at)).peekable();
        let changes = self.changes.range((id, Site::FIRST)..=(id, Site::LAST));
        let mut changes = changes.map(|(&(_, site), &by)| (site, by)).peekable();
        std::iter::from_fn(move || {
            loop {
                let site = built.peek().copied().into_iter().chain(changes.peek().map(|(site, _)| *site)).min()?;
                let mut count = changes.next_if(|(own, _)| *own == site).map_or(0, |(_, by)| by);
                while built.next_if_eq(&site).is_some() {
                    count += 1;
                }
                if count > 0 {
                    return Some((model.at(site.record as usize), usize::from(site.position)));
                }
            }
        })
    }
}
