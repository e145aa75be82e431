//! Removes an instance with all that depends on it.

use super::attachments::is_attachment;
use crate::base::Result;
use crate::model::{Instance, Model, Tape, Value};
use crate::schema::Shape;

/// What more references name than this is in use, and needs no closer look.
const MOST_ATTACHMENTS: usize = 64;

impl Model {
    /// Removes an instance from the model and from every list and relationship, and returns the ids of all that went.
    ///
    /// Its parts and openings go with it, and so does whatever only it used: placement, shape, styles, properties. An
    /// optional reference to it is unset. What cannot do without it goes too, such as a relationship with no other
    /// member. Types, representation contexts and other objects stay.
    ///
    /// ```
    /// let mut model = ifc_serde::from_path("examples/house.ifc")?;
    /// let wall = model.by_type("IfcWall")?[0].id();
    /// model.remove_deep(wall)?;
    /// assert_eq!(ifc_serde::validate(&model).findings, []);
    /// # Ok::<(), ifc_serde::Error>(())
    /// ```
    pub fn remove_deep(&mut self, id: u64) -> Result<Vec<u64>> {
        self.by_id(id)?;
        let (mut doomed, mut used, mut removed) = (vec![id], Vec::new(), Vec::new());
        while let Some(id) = doomed.pop().or_else(|| std::iter::from_fn(|| used.pop()).find(|&id| self.is_unused(id))) {
            let Some(instance) = self.get(id) else { continue };
            if instance.is_a("IfcObjectDefinition") {
                doomed.extend(instance.parts().into_iter().chain(instance.features()).map(Instance::id));
            }
            Value::List(instance.body()).references(&mut |id| used.push(id));
            let sites: Vec<_> = self.referrers(id).map(|(own, position)| (own.index(), position)).collect();
            for (index, position) in sites {
                if !self.release_reference(index, position, id, &mut used) {
                    doomed.push(self.at(index).id());
                }
            }
            self.erase(id);
            removed.push(id);
        }
        Ok(removed)
    }

    /// Whether an instance exists only for the sake of others, and only attachments still refer to it.
    pub(crate) fn is_unused(&self, id: u64) -> bool {
        let stands_alone = |own: Instance<'_>| {
            ["IfcObjectDefinition", "IfcRelationship", "IfcRepresentationContext"].iter().any(|name| own.is_a(name))
        };
        self.reference_count(id) <= MOST_ATTACHMENTS
            && self.referrers(id).all(|(own, position)| is_attachment(own, position))
            && self.get(id).is_some_and(|own| !stands_alone(own))
    }

    /// Takes a reference out of an attribute, and says whether the instance that has it can do without.
    pub(crate) fn release_reference(&mut self, index: usize, position: usize, id: u64, used: &mut Vec<u64>) -> bool {
        let holder = self.at(index);
        let attribute = holder.definition().and_then(|entity| self.schema.attributes_of(entity).nth(position));
        let is_optional = attribute.is_none_or(|own| own.optional) && !is_attachment(holder, position);
        let fewest = if let Shape::List(aggregate) = holder.shape_at(position) { aggregate.size.min } else { 1 };
        let is_left = |model: &Self| model.referrers(id).any(|(own, at)| (own.index(), at) == (index, position));
        if let Value::Typed(set) = holder.body().at(position) {
            let rest: Vec<_> =
                set.value().into_iter().flat_map(Value::items).filter(|own| own.as_reference() != Some(id)).collect();
            if !rest.is_empty() {
                let list = crate::model::ValueBuf(Tape::with(|tape| tape.list(rest)));
                self.replace(index, position, crate::model::ValueBuf::typed(set.name(), list).as_value());
                return !is_left(self);
            }
        }
        // A list that is due to go is left as it is.
        let count = self.member_count(index, position);
        while self.member_count(index, position) > fewest && self.pull_member(index, position, id) {
            if self.reference_count(id) < MOST_ATTACHMENTS && !is_left(self) {
                return true;
            }
        }
        if self.member_count(index, position) < count
            && !self.at(index).body().at(position).items().any(|own| own == Value::Reference(id))
        {
            return true;
        }
        if is_optional {
            self.at(index).body().at(position).references(&mut |id| used.push(id));
            self.replace(index, position, Value::Unset);
        }
        is_optional
    }
}
