//! Finds the record that has an id.

use hashbrown::HashMap;

const ABSENT: u32 = u32::MAX;

/// Low ids are looked up in an array and the rest in a hash table, so that memory follows the count of instances.
#[derive(Clone, Default)]
pub(crate) struct Index {
    dense: Vec<u32>,
    sparse: HashMap<u64, u32>,
}

impl Index {
    pub fn for_ids(ids: impl ExactSizeIterator<Item = u64>) -> Self {
        let limit = ids.len() as u64 * 6;
        let length = ids.filter(|&id| id < limit).max().map_or(0, |id| id as usize + 1);
        Self { dense: vec![ABSENT; length], sparse: HashMap::new() }
    }

    #[inline]
    pub fn get(&self, id: u64) -> Option<usize> {
        let found = usize::try_from(id).ok().and_then(|id| self.dense.get(id)).or_else(|| self.sparse.get(&id));
        found.filter(|&&record| record != ABSENT).map(|&record| record as usize)
    }

    #[inline]
    pub fn set(&mut self, id: u64, record: Option<usize>) {
        let record = record.map_or(ABSENT, |record| record as u32);
        match usize::try_from(id).ok().and_then(|id| self.dense.get_mut(id)) {
            Some(slot) => *slot = record,
            None => drop(self.sparse.insert(id, record)),
        }
    }
}
