//! The native part of the Python package: a thin layer over the public API of `ifc-serde`.

#[allow(dead_code, reason = "it has a `main`")]
#[path = "../../src/bin/ifc-serde/main.rs"]
mod command;
mod errors;
mod instance;
mod jobs;
mod model;
mod values;

use pyo3::prelude::*;

/// Runs the `ifc-serde` command, and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| command::execute(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::instance::Instance;
    #[pymodule_export]
    use super::jobs::{diff, extract, json_schema, migrate, read, table, validate, xsd};
    #[pymodule_export]
    use super::model::{Instances, Model};
    #[pymodule_export]
    use super::run_command;
}
