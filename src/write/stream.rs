//! Renders instances on all threads and writes them in order.

use crate::{Instance, Model, Result, WriteOptions};
use rayon::prelude::*;
use std::{io::Write, mem, ops::Range};

/// A format's writer.
pub(crate) trait Render: Sync {
    /// What comes before the instances.
    fn head(&self, out: &mut Vec<u8>);

    /// One instance, which has this index among the model's records.
    fn instance(&self, out: &mut Vec<u8>, index: usize, instance: Instance<'_>);

    /// What comes after the instances.
    fn tail(&self, out: &mut Vec<u8>);
}

/// Splits the records into runs of about `size` bytes of values.
fn tasks(model: &Model, size: usize) -> Vec<Range<usize>> {
    let (mut tasks, mut start, mut weight) = (Vec::new(), 0, 0);
    for (index, instance) in model.range(0..model.records.len()) {
        weight += instance.body().weight() + 16;
        if weight >= size {
            tasks.push(start..index + 1);
            (start, weight) = (index + 1, 0);
        }
    }
    tasks.push(start..model.records.len());
    tasks
}

pub(super) fn write(out: &mut dyn Write, model: &Model, render: &dyn Render, options: &WriteOptions) -> Result<()> {
    let fill = |buffer: &mut Vec<u8>, task: &Range<usize>| {
        model.range(task.clone()).for_each(|(index, instance)| render.instance(buffer, index, instance));
    };
    let (mut ready, mut spare) = (vec![Vec::new()], Vec::new());
    render.head(&mut ready[0]);
    match &tasks(model, options.chunk_size)[..] {
        [task] => fill(&mut ready[0], task),
        tasks => {
            for batch in tasks.chunks(rayon::current_num_threads() * 4) {
                spare.resize_with(batch.len(), Vec::new);
                spare.iter_mut().for_each(Vec::clear);
                // The pool renders this batch while this thread writes the one before.
                rayon::in_place_scope(|scope| {
                    scope.spawn(|_| {
                        spare.par_iter_mut().zip(batch).with_max_len(1).for_each(|(buffer, task)| fill(buffer, task))
                    });
                    ready.iter().try_for_each(|buffer| out.write_all(buffer))
                })?;
                mem::swap(&mut ready, &mut spare);
                options.progress.report(batch[batch.len() - 1].end as u64, model.records.len() as u64);
            }
        }
    }
    ready.last_mut().into_iter().for_each(|buffer| render.tail(buffer));
    Ok(ready.iter().try_for_each(|buffer| out.write_all(buffer))?)
}
