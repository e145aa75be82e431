//! Spreads work over rayon's threads, with results in a fixed order.

use rayon::prelude::*;
use std::{error::Error, ops::Range, sync::OnceLock};

/// How many instances one task checks.
const TASK: usize = 16 * 1024;

/// How many threads there are to work with. It is one if the pool cannot be started, as when memory is short.
pub(crate) fn threads() -> usize {
    static HAS_POOL: OnceLock<bool> = OnceLock::new();
    // An error without a cause only says that the pool is there already.
    let start_pool =
        || rayon::ThreadPoolBuilder::new().build_global().map_or_else(|error| error.source().is_none(), |()| true);
    if rayon::current_thread_index().is_some() || *HAS_POOL.get_or_init(start_pool) {
        rayon::current_num_threads()
    } else {
        1
    }
}

/// Maps each item, as a task of its own.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, job: impl Fn(T) -> U + Sync) -> Vec<U> {
    if items.len() <= 1 || threads() == 1 {
        return items.into_iter().map(job).collect();
    }
    items.into_par_iter().with_max_len(1).map(&job).collect()
}

/// Maps consecutive ranges that cover `0..count`. Small jobs stay on this thread and start no pool.
pub(crate) fn map_ranges<T: Send>(count: usize, job: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    map((0..count.div_ceil(TASK).max(1)).map(|task| task * TASK..count.min((task + 1) * TASK)).collect(), job)
}

/// Runs `pooled` on the pool while this thread runs `own`, which may use what cannot move to another thread.
pub(crate) fn overlap<T: Default + Send, U>(pooled: impl FnOnce() -> T + Send, own: impl FnOnce() -> U) -> (T, U) {
    if threads() == 1 {
        let own = own();
        return (pooled(), own);
    }
    let mut outcome = T::default();
    let own = rayon::in_place_scope(|scope| {
        scope.spawn(|_| outcome = pooled());
        own()
    });
    (outcome, own)
}

/// How many chunks are in work at once. More than threads even out their differences; the cap bounds memory.
pub(crate) fn batch_size() -> usize {
    (threads() * 16).min(64)
}

/// Runs one step of a recursion over nested values, on a new stack segment if this one is nearly used up.
#[inline]
pub(crate) fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, step)
}
