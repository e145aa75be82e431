//! What all writers share: rendering on all threads, and replacing a file whole.

mod file;
mod options;
pub(crate) mod stream;

pub(crate) use file::Destination;
pub use options::WriteOptions;
pub(crate) use stream::Render;
