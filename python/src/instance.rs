//! `ifc_serde.Instance`.

use crate::errors::raise;
use crate::model::Model;
use crate::values::{Exporter, import};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyAttributeError, PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

/// An instance of a model. Its attributes and inverses are Python attributes, under their names in the schema.
///
/// >>> wall = ifc_serde.open("examples/house.ifc").by_type("IfcWall")[0]
/// >>> wall.Name = "Garden wall"
/// >>> wall.HasOpenings[0].RelatedOpeningElement.Name
/// 'Doorway'
#[pyclass(frozen, module = "ifc_serde")]
pub struct Instance {
    model: Py<Model>,
    id: u64,
}

type Object<'py> = Bound<'py, PyAny>;

impl Instance {
    pub fn new(model: &Bound<'_, Model>, id: u64) -> Self {
        Self { model: model.clone().unbind(), id }
    }

    pub fn all<'a>(
        model: &Bound<'_, Model>,
        instances: impl IntoIterator<Item = ifc_serde::Instance<'a>>,
    ) -> Vec<Self> {
        instances.into_iter().map(|own| Self::new(model, own.id())).collect()
    }

    pub fn id_in(&self, model: &Bound<'_, Model>) -> PyResult<u64> {
        if self.model.is(model) {
            Ok(self.id)
        } else {
            Err(PyValueError::new_err(format!("#{} belongs to another model", self.id)))
        }
    }

    /// Looks at the instance, which is an error if it has been removed.
    fn with<'py, T>(
        &self,
        py: Python<'py>,
        look: impl FnOnce(ifc_serde::Instance<'_>, Exporter<'_, 'py>) -> PyResult<T>,
    ) -> PyResult<T> {
        let model = self.model.get().read(py);
        let exporter = Exporter { model: self.model.bind(py), release: model.release(), is_plain: false };
        look(model.by_id(self.id).map_err(raise)?, exporter)
    }

    fn related(
        &self,
        py: Python<'_>,
        find: impl for<'a> FnOnce(ifc_serde::Instance<'a>) -> Vec<ifc_serde::Instance<'a>>,
    ) -> PyResult<Vec<Self>> {
        self.with(py, |own, to| Ok(Self::all(to.model, find(own))))
    }
}

fn no_attribute(instance: ifc_serde::Instance<'_>, name: &str, error: &ifc_serde::Error) -> PyErr {
    let hint = error.message().rfind("; did you mean").map_or("", |at| &error.message()[at..]);
    PyAttributeError::new_err(format!("{} has no attribute {name:?}{hint}", instance.entity()))
}

#[pymethods]
impl Instance {
    fn __getattr__<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
        if name.starts_with('_') {
            return Err(PyAttributeError::new_err(name.to_owned()));
        }
        self.with(py, |own, to| match own.get(name) {
            Some(value) => to.value(value),
            None => PyTuple::new(
                py,
                Self::all(to.model, own.inverse(name).map_err(|error| no_attribute(own, name, &error))?),
            )
            .map(Bound::into_any),
        })
    }

    fn __setattr__(&self, py: Python<'_>, name: &str, value: &Object<'_>) -> PyResult<()> {
        self.with(py, |own, _| match own.get(name).ok_or_else(|| own.inverse(name)) {
            Ok(_) => Ok(()),
            Err(Ok(_)) => Err(PyAttributeError::new_err(format!(
                "{name} is an inverse; set the attribute of the instances that refer to this one"
            ))),
            Err(Err(error)) => Err(no_attribute(own, name, &error)),
        })?;
        let value = import(self.model.bind(py), value, 0)?;
        self.model.get().edit(py, |model| model.set(self.id, name, value))
    }

    fn __getitem__<'py>(&self, py: Python<'py>, position: usize) -> PyResult<Object<'py>> {
        self.with(py, |own, to| {
            to.value(
                own.arguments()
                    .iter()
                    .nth(position)
                    .ok_or_else(|| PyIndexError::new_err("there is no such attribute"))?,
            )
        })
    }

    fn __dir__(this: &Bound<'_, Self>) -> PyResult<Vec<String>> {
        let mut names: Vec<String> = this.get_type().dir()?.extract()?;
        let add = |own: ifc_serde::Instance<'_>, _: Exporter<'_, '_>| {
            Ok(own.attributes().map(|(name, _)| name).chain(own.inverse_names()).collect::<Vec<_>>())
        };
        names.extend(this.get().with(this.py(), add)?.into_iter().map(String::from));
        Ok(names)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        const LONGEST: usize = 400;
        let show = |own: ifc_serde::Instance<'_>, _: Exporter<'_, '_>| {
            let record = own.to_string().replacen(&own.entity().to_ascii_uppercase(), own.entity(), 1);
            let record = record.trim_end_matches(';');
            Ok(if record.len() > LONGEST {
                format!("{}…)", &record[..record.floor_char_boundary(LONGEST)])
            } else {
                record.to_owned()
            })
        };
        self.with(py, show).unwrap_or_else(|_| format!("<#{}, which is not in its model>", self.id))
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.id == other.id && self.model.is(&other.model)
    }

    fn __hash__(&self) -> u64 {
        self.id
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        (self.model.bind(py).getattr("by_id")?, (self.id,)).into_bound_py_any(py)
    }

    /// The id: 42 for `#42`.
    fn id(&self, py: Python<'_>) -> PyResult<u64> {
        self.with(py, |own, _| Ok(own.id()))
    }

    /// Whether the instance is of an entity or of a subtype; without a name, the name of its entity.
    ///
    /// >>> wall = ifc_serde.open("examples/house.ifc").by_id(20)
    /// >>> wall.is_a(), wall.is_a("IfcElement")
    /// ('IfcWall', True)
    #[pyo3(signature = (entity=None))]
    fn is_a<'py>(&self, py: Python<'py>, entity: Option<&str>) -> PyResult<Object<'py>> {
        self.with(py, |own, _| {
            entity.map_or_else(|| own.entity().into_bound_py_any(py), |entity| own.is_a(entity).into_bound_py_any(py))
        })
    }

    /// The attributes by name, after `id` and `type`.
    ///
    /// >>> ifc_serde.open("examples/house.ifc").by_id(73).to_dict()
    /// {'id': 73, 'type': 'IfcMaterial', 'Name': 'Brick', 'Description': None, 'Category': None}
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.with(py, |own, to| {
            let dict = PyDict::new(py);
            dict.set_item("id", own.id())?;
            dict.set_item("type", own.entity())?;
            own.attributes().try_for_each(|(name, value)| dict.set_item(name, to.value(value)?)).map(|()| dict)
        })
    }

    /// The property and quantity sets, with those of the type, as plain values by name.
    ///
    /// >>> ifc_serde.open("examples/house.ifc").by_id(20).property_sets()["Pset_WallCommon"]
    /// {'FireRating': 'REI 60', 'IsExternal': True}
    fn property_sets<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.with(py, |own, to| {
            let (sets, to) = (PyDict::new(py), Exporter { is_plain: true, ..to });
            own.property_sets().iter().try_for_each(|set| {
                sets.set_item(set.name, to.properties(&set.properties, &mut Default::default(), 0)?)
            })?;
            Ok(sets)
        })
    }

    /// Sets a property or quantity, and returns it. A set that others share is copied first.
    ///
    /// >>> wall = ifc_serde.open("examples/house.ifc").by_id(20)
    /// >>> wall.set_property("Pset_WallCommon", "ThermalTransmittance", 0.24).NominalValue
    /// TypedValue(type='IfcThermalTransmittanceMeasure', value=0.24)
    fn set_property(&self, py: Python<'_>, property_set: &str, name: &str, value: &Object<'_>) -> PyResult<Self> {
        let (model, value) = (self.model.bind(py), import(self.model.bind(py), value, 0)?);
        Ok(Self::new(model, model.get().edit(py, |model| model.set_property(self.id, property_set, name, value))?))
    }

    /// The type, such as the `IfcWallType` of a wall.
    fn type_object(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        Ok(self.related(py, |own| Vec::from_iter(own.type_object()))?.pop())
    }

    /// The storey, space or other spatial element that this is in.
    fn container(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        Ok(self.related(py, |own| Vec::from_iter(own.container()))?.pop())
    }

    /// What this is directly a part of, a feature of, or fills.
    fn whole(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        Ok(self.related(py, |own| Vec::from_iter(own.whole()))?.pop())
    }

    /// The direct parts, by aggregation and by nesting.
    fn parts(&self, py: Python<'_>) -> PyResult<Vec<Self>> {
        self.related(py, |own| own.parts())
    }

    /// Each `IfcMaterial` of the instance, or else of its type.
    fn materials(&self, py: Python<'_>) -> PyResult<Vec<Self>> {
        self.related(py, |own| own.materials())
    }

    /// The classification references, with those of the type.
    fn classifications(&self, py: Python<'_>) -> PyResult<Vec<Self>> {
        self.related(py, |own| own.classifications())
    }

    /// Every instance that refers to this one.
    fn referrers(&self, py: Python<'_>) -> PyResult<Vec<Self>> {
        self.related(py, |own| own.referrers())
    }

    /// The symbol of the project's unit for an attribute, such as `mm`.
    fn unit(&self, py: Python<'_>, attribute: &str) -> PyResult<Option<String>> {
        self.with(py, |own, _| Ok(own.unit(attribute).map(|unit| unit.to_string())))
    }
}
