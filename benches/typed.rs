//! Times the loading of typed models beside the reading that it builds on: `cargo bench --bench typed -- MODEL`.

use ifc_serde::ifc4::{Document, IfcCartesianPoint, IfcProduct, Instance};
use ifc_serde::{Result, typed::Entity};
use std::{hint::black_box, time::Instant};

fn load<T: Entity<Release = ifc_serde::ifc4::Marker>>(name: &str, document: &Document, reading: f64) {
    let start = Instant::now();
    let count = document.iter::<T>().map(black_box).filter(Result::is_ok).count();
    let seconds = start.elapsed().as_secs_f64();
    println!("| {name} | {count} | {seconds:.2} s | {:.2} |", seconds / reading);
}

fn main() -> Result<()> {
    let path = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let start = Instant::now();
    let document = Document::from_path(path.as_deref().unwrap_or("examples/profile.ifc"))?;
    let reading = start.elapsed().as_secs_f64();
    println!("| Step | Instances | Time | Times the reading |\n|---|---|---|---|");
    println!("| Read the document | {} | {reading:.2} s | 1.00 |", document.model().len());
    load::<IfcProduct>("Every product as a typed value", &document, reading);
    load::<IfcCartesianPoint>("Every point", &document, reading);
    load::<Instance>("Every instance", &document, reading);
    Ok(())
}
