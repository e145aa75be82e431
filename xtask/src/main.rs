//! The generator: imports the standard into `schema/`, and generates the rest from `schema/`.

mod emit;
mod import;
mod sets;
mod table;

use anyhow::{Context, Result, bail, ensure};
use std::{fs, path::Path, process::Command};

/// The releases, by the stem of their files in `schema/` and in the standard.
const RELEASES: [&str; 5] = ["IFC2X3", "IFC4", "IFC4X1", "IFC4X2", "IFC4X3_ADD2"];

const USAGE: &str = "usage: cargo xtask import STANDARDS   write schema/*.table and *.sets, then generate
       cargo xtask generate           write generated Rust, schema/*.schema.json and xsd/";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["import", standards] => {
            for release in RELEASES {
                let table = import::table(Path::new(standards), release)?;
                settle(&format!("schema/{release}.table"), &table, Mode::Write)?;
                if let Ok(rows) = fs::read_to_string(Path::new(standards).join(format!("psets/{release}.tsv"))) {
                    let sets = import::sets::file(&rows, &table::parse(&table)?)?;
                    settle(&format!("schema/{release}.sets"), &sets, Mode::Write)?;
                }
            }
        }
        ["generate"] => {}
        _ => bail!(USAGE),
    }
    generate(Mode::Write)?;
    export()
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Write,
    #[cfg(test)]
    Check,
}

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// Makes the file hold `content`, or fails if it does not.
fn settle(path: &str, content: &str, mode: Mode) -> Result<()> {
    let file = root().join(path);
    if fs::read_to_string(&file).is_ok_and(|old| old == content) {
        return Ok(());
    }
    ensure!(mode == Mode::Write, "{path} is stale: run `cargo xtask generate`");
    fs::create_dir_all(file.parent().context("a file has a folder")?)?;
    eprintln!("writing {path}");
    Ok(fs::write(file, content)?)
}

fn generate(mode: Mode) -> Result<()> {
    for release in RELEASES {
        let path = format!("schema/{release}.table");
        let text = fs::read_to_string(root().join(&path)).context(path.clone())?;
        let table = table::parse(&text).context(path)?;
        // Only the releases that have typed models have these.
        let beside = |extension: &str| {
            fs::read_to_string(root().join(format!("schema/{release}.{extension}"))).unwrap_or_default()
        };
        for (path, content) in emit::files(&table, &sets::parse(&beside("sets")), &beside("pages")) {
            settle(&path, &content, mode)?;
        }
    }
    Ok(())
}

/// Runs the product's own exporters. `tests/export.rs` checks that their files are fresh.
fn export() -> Result<()> {
    for release in RELEASES {
        for (kind, path) in [("json", format!("schema/{release}.schema.json")), ("xsd", format!("xsd/{release}.xsd"))] {
            settle(&path, &run_product(&["schema", kind, release])?, Mode::Write)?;
        }
    }
    settle("xsd/ex.xsd", &run_product(&["schema", "xsd", "IFC2X3", "--envelope"])?, Mode::Write)
}

fn run_product(arguments: &[&str]) -> Result<String> {
    let output = Command::new(env!("CARGO"))
        .current_dir(root())
        .args(["run", "--quiet", "--bin=ifc-serde", "--no-default-features", "--features=cli", "--"])
        .args(arguments)
        .output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

#[test]
fn generated_code_is_fresh() {
    generate(Mode::Check).unwrap();
}
