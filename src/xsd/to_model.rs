//! From a tree to a model. The converter's reader does the work, so both agree on what a document means.

use super::ser::Document;
use crate::base::{Category, Error, Location, Result};
use crate::io::input::ReadOptions;
use crate::model::Model;
use std::io::Cursor;

pub(super) fn to_model(document: Document<'_>) -> Result<Model> {
    let text = quick_xml::se::to_string(&document).map_err(|error| Error::new(Category::Data, error.to_string()))?;
    let options = ReadOptions::new().encoding("utf-8").release(document.root.class().family.release);
    // A position would be one in a text that the user has never seen.
    let unplaced = |location: &Location| Location { line: None, column: None, ..location.clone() };
    let mut model = options
        .read_seekable(&mut Cursor::new(&text), text.len() as u64, None)
        .map_err(|error| Error::new(error.category(), error.message()).at(unplaced(error.location())))?;
    for warning in &mut model.warnings {
        warning.location = unplaced(&warning.location);
    }
    for record in &mut model.records {
        (record.line, record.column) = (0, 0);
    }
    Ok(model)
}
