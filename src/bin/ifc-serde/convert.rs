//! `ifc-serde convert`.

use crate::console::{Console, Failure, Result, is_standard_stream, shown};
use crate::{Status, args::Convert};
use ifc_serde::{Format, Warning, WriteOptions};
use rayon::prelude::*;
use serde::Serialize;
use serde_with::skip_serializing_none;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fs, io};

#[skip_serializing_none]
#[derive(Default, Serialize)]
struct Outcome {
    input: String,
    output: String,
    instances: Option<usize>,
    warnings: Vec<Warning>,
    error: Option<Box<Failure>>,
}

pub fn run(args: &Convert, console: Console) -> Result<Status> {
    let outcomes = match (&args.out_dir, &args.files[..]) {
        (Some(folder), inputs) => convert_all(args, inputs, folder, console)?,
        (None, [_, output]) if console.json && is_standard_stream(output) => {
            return Err(Failure::new(
                "`--json` prints a report to standard output, so the model needs a file; `--to json` picks the format",
            ));
        }
        (None, [input, output]) => vec![convert(args, input, output, Ok(()), console)],
        (None, _) => {
            return Err(Failure::new("give one input and one output, or any number of inputs and `--out-dir`"));
        }
    };
    for outcome in &outcomes {
        console.warn(&outcome.warnings);
        outcome.error.iter().filter(|failure| !failure.is_closed_pipe).for_each(|failure| console.fail(failure));
    }
    console.print(&serde_json::json!({ "files": outcomes }), |_| Ok(()))?;
    let has_failed =
        outcomes.iter().any(|outcome| outcome.error.as_ref().is_some_and(|failure| !failure.is_closed_pipe));
    Ok(if has_failed { Status::Error } else { Status::Success })
}

fn convert_all(args: &Convert, inputs: &[PathBuf], folder: &Path, console: Console) -> Result<Vec<Outcome>> {
    fs::create_dir_all(folder).map_err(|error| Failure::new(format!("{}: {error}", shown(folder))))?;
    let extension = if args.zip { "ifczip" } else { args.to.map_or("ifc", Format::extension) };
    let sources: HashSet<PathBuf> = inputs.iter().filter_map(|input| fs::canonicalize(input).ok()).collect();
    let mut claimed = HashMap::new();
    let jobs: Vec<_> = (inputs.iter().enumerate())
        .map(|(index, input)| {
            let output = folder.join(input.file_name().unwrap_or("model".as_ref())).with_extension(extension);
            let refuse =
                |reason: String| Err(Failure::new(format!("{}: its output {} {reason}", shown(input), shown(&output))));
            let allowed = match *claimed.entry(output.clone()).or_insert(index) {
                first if first != index => refuse(format!("is also that of {}", shown(&inputs[first]))),
                _ if fs::canonicalize(&output).is_ok_and(|path| sources.contains(&path)) => {
                    refuse("would replace an input".into())
                }
                _ => Ok(()),
            };
            (input, output, allowed)
        })
        .collect();
    let (progress, done) = (console.progress("Converting"), AtomicU64::new(0));
    let console = Console { has_progress: false, ..console };
    let job = |(input, output, allowed): (&PathBuf, PathBuf, _)| {
        let outcome = convert(args, input, &output, allowed, console);
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, inputs.len() as u64);
        outcome
    };
    // One batch at a time, so that no more models are in memory than there are threads.
    let (mut jobs, mut outcomes) = (jobs.into_iter(), Vec::new());
    while jobs.len() > 0 {
        let batch: Vec<_> = jobs.by_ref().take(rayon::current_num_threads()).collect();
        outcomes.par_extend(batch.into_par_iter().map(job));
    }
    Ok(outcomes)
}

fn convert(args: &Convert, input: &Path, output: &Path, allowed: Result<()>, console: Console) -> Outcome {
    let mut outcome = Outcome {
        input: input.to_string_lossy().into(),
        output: output.to_string_lossy().into(),
        ..Outcome::default()
    };
    outcome.error = allowed.and_then(|()| try_convert(args, input, output, console, &mut outcome)).err();
    outcome
}

fn try_convert(args: &Convert, input: &Path, output: &Path, console: Console, outcome: &mut Outcome) -> Result<()> {
    let format = args.to.or_else(|| Format::from_path(output)).ok_or_else(|| {
        let known = ".ifc, .ifcxml, .xml, .json, .jsonl, .ifcjson or .ifczip";
        Failure::new(format!("{}: the name does not end in {known}, so `--to` must give the format", shown(output)))
    })?;
    let real = |path: &Path| fs::canonicalize(path).ok().filter(|real| real.is_file() && !is_standard_stream(path));
    if real(input).is_some() && real(input) == real(output) {
        return Err(Failure::new(format!(
            "{}: the output would replace the input; give it another name",
            shown(output)
        )));
    }
    let model = console.read(input, args.input.options().renumber(args.renumber))?;
    outcome.warnings = model.warnings().to_vec();
    let options =
        WriteOptions::new(format).zip(args.zip).xsd_valid(args.xsd_valid).strict(args.input.strict).verify(args.verify);
    let options = args.namespace.iter().fold(options, WriteOptions::namespace).on_progress(console.progress("Writing"));
    let written = if is_standard_stream(output) {
        options.write(io::stdout().lock(), &model)
    } else {
        options.write_path(output, &model)
    };
    outcome.warnings.extend(written?);
    outcome.instances = Some(model.len());
    Ok(())
}
