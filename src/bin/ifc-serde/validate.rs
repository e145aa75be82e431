//! `ifc-serde validate`.

use super::console::{Console, Failure, GREEN, RED, Result, counted, shown};
use super::{Status, args::Validate};
use ifc_serde::{Release, Report, ValidateOptions, Warning};
use serde::Serialize;
use serde_with::skip_serializing_none;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

/// How many findings of one rule are listed without `--all`.
const LISTED: usize = 10;

#[skip_serializing_none]
#[derive(Default, Serialize)]
struct Outcome {
    file: String,
    valid: bool,
    release: Option<Release>,
    #[serde(flatten)]
    report: Option<Report>,
    warnings: Vec<Warning>,
    error: Option<Box<Failure>>,
}

pub fn run(args: &Validate, console: Console) -> Result<Status> {
    let options = args.skip.iter().try_fold(ValidateOptions::new(), |options, rule| options.skip(rule))?;
    let (mut status, mut outcomes) = (Status::Success, Vec::new());
    for path in &args.files {
        let mut outcome = Outcome { file: path.to_string_lossy().into(), ..Outcome::default() };
        match console.read(path, args.input.options()) {
            Ok(model) => {
                let report = options.validate(&model);
                let is_finding = |warning: &&Warning| {
                    report.counts.contains_key(warning.code)
                        || report.not_evaluated.iter().any(|rule| rule == warning.code)
                };
                outcome.warnings = model.warnings().iter().filter(|warning| !is_finding(warning)).cloned().collect();
                console.warn(&outcome.warnings);
                if !console.json {
                    console.print(&(), |out| describe(out, path, model.release(), &report, args.all))?;
                }
                status = status.max(if report.findings.is_empty() { Status::Success } else { Status::Finding });
                (outcome.valid, outcome.release, outcome.report) =
                    (report.findings.is_empty(), Some(model.release()), Some(report));
            }
            Err(failure) => {
                console.fail(&failure);
                (status, outcome.error) = (Status::Error, Some(failure));
            }
        }
        outcomes.extend(console.json.then_some(outcome));
    }
    console.print(&BTreeMap::from([("files", outcomes)]), |_| Ok(()))?;
    Ok(status)
}

fn describe(out: &mut dyn Write, path: &Path, release: Release, report: &Report, all: bool) -> io::Result<()> {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for finding in &report.findings {
        let count = counts.entry(&finding.rule).or_default();
        *count += 1;
        if all || *count <= LISTED {
            writeln!(out, "{finding}")?;
        }
    }
    for (rule, count) in counts.into_iter().filter(|(_, count)| !all && *count > LISTED) {
        writeln!(out, "... and {} more of [{rule}]", count - LISTED)?;
    }
    let style = if report.findings.is_empty() { GREEN } else { RED };
    write!(out, "{}: {style}{}{style:#} against {release}", shown(path), counted(report.findings.len(), "finding"))?;
    match report.not_evaluated.len() {
        0 => writeln!(out)?,
        skipped => writeln!(out, ", with {} skipped", counted(skipped, "rule"))?,
    }
    let mut counts: Vec<_> = report.counts.iter().collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    counts.into_iter().try_for_each(|(rule, count)| writeln!(out, "{count:>8}  {rule}"))
}
