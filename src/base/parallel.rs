//! Spreads work over rayon's threads, with results in a fixed order.

use rayon::prelude::*;
use std::ops::Range;

/// How many instances one task checks.
const TASK: usize = 16 * 1024;

/// Maps consecutive ranges that cover `0..count`. Small jobs stay on this thread and start no pool.
pub(crate) fn map_ranges<T: Send>(count: usize, job: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    if count <= TASK {
        return vec![job(0..count)];
    }
    (0..count.div_ceil(TASK)).into_par_iter().map(|task| job(task * TASK..count.min((task + 1) * TASK))).collect()
}

/// How many chunks are in work at once. More than threads even out their differences; the cap bounds memory.
pub(crate) fn batch_size() -> usize {
    (rayon::current_num_threads() * 16).min(64)
}

/// Runs one step of a recursion over nested values, on a new stack segment if this one is nearly used up.
#[inline]
pub(crate) fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, step)
}
