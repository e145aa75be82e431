//! Keeps a copy of a stream, since the content of its end can call for reading it again as another release.

use std::io::{self, Read, Seek, Write};
use tempfile::SpooledTempFile;

/// A longer copy moves to a temporary file.
const IN_MEMORY: usize = 8 << 20;

pub(crate) struct Replay<R> {
    reader: R,
    /// `None` if no copy is wanted, or if it could not be written.
    copy: Option<SpooledTempFile>,
}

impl<R> Replay<R> {
    pub fn new(reader: R, is_wanted: bool) -> Self {
        Self { reader, copy: is_wanted.then(|| SpooledTempFile::new(IN_MEMORY)) }
    }

    /// All that has been read, from its start.
    pub fn again(&mut self) -> Option<&mut dyn Read> {
        let copy = self.copy.as_mut()?;
        copy.rewind().ok().map(|()| copy as &mut dyn Read)
    }
}

impl<R: Read> Read for Replay<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.copy.take_if(|copy| copy.write_all(&buffer[..count]).is_err());
        Ok(count)
    }
}
