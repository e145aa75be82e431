//! `ifc_serde.Model`.

use crate::errors::{helper, raise, to_python, warn, warning_objects};
use crate::{instance::Instance, values::import};
use ifc_serde::{Format, Release, WriteOptions};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::RwLockExt;
use pyo3::types::{PyBytes, PyDict, PyTuple};
use std::path::PathBuf;
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

/// A building model. `ifc_serde.open` reads one, and `Model("IFC4")` is an empty one.
///
/// >>> model = ifc_serde.Model("IFC4")
/// >>> model.create_entity("IfcMaterial", Name="Oak")
/// #1=IfcMaterial('Oak',$,$)
/// >>> len(model)
/// 1
#[pyclass(frozen, weakref, module = "ifc_serde")]
pub struct Model(RwLock<ifc_serde::Model>);

type Object<'py> = Bound<'py, PyAny>;

impl From<ifc_serde::Model> for Model {
    fn from(model: ifc_serde::Model) -> Self {
        Self(RwLock::new(model))
    }
}

/// A thread never waits for the model while it holds the GIL, nor for the GIL while it may change the model.
impl Model {
    pub fn read(&self, py: Python<'_>) -> RwLockReadGuard<'_, ifc_serde::Model> {
        self.0.read_py_attached(py).unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a long job without the GIL.
    pub fn work<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&ifc_serde::Model) -> ifc_serde::Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| job(&self.0.read().unwrap_or_else(PoisonError::into_inner))).map_err(raise)
    }

    pub fn edit<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&mut ifc_serde::Model) -> ifc_serde::Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| job(&mut self.0.write().unwrap_or_else(PoisonError::into_inner))).map_err(raise)
    }

    /// Runs a job on two models, which may be one, without the GIL.
    pub fn work_with<T: Send>(
        &self,
        py: Python<'_>,
        other: &Self,
        job: impl FnOnce(&ifc_serde::Model, &ifc_serde::Model) -> T + Send,
    ) -> PyResult<T> {
        // Locks are taken in one order.
        let is_first = std::ptr::from_ref(self) <= std::ptr::from_ref(other);
        let (first, second) = if is_first { (self, other) } else { (other, self) };
        first.work(py, |a| {
            let guard = (!std::ptr::eq(first, second)).then(|| second.0.read().unwrap_or_else(PoisonError::into_inner));
            let b = guard.as_deref().unwrap_or(a);
            Ok(if is_first { job(a, b) } else { job(b, a) })
        })
    }

    fn bytes(&self, py: Python<'_>, options: &WriteOptions) -> PyResult<Vec<u8>> {
        let mut bytes = Vec::new();
        warn(py, &self.work(py, |model| options.write(&mut bytes, model))?)?;
        Ok(bytes)
    }
}

#[pymethods]
impl Model {
    #[new]
    #[pyo3(signature = (schema="IFC4"))]
    fn new(schema: &str) -> PyResult<Self> {
        Ok(ifc_serde::Model::new(schema.parse::<Release>().map_err(raise)?).into())
    }

    /// The release, such as `IFC4`.
    #[getter]
    fn schema(&self, py: Python<'_>) -> &'static str {
        self.read(py).release().name()
    }

    /// The standard fields of the header, as a copy.
    #[getter]
    fn header<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let header = self.read(py).header();
        to_python(py, &header)
    }

    /// What was irregular in the input.
    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let warnings = self.read(py).warnings().to_vec();
        warning_objects(py, &warnings)
    }

    /// The instances of an entity, in their order. A misspelt name is an error.
    ///
    /// >>> [wall.Name for wall in ifc_serde.open("examples/house.ifc").by_type("IfcWall")]
    /// ['South wall', 'North wall']
    #[pyo3(signature = (entity, include_subtypes=true))]
    fn by_type(this: &Bound<'_, Self>, entity: &str, include_subtypes: bool) -> PyResult<Vec<Instance>> {
        let model = this.get().read(this.py());
        let instances = model.by_type(entity).map_err(raise)?.into_iter();
        Ok(Instance::all(this, instances.filter(|own| include_subtypes || own.entity().eq_ignore_ascii_case(entity))))
    }

    /// The instance with this id.
    fn by_id(this: &Bound<'_, Self>, id: u64) -> PyResult<Instance> {
        this.get().read(this.py()).by_id(id).map(|_| Instance::new(this, id)).map_err(raise)
    }

    /// The instance with this GlobalId.
    fn by_guid(this: &Bound<'_, Self>, guid: &str) -> PyResult<Instance> {
        let id = this.get().read(this.py()).by_global_id(guid).map(|own| own.id());
        match id {
            Some(id) => Ok(Instance::new(this, id)),
            None => Err(PyErr::from_value(
                helper(this.py(), "Error")?.call1((format!("no instance has the GlobalId {guid:?}"),))?,
            )),
        }
    }

    /// Adds an instance, with attributes by position or by name. A missing GlobalId is derived.
    #[pyo3(signature = (entity, /, *values, **attributes))]
    fn create_entity(
        this: &Bound<'_, Self>,
        entity: &str,
        values: &Bound<'_, PyTuple>,
        attributes: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Instance> {
        let names = this.get().read(this.py()).release().attribute_names(entity);
        if let Some(names) = names.as_ref().filter(|names| values.len() > names.len()) {
            return Err(PyTypeError::new_err(format!(
                "{entity} has {} attributes, but {} are given",
                names.len(),
                values.len()
            )));
        }
        let mut given = Vec::new();
        for (name, value) in names.into_iter().flatten().zip(values) {
            given.push((name.to_owned(), import(this, &value, 0)?));
        }
        for (name, value) in attributes.into_iter().flatten() {
            given.push((name.extract()?, import(this, &value, 0)?));
        }
        let id = this.get().edit(this.py(), |model| {
            model.insert(entity, given.iter().map(|(name, value)| (name.as_str(), value.clone())))
        })?;
        Ok(Instance::new(this, id))
    }

    /// Removes an instance from the model and its relationships, with whatever only it used. With `deep=False` it removes
    /// only the instance, which is an error while another refers to it.
    ///
    /// >>> model = ifc_serde.open("examples/house.ifc")
    /// >>> model.remove(model.by_type("IfcDoor")[0])
    /// >>> model.by_type("IfcDoor")
    /// []
    #[pyo3(signature = (instance, *, deep=true))]
    fn remove(this: &Bound<'_, Self>, instance: &Instance, deep: bool) -> PyResult<()> {
        let id = instance.id_in(this)?;
        this.get().edit(this.py(), |model| if deep { model.remove_deep(id).map(drop) } else { model.remove(id) })
    }

    /// Writes the model to a path or a file object. The format comes from `to`, or else from the name.
    #[allow(clippy::too_many_arguments, reason = "they are keywords")]
    #[pyo3(signature = (target, *, to=None, zip=false, xsd_valid=false, namespace=None, strict=false, verify=false))]
    fn write(
        &self,
        target: &Object<'_>,
        to: Option<&str>,
        zip: bool,
        xsd_valid: bool,
        namespace: Option<String>,
        strict: bool,
        verify: bool,
    ) -> PyResult<()> {
        let (py, path) = (target.py(), target.extract::<PathBuf>());
        let name = path.as_ref().ok().cloned().or_else(|| target.getattr("name").ok()?.extract().ok());
        let format = to.map(str::parse).transpose().map_err(raise)?.or_else(|| Format::from_path(name?));
        let format = format.ok_or_else(|| {
            PyValueError::new_err("the name gives no format, so `to` must: spf, xml, json, jsonl or ifcjson")
        })?;
        let options = WriteOptions::new(format).zip(zip).xsd_valid(xsd_valid).strict(strict).verify(verify);
        let options = namespace.into_iter().fold(options, WriteOptions::namespace);
        match path {
            Err(error) if !target.hasattr("write")? => Err(error),
            Err(_) => helper(py, "write_to")?.call1((target, PyBytes::new(py, &self.bytes(py, &options)?))).map(drop),
            Ok(path) => warn(py, &self.work(py, |model| options.write_path(path, model))?),
        }
    }

    /// The model as text in a format: spf, xml, json, jsonl or ifcjson.
    #[pyo3(signature = (to="spf"))]
    fn to_string(&self, py: Python<'_>, to: &str) -> PyResult<String> {
        Ok(String::from_utf8(self.bytes(py, &WriteOptions::new(to.parse().map_err(raise)?))?)?)
    }

    fn __len__(&self, py: Python<'_>) -> usize {
        self.read(py).len()
    }

    fn __iter__(this: &Bound<'_, Self>) -> Instances {
        let ids: Vec<u64> = this.get().read(this.py()).instances().map(|own| own.id()).collect();
        Instances { model: this.clone().unbind(), ids: ids.into_iter() }
    }

    fn __contains__(this: &Bound<'_, Self>, instance: &Object<'_>) -> bool {
        let id = instance.cast::<Instance>().ok().and_then(|own| own.get().id_in(this).ok());
        id.is_some_and(|id| this.get().read(this.py()).get(id).is_some())
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let model = self.read(py);
        format!("<ifc_serde.Model {} with {} instances>", model.release(), model.len())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        // Each keeps what the other has no place for.
        let bytes = self.work(py, |model| {
            ifc_serde::to_vec(model, if model.format() == Some(Format::Xml) { Format::Xml } else { Format::JsonLines })
        })?;
        (py.import("ifc_serde._native")?.getattr("read")?, (PyBytes::new(py, &bytes),)).into_bound_py_any(py)
    }
}

/// The instances that a model had when the iteration began, without those that have been removed since.
#[pyclass(module = "ifc_serde._native")]
pub struct Instances {
    model: Py<Model>,
    ids: std::vec::IntoIter<u64>,
}

#[pymethods]
impl Instances {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> Option<Instance> {
        let model = self.model.get().read(py);
        self.ids.find(|&id| model.get(id).is_some()).map(|id| Instance::new(self.model.bind(py), id))
    }
}
