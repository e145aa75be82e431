//! The jobs on a model. `ifc_serde/__init__.py` gives them their keywords and documents them.

use crate::errors::{raise, to_python, warn};
use crate::model::Model;
use ifc_serde::{
    Cell, DiffOptions, ExtractOptions, ReadOptions, Selection, TableFormat, TableOptions, ValidateOptions, export,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};
use std::path::PathBuf;

type Object<'py> = Bound<'py, PyAny>;

#[pyfunction]
#[pyo3(signature = (source, *, schema=None, encoding=None, member=None, strict=false, recover=false, renumber=false))]
pub fn read(
    source: &Object<'_>,
    schema: Option<&str>,
    encoding: Option<String>,
    member: Option<String>,
    strict: bool,
    recover: bool,
    renumber: bool,
) -> PyResult<Model> {
    let options = ReadOptions::new().strict(strict).recover(recover).renumber(renumber);
    let options = schema.map(str::parse).transpose().map_err(raise)?.into_iter().fold(options, ReadOptions::release);
    let options =
        member.into_iter().fold(encoding.into_iter().fold(options, ReadOptions::encoding), ReadOptions::member);
    let model = match source.cast::<PyBytes>().map(|bytes| bytes.as_bytes()) {
        Ok(bytes) => source.py().detach(|| options.read(bytes)),
        Err(_) => {
            let path: PathBuf = source.extract()?;
            source.py().detach(|| options.read_path(path))
        }
    };
    model.map(Model::from).map_err(raise)
}

#[pyfunction]
pub fn validate<'py>(py: Python<'py>, model: &Model, skip: Vec<String>) -> PyResult<(Object<'py>, Vec<String>)> {
    let report = model.work(py, |model| {
        Ok(skip.iter().try_fold(ValidateOptions::new(), |options, rule| options.skip(rule))?.validate(model))
    })?;
    Ok((to_python(py, &report)?, report.findings.iter().map(ToString::to_string).collect()))
}

#[pyfunction]
pub fn diff<'py>(
    py: Python<'py>,
    left: &Model,
    right: &Model,
    graph: bool,
    ignore_header: bool,
) -> PyResult<(Object<'py>, Vec<String>)> {
    let differences = left.work_with(py, right, |left, right| {
        DiffOptions::new().graph(graph).ignore_header(ignore_header).diff(left, right)
    })?;
    Ok((to_python(py, &differences)?, differences.iter().map(ToString::to_string).collect()))
}

#[pyfunction]
pub fn migrate<'py>(py: Python<'py>, model: &Model, release: &str, strict: bool) -> PyResult<(Model, Object<'py>)> {
    let (model, migration) = model.work(py, |model| {
        let (release, mut model) = (release.parse()?, model.clone());
        let migration = ifc_serde::migrate(&mut model, release);
        migration
            .warnings()
            .into_iter()
            .next()
            .filter(|_| strict)
            .map_or(Ok((model, migration)), |loss| Err(loss.into()))
    })?;
    warn(py, &migration.warnings())?;
    Ok((model.into(), to_python(py, &migration)?))
}

/// The entities, the ids and the containers.
type Selectors = (Vec<String>, Vec<String>, Vec<String>);

fn selection((entities, ids, containers): Selectors) -> Selection {
    let selection = entities.into_iter().fold(Selection::new(), Selection::entity);
    containers.into_iter().fold(ids.into_iter().fold(selection, Selection::id), Selection::within)
}

#[pyfunction]
pub fn extract(py: Python<'_>, model: &Model, selectors: Selectors, geometry: bool) -> PyResult<Model> {
    model.work(py, |model| ExtractOptions::new(selection(selectors)).geometry(geometry).extract(model)).map(Model::from)
}

/// Writes the table if there is a path, and returns the values of each column by its name.
#[pyfunction]
pub fn table<'py>(
    py: Python<'py>,
    model: &Model,
    selectors: Selectors,
    long: bool,
    raw: bool,
    path: Option<PathBuf>,
    to: Option<&str>,
) -> PyResult<Vec<(String, Bound<'py, PyList>)>> {
    let format = to.map(str::parse).transpose().map_err(raise)?.or_else(|| TableFormat::from_path(path.as_ref()?));
    if path.is_some() && format.is_none() {
        return Err(PyValueError::new_err("the name gives no format, so `to` must: csv, xlsx or jsonl"));
    }
    let (names, columns) = model.work(py, |model| {
        let table = TableOptions::new(selection(selectors)).long(long).raw(raw).table(model)?;
        path.zip(format).map_or(Ok(()), |(path, format)| table.write_path(path, format))?;
        let mut columns = vec![Vec::with_capacity(table.len()); table.columns().len()];
        table
            .rows()
            .for_each(|row| columns.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell.into_owned())));
        Ok((table.columns().to_vec(), columns))
    })?;
    let object = |cell: Cell<'_>| match cell {
        Cell::Bool(value) => value.into_bound_py_any(py),
        Cell::Integer(number) => number.into_bound_py_any(py),
        Cell::Real(number) => number.into_bound_py_any(py),
        Cell::Text(text) => text.into_bound_py_any(py),
        _ => Ok(py.None().into_bound(py)),
    };
    let column = |(name, cells): (String, Vec<Cell<'_>>)| {
        Ok((name, PyList::new(py, cells.into_iter().map(object).collect::<PyResult<Vec<_>>>()?)?))
    };
    names.into_iter().zip(columns).map(column).collect()
}

fn names(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

#[pyfunction]
pub fn json_schema<'py>(py: Python<'py>, release: &str, entities: Vec<String>) -> PyResult<Object<'py>> {
    to_python(py, &py.detach(|| export::json_schema(release.parse()?, &names(&entities))).map_err(raise)?)
}

#[pyfunction]
pub fn xsd(py: Python<'_>, release: &str, entities: Vec<String>) -> PyResult<String> {
    py.detach(|| export::xsd(release.parse()?, &names(&entities))).map_err(raise)
}
