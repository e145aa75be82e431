//! The identifiers of ifcJSON: a GlobalId where there is a sound one, else a UUID made from the instance's id.

use crate::base::guid;
use crate::model::{Instance, Model, Value};
use hashbrown::HashSet;

pub(crate) struct Uuids<'a> {
    pub model: &'a Model,
    /// The bits that all made-up UUIDs of this model share.
    base: u128,
    /// Rooted instances whose GlobalId is malformed or taken.
    irregular: HashSet<u64>,
}

/// The bits of a made-up UUID that hold the id, on both sides of the variant field.
const ID_BITS: u128 = 3 << 64 | ((1 << 62) - 1);

impl<'a> Uuids<'a> {
    pub fn new(model: &'a Model) -> Self {
        let rooted = || {
            model.instances().filter(|instance| instance.definition().is_some_and(|own| model.schema.is_rooted(own)))
        };
        let bits = |instance: Instance<'_>| match instance.body().first() {
            Value::String(text) => guid::expand(text),
            _ => None,
        };
        // Salting with a GlobalId keeps the UUIDs of different models apart.
        let salt = rooted().find_map(bits).unwrap_or(1).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        let (base, mut seen) = (guid::with_version(salt, 8) & !ID_BITS, HashSet::new());
        let mut is_sound = |instance| bits(instance).is_some_and(|bits| bits & !ID_BITS != base && seen.insert(bits));
        Self { model, base, irregular: rooted().filter(|&instance| !is_sound(instance)).map(Instance::id).collect() }
    }

    pub fn is_irregular(&self, id: u64) -> bool {
        self.irregular.contains(&id)
    }

    pub fn of(&self, id: u64) -> String {
        let own =
            self.model.get(id).and_then(Instance::global_id).filter(|_| !self.is_irregular(id)).and_then(guid::expand);
        guid::uuid(own.unwrap_or(self.base | (u128::from(id >> 62) << 64 | u128::from(id)) & ID_BITS))
    }
}
