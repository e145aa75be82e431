//! Edits that are checked against the schema. One that fails changes nothing.

use super::{Checker, Instance, Model, Tape, Value, ValueBuf};
use crate::base::{Category, Error, Location, Result, guid, text::quote, text::suggestion};
use crate::schema::{Aggregate, Entity, Shape, Ty};

fn refusal(message: impl Into<String>, location: Location) -> Error {
    Error::new(Category::Data, message).at(location)
}

impl Model {
    /// Adds an instance, and returns its id. Attributes that are not given stay unset, which mandatory ones may not.
    ///
    /// A missing GlobalId is derived from the project and the values. A missing owner history, where it is mandatory,
    /// is the first one of the model.
    ///
    /// ```
    /// let mut model = ifc_serde::Model::new(ifc_serde::Release::Ifc4);
    /// let wall = model.insert("IfcWall", [("Name", "North".into()), ("PredefinedType", "shear".into())])?;
    /// model.set(wall, "Tag", "W-01")?;
    /// assert!(model.set(wall, "Tag", 1.5).is_err());
    /// assert!(model.by_id(wall)?.to_string().ends_with("'North',$,$,$,$,'W-01',.SHEAR.);"));
    /// # Ok::<(), ifc_serde::Error>(())
    /// ```
    pub fn insert<'n>(&mut self, entity: &str, values: impl IntoIterator<Item = (&'n str, ValueBuf)>) -> Result<u64> {
        let entity = self.entity_named(entity)?;
        let body = self.checked_body(entity, values)?;
        let id = self.fresh_id();
        self.put(id, entity.index, &body);
        Ok(id)
    }

    pub(crate) fn checked_body<'n>(
        &self,
        entity: &'static Entity,
        given: impl IntoIterator<Item = (&'n str, ValueBuf)>,
    ) -> Result<Tape> {
        let schema = self.schema;
        let location = |attribute| Location { entity: Some(entity.name), attribute, ..Location::default() };
        let blank = |position| if entity.derives(position) { Value::Derived } else { Value::Unset };
        let mut values: Vec<ValueBuf> = (0..entity.attributes.len()).map(|position| blank(position).into()).collect();
        for (name, value) in given {
            let position = schema.position(entity, name).ok_or_else(|| {
                let hint = suggestion(name, schema.attributes_of(entity).map(|own| own.name));
                Error::usage(format!("there is no attribute {}{hint}", quote(name))).at(location(None))
            })?;
            if !(value.as_value().is_absent() && entity.derives(position)) {
                values[position] = value.fitted(schema, schema.attribute(entity, position).ty, Value::Unset);
            }
        }
        if schema.is_rooted(entity) {
            if values[0].as_value().is_absent() {
                values[0] = self.new_global_id(&format!("{}{values:?}", entity.name)).into();
            }
            if values[1].as_value().is_absent() && !schema.attribute(entity, 1).optional {
                values[1] = self.first_of("IfcOwnerHistory").into();
            }
        }
        let ValueBuf(body) = values.into();
        let mut checker = Checker::new(schema, Some(self), true);
        checker.arguments(entity, body.list_at(0));
        match checker.problems.into_iter().next() {
            Some(problem) => {
                let attribute = problem.position.map(|position| schema.attribute(entity, position).name);
                Err(refusal(problem.message, location(attribute)))
            }
            None => Ok(body),
        }
    }

    /// A GlobalId that no instance has. The same edits of the same model give the same ones.
    pub(crate) fn new_global_id(&self, seed: &str) -> String {
        let project = self.first_of("IfcProject").and_then(Instance::global_id).unwrap_or_default();
        let candidates =
            (0u64..).map(|attempt| guid::derive(&format!("{project} {} {attempt} {seed}", self.records.len())));
        candidates.into_iter().find(|candidate| self.by_global_id(candidate).is_none()).unwrap_or_default()
    }

    /// Sets an attribute by its name, in any letter case. `None::<ValueBuf>` and [`Value::Unset`] unset it.
    pub fn set(&mut self, id: u64, attribute: &str, value: impl Into<ValueBuf>) -> Result<()> {
        let instance = self.by_id(id)?;
        let (index, position) = (instance.index(), instance.position(attribute)?);
        let value = self.checked(instance, position, &value.into())?;
        self.replace(index, position, value.as_value());
        Ok(())
    }

    /// The value as the attribute would hold it, if it may.
    pub(crate) fn checked(&self, instance: Instance<'_>, position: usize, value: &ValueBuf) -> Result<ValueBuf> {
        let location = || instance.location_of(position);
        let Some(entity) = instance.definition().filter(|entity| !entity.derives(position)) else {
            return Err(refusal("this attribute is derived, so it cannot be set", location()));
        };
        let attribute = self.schema.attribute(entity, position);
        let value = value.fitted(self.schema, attribute.ty, instance.body().at(position));
        match value.as_value().is_absent() {
            true if attribute.optional => {}
            true => return Err(refusal("this attribute is mandatory, so it cannot be unset", location())),
            false => self.check(attribute.ty, value.as_value()).map_err(|error| error.at(location()))?,
        }
        Ok(value)
    }

    pub(crate) fn check(&self, ty: Ty, value: Value<'_>) -> Result<()> {
        let mut checker = Checker::new(self.schema, Some(self), true);
        checker.value(ty, value);
        checker.problems.into_iter().next().map_or(Ok(()), |problem| Err(Error::new(Category::Data, problem.message)))
    }

    /// The record, position and type of an attribute that holds a list.
    fn list_attribute(&self, id: u64, attribute: &str) -> Result<(usize, usize, &'static Aggregate)> {
        let instance = self.by_id(id)?;
        let position = instance.position(attribute)?;
        match (instance.shape_at(position), instance.body().at(position)) {
            (Shape::List(aggregate), Value::List(_) | Value::Unset | Value::Nil) => {
                Ok((instance.index(), position, aggregate))
            }
            _ => Err(refusal("this attribute holds no list", instance.location_of(position))),
        }
    }

    /// Adds an instance to the end of a list, such as the `RelatedElements` of a relationship. A set that has it
    /// already stays as it is. The time does not grow with the list.
    pub fn add_member(&mut self, id: u64, attribute: &str, member: u64) -> Result<()> {
        let (index, position, aggregate) = self.list_attribute(id, attribute)?;
        let location = || self.at(index).location_of(position);
        self.check(aggregate.item, Value::Reference(member)).map_err(|error| error.at(location()))?;
        if aggregate.kind.is_unique() && self.has_member(index, position, member) {
            return Ok(());
        }
        if self.member_count(index, position) >= aggregate.size.max {
            return Err(refusal(format!("the list has room for {} items", aggregate.size.max), location()));
        }
        self.push_member(index, position, member);
        Ok(())
    }

    fn has_member(&self, index: usize, position: usize, member: u64) -> bool {
        // Either way gives the answer, and the shorter is taken.
        if self.reference_count(member) < self.member_count(index, position) {
            self.referrers(member).any(|(referrer, at)| (referrer.index(), at) == (index, position))
        } else {
            self.at(index).body().at(position).items().any(|item| item == Value::Reference(member))
        }
    }

    /// Takes an instance out of a list. It is an error if it is not there, or if the list would be too short.
    pub fn remove_member(&mut self, id: u64, attribute: &str, member: u64) -> Result<()> {
        let (index, position, aggregate) = self.list_attribute(id, attribute)?;
        let location = self.at(index).location_of(position);
        if !self.has_member(index, position, member) {
            return Err(refusal(format!("#{member} is not in the list"), location));
        }
        let count = self.member_count(index, position);
        if count == 1 && aggregate.size.min > 0 {
            return self.set(id, attribute, Value::Unset);
        } else if count <= aggregate.size.min {
            return Err(refusal(format!("the list needs {} items", aggregate.size), location));
        }
        self.pull_member(index, position, member);
        Ok(())
    }

    /// Removes an instance. It is an error, which names the referrer, while another instance refers to it.
    pub fn remove(&mut self, id: u64) -> Result<()> {
        self.by_id(id)?;
        if let Some((referrer, position)) = self.referrers(id).find(|(referrer, _)| referrer.id() != id) {
            return Err(refusal(
                format!("#{id} cannot be removed while this refers to it"),
                referrer.location_of(position),
            ));
        }
        self.erase(id);
        Ok(())
    }
}
