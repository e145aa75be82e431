//! Turns each model wholly into typed values, builds a new one from those, and checks that it has the same bytes.
//!
//! `cargo run --all-features --example rebuild -- FILE...`

use ifc_serde::typed::{Document, Entity, Ref};
use ifc_serde::{Format, Model, Release, Result, ifc2x3, ifc4, ifc4x3};
use std::process::ExitCode;

/// `T` is a release's `Instance`, the enum of all its entities.
pub fn rebuild<T: Entity>(model: &Model) -> Result<Model> {
    let (source, mut copy) = (Document::try_from(model.clone())?, Document::new());
    for id in model.instances().map(|instance| instance.id()) {
        let reference = Ref::<T>::new(id);
        copy.set(reference, &source.get(reference)?);
    }
    Ok(copy.into_model())
}

/// What follows the header, which has no typed values.
pub fn instances(model: &Model, format: Format) -> Result<String> {
    let text = ifc_serde::to_string(model, format)?;
    Ok(text.split_once(if format == Format::Spf { "\nDATA;" } else { "\n" }).unwrap_or_default().1.to_owned())
}

fn is_rebuilt(path: &str) -> Result<bool> {
    let model = ifc_serde::from_path(path)?;
    let copy = match model.release() {
        Release::Ifc2x3 => rebuild::<ifc2x3::Instance>(&model)?,
        Release::Ifc4 => rebuild::<ifc4::Instance>(&model)?,
        _ => rebuild::<ifc4x3::Instance>(&model)?,
    };
    Ok(instances(&model, Format::Spf)? == instances(&copy, Format::Spf)?
        && instances(&model, Format::Json)? == instances(&copy, Format::Json)?)
}

fn main() -> ExitCode {
    let mut code = ExitCode::SUCCESS;
    for path in std::env::args().skip(1) {
        match is_rebuilt(&path) {
            Ok(true) => continue,
            Ok(false) => eprintln!("{path}: the bytes differ"),
            Err(error) => eprintln!("{error}"),
        }
        code = ExitCode::FAILURE;
    }
    code
}
