//! `ifc-serde migrate`.

use super::console::{Console, Result, counted, shown};
use super::{Status, args::Files, args::Migrate, output};
use ifc_serde::{ChangeKind, Error, Migration, Warning};
use serde::Serialize;
use std::borrow::Cow;

#[derive(Serialize)]
struct Outcome<'a> {
    input: Cow<'a, str>,
    output: Cow<'a, str>,
    instances: usize,
    #[serde(flatten)]
    migration: Migration,
    warnings: Vec<Warning>,
}

pub fn run(args: &Migrate, console: Console) -> Result<Status> {
    let Files { input, output } = &args.files;
    let options = args.layout.options(output::format(args.to, output)?, args.input.strict);
    output::check(input, output, console)?;
    let mut model = console.read(input, args.input.options())?;
    let mut warnings = model.warnings().to_vec();
    let migration = ifc_serde::migrate(&mut model, args.release);
    let losses = migration.warnings();
    if let Some(first) = losses.first().filter(|_| args.input.strict) {
        return Err(Error::from(first.clone()).into());
    }
    warnings.extend(losses);
    warnings.extend(output::write(&model, output, options, console)?);
    console.warn(&warnings);
    for change in migration.changes.iter().filter(|own| matches!(own.kind, ChangeKind::Changed | ChangeKind::Supplied))
    {
        console.tell(&format!("{:>8}  {}", change.count, change.description));
    }
    let sum = |kind| migration.changes.iter().filter(|own| own.kind == kind).map(|own| own.count).sum::<usize>();
    let (changed, supplied, lost) =
        (counted(sum(ChangeKind::Changed), "change"), sum(ChangeKind::Supplied), sum(ChangeKind::Lost));
    console.tell(&format!(
        "{}: {} to {}: {changed}, {supplied} supplied, {lost} lost",
        shown(output),
        migration.from,
        migration.to
    ));
    let (input, output) = (input.to_string_lossy(), output.to_string_lossy());
    console
        .print(&Outcome { input, output, instances: model.len(), migration, warnings }, |_| Ok(()))
        .map(|()| Status::Success)
}
