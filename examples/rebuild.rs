//! Turns each model wholly into typed values, writes those back and into a new model, and compares the bytes.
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

/// Edits every instance without changing it. That works on an invalid model too.
fn rewrite<T: Entity>(model: &Model) -> Result<Model> {
    let mut document = Document::try_from(model.clone())?;
    for reference in document.references::<T>().collect::<Vec<_>>() {
        if document.get_lenient(reference).is_ok() {
            document.edit(reference, |_| {})?;
        }
    }
    Ok(document.into_model())
}

/// What follows the header, which has no typed values.
pub fn instances(model: &Model, format: Format) -> Result<String> {
    let text = ifc_serde::to_string(model, format)?;
    Ok(text.split_once(if format == Format::Spf { "\nDATA;" } else { "\n" }).unwrap_or_default().1.to_owned())
}

fn survives<T: Entity>(model: &Model) -> Result<bool> {
    let rewritten = rewrite::<T>(model)?;
    let rebuilt = model.warnings().is_empty().then(|| rebuild::<T>(model).ok()).flatten();
    let mut is_same =
        rebuilt.is_some() || !ifc_serde::validate(model).findings.is_empty() || !model.warnings().is_empty();
    for format in [Format::Spf, Format::Json] {
        let original = instances(model, format)?;
        for copy in rebuilt.iter().chain([&rewritten]) {
            is_same &= instances(copy, format)? == original;
        }
    }
    Ok(is_same)
}

fn is_rebuilt(path: &str) -> Result<bool> {
    let model = ifc_serde::from_path(path)?;
    match model.release() {
        Release::Ifc2x3 => survives::<ifc2x3::Instance>(&model),
        Release::Ifc4 => survives::<ifc4::Instance>(&model),
        Release::Ifc4x3 => survives::<ifc4x3::Instance>(&model),
        _ => Ok(true),
    }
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
