//! Finds the record that has an id.

use super::Record;
use crate::base::parallel;
use hashbrown::HashMap;
use std::ops::Range;

const ABSENT: u32 = u32::MAX;

/// The array has at most this many slots for each instance.
const SLACK: u64 = 6;

/// Low ids are looked up in an array and the rest in a hash table, so that memory follows the count of instances.
#[derive(Clone, Default)]
pub(crate) struct Index {
    dense: Vec<u32>,
    sparse: HashMap<u64, u32>,
}

impl Index {
    pub fn for_ids(ids: impl ExactSizeIterator<Item = u64>) -> Self {
        let limit = ids.len() as u64 * SLACK;
        let length = ids.filter(|&id| id < limit).max().map_or(0, |id| id as usize + 1);
        Self { dense: vec![ABSENT; length], sparse: HashMap::new() }
    }

    /// The index of records whose ids rise and lie close together, as in most files. It is built on all threads.
    pub fn of_rising(records: &[Record]) -> Option<Self> {
        const TASK: usize = 256 * 1024;
        let length = records.last().map(|last| last.id).filter(|&id| id < records.len() as u64 * SLACK)? as usize + 1;
        let rises = |range: Range<usize>| {
            let run = &records[range.start.saturating_sub(1)..range.end];
            run.windows(2).all(|pair| pair[0].id < pair[1].id) && !run.iter().any(Record::is_removed)
        };
        parallel::map_ranges(records.len(), rises).into_iter().all(|own| own).then_some(())?;
        let mut dense = vec![0; length];
        parallel::map(
            dense.chunks_mut(TASK).zip((0..).step_by(TASK)).collect(),
            |(slots, lowest): (&mut [u32], u64)| {
                slots.fill(ABSENT);
                for index in records.partition_point(|record| record.id < lowest)..records.len() {
                    let Some(slot) = slots.get_mut((records[index].id - lowest) as usize) else { break };
                    *slot = index as u32;
                }
            },
        );
        Some(Self { dense, sparse: HashMap::new() })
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
