//! Converts a model in any format to the format of the output's extension.
//!
//! `cargo run --example convert -- examples/profile.ifc profile.json`

use std::{env, error::Error};

fn main() -> Result<(), Box<dyn Error>> {
    let (input, output) = env::args().nth(1).zip(env::args().nth(2)).ok_or("usage: convert IN OUT")?;
    let model = ifc_serde::from_path(input)?;
    let written = ifc_serde::to_path(output, &model)?;
    for warning in model.warnings().iter().chain(&written) {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
