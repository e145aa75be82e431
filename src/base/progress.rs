//! Tells a caller how far the work has come.

use std::{fmt, io, sync::Arc};

#[derive(Clone, Default)]
pub(crate) struct Progress(Option<Arc<dyn Fn(u64, u64) + Send + Sync>>);

impl Progress {
    pub fn new(report: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(report)))
    }

    pub fn report(&self, done: u64, total: u64) {
        self.0.iter().for_each(|report| report(done, total));
    }

    /// A reader that reports its progress.
    pub fn watch<R: io::Read>(&self, reader: R, total: u64) -> Watched<'_, R> {
        Watched { reader, progress: self, done: 0, total }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}

pub(crate) struct Watched<'a, R> {
    reader: R,
    progress: &'a Progress,
    done: u64,
    total: u64,
}

impl<R: io::Read> io::Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.done += count as u64;
        self.progress.report(self.done, self.total);
        Ok(count)
    }
}
