//! The indexes that are built on first use, so that conversion pays for none of them.

use super::referrers::{Referrers, Scope};
use super::{Instance, Model};
use crate::base::{Category, Error, Location, Result};
use crate::schema::{Entity, Inverse};
use hashbrown::HashMap;
use std::sync::OnceLock;

/// `by_entity` and `by_global_id` only grow, so an entry counts only if its record still agrees.
#[derive(Clone, Default)]
pub(super) struct Lookup {
    by_entity: OnceLock<Vec<Vec<u32>>>,
    by_global_id: OnceLock<HashMap<String, Vec<u32>>>,
    referrers: OnceLock<Referrers>,
    inverses: OnceLock<Referrers>,
}

impl Lookup {
    /// The indexes of references that are built.
    pub fn references(&mut self) -> impl Iterator<Item = &mut Referrers> {
        self.referrers.get_mut().into_iter().chain(self.inverses.get_mut())
    }

    pub fn add_entity(&mut self, record: usize, kind: u16) {
        if let Some(records) = self.by_entity.get_mut().and_then(|all| all.get_mut(usize::from(kind))) {
            records.push(record as u32);
        }
    }

    pub fn add_global_id(&mut self, record: usize, global_id: &str) {
        if let Some(all) = self.by_global_id.get_mut() {
            all.entry_ref(global_id).or_default().push(record as u32);
        }
    }
}

impl Model {
    /// The instances of the entity with this name, in any letter case, and of its subtypes, in their order.
    ///
    /// ```
    /// let model = ifc_serde::from_path("examples/house.ifc")?;
    /// assert_eq!(model.by_type("IfcWall")?.len(), 2);
    /// assert!(model.by_type("IfcWal").unwrap_err().to_string().ends_with("did you mean IfcWall?"));
    /// # Ok::<(), ifc_serde::Error>(())
    /// ```
    pub fn by_type(&self, entity: &str) -> Result<Vec<Instance<'_>>> {
        Ok(self.instances_of(self.entity_named(entity)?))
    }

    /// The first instance with this GlobalId.
    pub fn by_global_id(&self, global_id: &str) -> Option<Instance<'_>> {
        let all = self.lookup.by_global_id.get_or_init(|| {
            let mut all: HashMap<String, Vec<u32>> = HashMap::new();
            for instance in self.all("IfcRoot") {
                if let Some(global_id) = instance.global_id() {
                    all.entry_ref(global_id).or_default().push(instance.index() as u32);
                }
            }
            all
        });
        let records = all.get(global_id)?.iter().map(|&record| record as usize);
        records.filter(|&record| self.at(record).global_id() == Some(global_id)).min().map(|record| self.at(record))
    }

    /// The instance with this id, or an error that says that there is none.
    pub fn by_id(&self, id: u64) -> Result<Instance<'_>> {
        self.get(id).ok_or_else(|| {
            let location = Location { file: self.file.clone(), ..Location::default() };
            Error::new(Category::Data, format!("there is no instance #{id}")).at(location)
        })
    }

    pub(crate) fn entity_named(&self, name: &str) -> Result<&'static Entity> {
        self.schema.find_entity(name).ok_or_else(|| Error::usage(self.schema.no_such_entity(name)))
    }

    /// The instances of an entity and its subtypes, or none if the release lacks it.
    pub(crate) fn all(&self, entity: &str) -> Vec<Instance<'_>> {
        self.schema.find_entity(entity).map(|entity| self.instances_of(entity)).unwrap_or_default()
    }

    /// The first instance of an entity without subtypes, in time that does not grow with their number.
    pub(crate) fn first_of(&self, entity: &str) -> Option<Instance<'_>> {
        let kind = self.schema.find_entity(entity)?.index;
        let records = self.by_entity()[usize::from(kind)].iter();
        records.map(|&record| self.at(record as usize)).find(|instance| instance.record.kind() == kind)
    }

    fn by_entity(&self) -> &[Vec<u32>] {
        self.lookup.by_entity.get_or_init(|| {
            let mut all = vec![Vec::new(); self.schema.entities.len()];
            for (record, index) in self.records.iter().zip(0..) {
                all.get_mut(usize::from(record.kind())).into_iter().for_each(|records| records.push(index));
            }
            all
        })
    }

    pub(crate) fn instances_of(&self, entity: &Entity) -> Vec<Instance<'_>> {
        let mut records = self.by_entity()[usize::from(entity.index)..=usize::from(entity.last)].concat();
        records.sort();
        records.dedup();
        let instances = records.into_iter().map(|record| self.at(record as usize));
        instances.filter(|instance| entity.includes(instance.record.kind())).collect()
    }

    fn all_references(&self) -> &Referrers {
        self.lookup.referrers.get_or_init(|| Referrers::new(self, Scope::All))
    }

    /// Each instance that refers to the id, with the position of the attribute.
    pub(crate) fn referrers(&self, id: u64) -> impl Iterator<Item = (Instance<'_>, usize)> {
        self.all_references().of(self, id)
    }

    /// How many references name the id. It takes constant time.
    pub(crate) fn reference_count(&self, id: u64) -> usize {
        self.all_references().count(self, id)
    }

    /// The referrers in attributes that an inverse names, and perhaps others.
    pub(crate) fn inverse_referrers(&self, id: u64) -> impl Iterator<Item = (Instance<'_>, usize)> {
        self.lookup.inverses.get_or_init(|| Referrers::new(self, Scope::Inverses)).of(self, id)
    }

    /// Whether an attribute that an inverse names may have this record. It is quicker to ask than for the referrers.
    #[inline]
    pub(crate) fn has_inverse_referrers(&self, record: usize) -> bool {
        self.lookup.inverses.get_or_init(|| Referrers::new(self, Scope::Inverses)).may_have(record)
    }

    /// The instances that make up an inverse of the instance with this id.
    pub(crate) fn sources(&self, id: u64, inverse: &Inverse) -> impl Iterator<Item = Instance<'_>> + use<'_> {
        let (source, position) = (self.schema.entity(inverse.source), inverse.position);
        let referrers = self.inverse_referrers(id);
        referrers.filter(move |(own, at)| *at == position && source.includes(own.record.kind())).map(|(own, _)| own)
    }
}
