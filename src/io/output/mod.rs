//! What all writers share: rendering on all threads, and replacing a file whole.

pub(crate) mod file;
mod options;
pub(crate) mod stream;

pub use options::WriteOptions;
pub(crate) use stream::Render;
