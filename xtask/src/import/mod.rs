//! Reads the facts of one release out of the standard's files and writes them as a table.
//!
//! `schema/README.md` describes the lines.

mod express;
mod psets;
pub mod sets;
mod xsd;

use anyhow::{Context, Result};
use std::{fs, path::Path};

/// The table of `release`, from the `express`, `xsd` and `psets` folders under `standards`.
pub fn table(standards: &Path, release: &str) -> Result<String> {
    let read = |path: String| -> Result<String> {
        let bytes = fs::read(standards.join(&path)).context(path)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    let xsd = read(format!("xsd/{release}.xsd"))?;
    let xsd = roxmltree::Document::parse(&xsd)?;
    let mut table = format!(
        "# Facts of buildingSMART's {release}, imported by `cargo xtask import`. See README.md.\nrelease {release}\n"
    );
    table += &express::lines(&read(format!("express/{release}.exp"))?, &xsd::Xsd::new(&xsd))?;
    table += &psets::lines(&standards.join("psets").join(release.trim_end_matches("_ADD2")))?;
    Ok(table)
}
