//! From a tree to a model. The converter's reader does the work, so both agree on what a document means.

use super::ser::Document;
use crate::base::{Category, Error, Result};
use crate::io::input::ReadOptions;
use crate::model::Model;

pub(super) fn to_model(document: Document<'_>) -> Result<Model> {
    let text = quick_xml::se::to_string(&document).map_err(|error| Error::new(Category::Data, error.to_string()))?;
    let options = ReadOptions::new().release(document.root.class().family.release);
    crate::read::from_made_text(text.as_bytes(), &options)
}
