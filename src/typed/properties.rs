//! The standard's property sets for profiles, as structs.

use super::codec::{Codec, encoded};
use super::store::State;
use super::{Document, Entity, Ref, ReleaseMarker, codec::Targets, glue};
use crate::base::{Category, Error, Result};
use crate::model::{Instance, Model, Tape, Value, ValueBuf};
use crate::schema::{Release, Schema, Shape, Ty};

/// Gives shared code the fields of a property set, in the order of its table.
pub trait Properties: Sized {
    fn fields(&self) -> Vec<&dyn Codec>;

    fn decode(values: &mut dyn Iterator<Item = Value<'_>>) -> Option<Self>;
}

/// A property set that the standard defines for profiles. Its values are in the project's units.
pub trait PropertySet: Properties {
    /// The release that defines the set.
    type Release: ReleaseMarker;
    /// The group of all profiles.
    type Profile: Entity<Release = Self::Release>;
    /// `IfcProfileProperties`.
    type Instance: Entity<Release = Self::Release>;
    /// The set's name, such as `Pset_ProfileMechanical`.
    const NAME: &'static str;
}

impl<R: ReleaseMarker> Document<R> {
    /// Reads a property set from the `IfcProfileProperties` of that name which the profile has, if it has one.
    ///
    /// A property with a value of the wrong type, or with a unit of its own, is an error.
    pub fn properties<P: PropertySet<Release = R>>(&self, profile: impl Into<Ref<P::Profile>>) -> Result<Option<P>> {
        let state = self.store.state();
        let profile = state.model.by_id(state.resolve(profile.into().0))?;
        glue::expect::<P::Profile>(profile)?;
        find_set(profile, P::NAME).map_or(Ok(None), read_set)
    }

    /// Attaches a property set to a profile. One of the same name is updated: only the values that differ
    /// change, and properties that the standard does not define stay.
    pub fn attach<P: PropertySet<Release = R>>(
        &mut self,
        profile: impl Into<Ref<P::Profile>>,
        set: &P,
    ) -> Result<Ref<P::Instance>> {
        let state = self.store.state_mut();
        let profile = state.resolve(profile.into().0);
        glue::expect::<P::Profile>(state.model.by_id(profile)?)?;
        let id = write_set(state, profile, P::NAME, &set.fields())?;
        Ok(Ref::to(state.model.target(id)))
    }
}

/// The name and the type of each property of a set.
pub(super) fn table(release: Release, name: &str) -> impl Iterator<Item = (&'static str, u16)> + use<> {
    let properties = release.standard_set(name).into_iter().flat_map(|set| &set.properties);
    properties.filter_map(move |own| Some((own.name, release.schema().find_type(own.value_type?)?)))
}

/// Whether the value is a number of this type. Every property in the tables is a measure.
fn is_number(schema: &Schema, index: u16, value: Value<'_>) -> bool {
    let shape = schema.shape(Ty::Named(index));
    matches!(
        (shape, value),
        (Shape::Real | Shape::Number, Value::Real(_)) | (Shape::Integer | Shape::Number, Value::Integer(_))
    )
}

fn find_set<'a>(profile: Instance<'a>, name: &str) -> Option<Instance<'a>> {
    let mut referrers = profile.model.inverse_referrers(profile.id()).map(|(referrer, _)| referrer);
    referrers.find(|own| own.is_a("IfcProfileProperties") && own.name() == Some(name))
}

/// Reads an `IfcProfileProperties`.
fn read_set<P: PropertySet>(set: Instance<'_>) -> Result<Option<P>> {
    Ok(P::decode(&mut values_of(set, P::NAME)?.into_iter()))
}

/// The value of each property in the table.
fn values_of<'a>(set: Instance<'a>, name: &str) -> Result<Vec<Value<'a>>> {
    let (model, members) = (set.model, set.value("Properties").items().filter_map(Value::as_reference));
    let members: Vec<Instance<'_>> = members.map(|id| model.by_id(id)).collect::<Result<_>>()?;
    let value = |(name, index): (&str, u16)| {
        let Some(&property) = members.iter().find(|own| own.name() == Some(name)) else { return Ok(Value::Unset) };
        let wanted = model.schema.named_type(index);
        let problem = match property.get("NominalValue") {
            _ if property.follow("Unit").is_some() => "has a unit of its own, which the struct cannot hold".to_owned(),
            Some(value) if value.is_absent() => return Ok(Value::Unset),
            Some(value @ Value::Typed(typed))
                if typed.name() == wanted.upper && is_number(model.schema, index, value.plain()) =>
            {
                return Ok(value.plain());
            }
            found => {
                format!("must be an {}, found {}", wanted.name, found.map_or(property.entity().into(), Value::quoted))
            }
        };
        Err(Error::new(Category::Data, format!("the property {name} {problem}")).at(property.location()))
    };
    table(model.release(), name).map(value).collect()
}

fn add(model: &mut Model, entity: &str, values: [Value<'_>; 4]) -> Result<u64> {
    let (kind, id) = (model.entity_named(entity)?.index, model.fresh_id());
    model.put(id, kind, &Tape::with(|tape| tape.list(values)));
    Ok(id)
}

/// The property that holds a new value: `old` itself, unless something else has it too.
fn write_property(model: &mut Model, old: Option<u64>, name: &str, value: Value<'_>) -> Result<u64> {
    const VALUE: usize = 2;
    let old = old.and_then(|id| model.get(id));
    let description = ValueBuf::from(old.map_or(Value::Unset, |old| old.body().at(1)));
    let values = [Value::String(name), description.as_value(), value, Value::Unset];
    let Some(old) = old.filter(|old| old.is_a("IfcPropertySingleValue") && old.value("Unit").is_absent()) else {
        return add(model, "IfcPropertySingleValue", values);
    };
    let (id, index) = (old.id(), old.index());
    if old.body().at(VALUE) != value {
        if model.referrers(id).filter(|(own, _)| !own.is_a("IfcResourceLevelRelationship")).count() > 1 {
            return add(model, "IfcPropertySingleValue", values);
        }
        model.replace(index, VALUE, value);
    }
    Ok(id)
}

fn write_set(state: &mut State, profile: u64, name: &str, fields: &[&dyn Codec]) -> Result<u64> {
    const PROPERTIES: usize = 2;
    let model = &mut state.model;
    let old = find_set(model.by_id(profile)?, name);
    let (old_id, listed) = (old.map(Instance::id), old.map_or(Value::Unset, |set| set.value("Properties")));
    let before: Vec<u64> = listed.items().filter_map(Value::as_reference).collect();
    let (mut members, mut given) = (before.clone(), Vec::new());
    for ((property, index), &field) in table(model.release(), name).zip(fields) {
        let present = members.iter().filter_map(|&id| model.get(id)).find(|own| own.name() == Some(property));
        let value = ValueBuf(encoded(field));
        if !value.as_value().is_absent() {
            given.push((
                property,
                present.map(Instance::id),
                ValueBuf::typed(model.schema.named_type(index).upper, value),
            ));
        } else if let Some(present) = present.filter(|own| !own.get("NominalValue").is_some_and(Value::is_absent)) {
            members.retain(|&id| id != present.id());
        }
    }
    if members.is_empty() && given.is_empty() && (old_id.is_none() || !before.is_empty()) {
        return Err(Error::usage(format!("{name} needs at least one property")));
    }
    for (property, present, value) in given {
        let id = write_property(model, present, property, value.as_value())?;
        match members.iter_mut().find(|own| Some(**own) == present) {
            Some(member) => *member = id,
            None => members.push(id),
        }
    }
    let list = Tape::with(|tape| tape.list(members.iter().copied().map(Value::Reference)));
    let Some(id) = old_id else {
        let values = [Value::String(name), Value::Unset, list.value(), Value::Reference(profile)];
        return add(model, "IfcProfileProperties", values);
    };
    if members != before {
        model.replace(model.by_id(id)?.index(), PROPERTIES, list.value());
    }
    // A property that something else has is still referred to, and stays.
    before.into_iter().filter(|id| !members.contains(id)).for_each(|id| _ = state.remove(id));
    Ok(id)
}
