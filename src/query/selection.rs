//! Chooses instances by entity, id and container.

use super::relations::{CONTAINMENT, FILLING, GROUPING};
use crate::base::{Error, Result, text::printable, text::quote, text::suggestion};
use crate::model::{Instance, Model};
use hashbrown::HashSet;

/// Which instances a job works on. Repeats of one selector add up, and different selectors narrow each other.
///
/// ```
/// let model = ifc_serde::from_path("examples/house.ifc")?;
/// let selection = ifc_serde::Selection::new().entity("IfcWall").entity("IfcDoor").within("Ground floor");
/// assert_eq!(model.select(&selection)?.len(), 3);
/// # Ok::<(), ifc_serde::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    entities: Vec<String>,
    ids: Vec<String>,
    containers: Vec<String>,
}

impl Selection {
    /// No selector. It chooses all elements.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the instances of an entity and of its subtypes.
    pub fn entity(mut self, name: impl Into<String>) -> Self {
        self.entities.push(name.into());
        self
    }

    /// Chooses the instance with a GlobalId, or with an id such as `#42`.
    pub fn id(mut self, id: impl Into<String>) -> Self {
        self.ids.push(id.into());
        self
    }

    /// Chooses what is in a storey, space, group or other container, at any depth. It takes a name or an id.
    pub fn within(mut self, container: impl Into<String>) -> Self {
        self.containers.push(container.into());
        self
    }
}

impl Model {
    /// The chosen instances in their order. Without an entity or an id, they are `IfcElement`s.
    ///
    /// An unknown entity, id or container is an error, and so is a selection that matches nothing.
    pub fn select(&self, selection: &Selection) -> Result<Vec<Instance<'_>>> {
        self.select_from("IfcElement", selection)
    }

    pub(crate) fn select_from(&self, default: &str, selection: &Selection) -> Result<Vec<Instance<'_>>> {
        self.choose(default, selection).map_err(|error| match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        })
    }

    fn choose(&self, default: &str, Selection { entities, ids, containers }: &Selection) -> Result<Vec<Instance<'_>>> {
        let mut entities: Vec<_> = entities.iter().map(|name| self.entity_named(name)).collect::<Result<_>>()?;
        if entities.is_empty() && ids.is_empty() {
            entities.push(self.entity_named(default)?);
        }
        let by_id = |id: &String| {
            self.by_any_id(id).ok_or_else(|| Error::usage(format!("no instance has the id {}", quote(id))))
        };
        let mut chosen: Vec<Instance<'_>> = ids.iter().map(by_id).collect::<Result<_>>()?;
        if ids.is_empty() {
            chosen.extend(entities.iter().flat_map(|entity| self.instances_of(entity)));
        } else if !entities.is_empty() {
            chosen.retain(|own| entities.iter().any(|entity| entity.includes(own.record.kind())));
        }
        if !containers.is_empty() {
            let containers: Vec<_> = containers.iter().map(|name| self.containers(name)).collect::<Result<_>>()?;
            let contents = contents(containers.concat());
            chosen.retain(|own| contents.contains(own));
        }
        chosen.sort_by_key(|own| own.index());
        chosen.dedup();
        if chosen.is_empty() { Err(Error::usage("the selection matches nothing")) } else { Ok(chosen) }
    }

    fn by_any_id(&self, id: &str) -> Option<Instance<'_>> {
        self.by_global_id(id).or_else(|| self.get(id.strip_prefix('#').unwrap_or(id).parse().ok()?))
    }

    /// The containers with a name or an id. Spatial elements come before other objects, and names before long names.
    fn containers(&self, name: &str) -> Result<Vec<Instance<'_>>> {
        let by_id = self.by_global_id(name).or_else(|| self.get(name.strip_prefix('#')?.parse().ok()?));
        let (spatial, others): (Vec<_>, Vec<_>) =
            self.all("IfcObjectDefinition").into_iter().partition(|own| own.is_spatial());
        let named =
            [(&spatial, "Name"), (&spatial, "LongName"), (&others, "Name")].into_iter().map(|(all, attribute)| {
                all.iter().copied().filter(|own| own.value(attribute).as_str() == Some(name)).collect::<Vec<_>>()
            });
        by_id.map(|own| vec![own]).into_iter().chain(named).find(|found| !found.is_empty()).ok_or_else(|| {
            let mut hint = printable(&suggestion(name, spatial.iter().filter_map(|own| own.name())));
            let storeys = self.all("IfcBuildingStorey");
            let storeys: Vec<_> = storeys.iter().filter_map(|own| own.name()).take(20).map(quote).collect();
            if hint.is_empty() && !storeys.is_empty() {
                hint = format!("; among the storeys are {}", storeys.join(", "));
            }
            Error::usage(format!("no container has the name or id {}{hint}", quote(name)))
        })
    }
}

/// All that is in the containers, at any depth.
fn contents(containers: Vec<Instance<'_>>) -> HashSet<Instance<'_>> {
    let is_by_place = containers.iter().all(|own| own.is_spatial());
    let (mut open, mut contents) = (containers, HashSet::new());
    while let Some(next) = open.pop() {
        // What has a container of its own is there, and not where its whole is.
        let is_here = |part: &Instance<'_>| !is_by_place || part.above(CONTAINMENT).next().is_none();
        let parts = next.parts().into_iter().chain(next.features()).chain(next.below(FILLING)).filter(is_here);
        open.extend(
            parts.chain(next.below(CONTAINMENT)).chain(next.below(GROUPING)).filter(|&own| contents.insert(own)),
        );
    }
    contents
}
