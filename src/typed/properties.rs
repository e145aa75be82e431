//! The standard's property sets for profiles, as structs.

use super::codec::{Codec, encode_typed};
use super::document::Store;
use super::{Document, Entity, Ref, ReleaseMarker};
use crate::base::{Category, Error, Result};
use crate::model::{Instance, Tape, Value};
use crate::schema::{self, Schema, Shape, Ty};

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
        Ok(self.store.read_set(profile.into().id(), P::NAME)?.and_then(|values| P::decode(&mut values.into_iter())))
    }

    /// Attaches a property set to a profile. One of the same name is updated, and keeps the properties that the
    /// standard does not define.
    pub fn attach<P: PropertySet<Release = R>>(
        &mut self,
        profile: impl Into<Ref<P::Profile>>,
        set: &P,
    ) -> Result<Ref<P::Instance>> {
        self.store.write_set(profile.into().id(), P::NAME, &set.fields()).map(Ref::new)
    }
}

fn table(schema: &Schema, name: &str) -> &'static [(&'static str, u16)] {
    schema.property_sets.iter().find(|set| set.name == name).map_or(&[], |set: &schema::PropertySet| set.properties)
}

/// Whether the value is a number of this type. Every property in the tables is a measure.
fn is_number(schema: &Schema, index: u16, value: Value<'_>) -> bool {
    let shape = schema.shape(Ty::Named(index));
    matches!(
        (shape, value),
        (Shape::Real | Shape::Number, Value::Real(_)) | (Shape::Integer | Shape::Number, Value::Integer(_))
    )
}

fn name_of(instance: Instance<'_>) -> Option<&str> {
    instance.get("Name")?.as_str()
}

impl Store {
    fn find_set(&self, profile: u64, name: &str) -> Result<Option<Instance<'_>>> {
        self.find(profile)?;
        let referrers = self.referrers(profile).map(|(referrer, _)| referrer);
        Ok(referrers.filter(|own| own.is_a("IfcProfileProperties")).find(|&own| name_of(own) == Some(name)))
    }

    /// The value of each property in the table.
    fn read_set(&self, profile: u64, name: &str) -> Result<Option<Vec<Value<'_>>>> {
        let Some(set) = self.find_set(profile, name)? else { return Ok(None) };
        let members = set.get("Properties").into_iter().flat_map(Value::items).filter_map(Value::as_reference);
        let members: Vec<Instance<'_>> = members.map(|id| self.find(id)).collect::<Result<_>>()?;
        let value = |&(name, index): &(&str, u16)| {
            let Some(&property) = members.iter().find(|&&own| name_of(own) == Some(name)) else {
                return Ok(Value::Unset);
            };
            let wanted = self.model.schema.named_type(index);
            let problem = match property.get("NominalValue") {
                _ if property.follow("Unit").is_some() => {
                    "has a unit of its own, which the struct cannot hold".to_owned()
                }
                Some(value) if value.is_absent() => return Ok(Value::Unset),
                Some(Value::Typed(typed))
                    if typed.name() == wanted.upper
                        && let Some(number) = typed.value().filter(|&own| is_number(self.model.schema, index, own)) =>
                {
                    return Ok(number);
                }
                found => format!(
                    "must be an {}, found {}",
                    wanted.name,
                    found.map_or(property.entity().into(), Value::quoted)
                ),
            };
            Err(Error::new(Category::Data, format!("the property {name} {problem}")).at(property.location()))
        };
        table(self.model.schema, name).iter().map(value).collect::<Result<_>>().map(Some)
    }

    fn write_set(&mut self, profile: u64, name: &str, fields: &[&dyn Codec]) -> Result<u64> {
        let (schema, old) = (self.model.schema, self.find_set(profile, name)?);
        let (table, kind) = (table(schema, name), |name| schema.find_entity(name).map_or(0, |entity| entity.index));
        let members = old
            .and_then(|set| set.get("Properties"))
            .into_iter()
            .flat_map(Value::items)
            .filter_map(Value::as_reference);
        let is_standard = |&id: &u64| {
            self.model.get(id).and_then(name_of).is_some_and(|name| table.iter().any(|(own, _)| *own == name))
        };
        let (replaced, mut members): (Vec<u64>, Vec<u64>) = members.partition(is_standard);
        let description =
            Tape::with(|tape| tape.push(old.and_then(|set| set.get("Description")).unwrap_or(Value::Unset)));
        let old = old.map(Instance::id);
        let given =
            table.iter().zip(fields).filter(|(_, field)| !Tape::with(|tape| field.encode(tape)).value().is_absent());
        for (&(property, index), &field) in given {
            let (id, value) =
                (self.fresh_id(), Tape::with(|tape| encode_typed(tape, schema.named_type(index).upper, field)));
            let body =
                Tape::with(|tape| tape.list([Value::String(property), Value::Unset, value.value(), Value::Unset]));
            self.put(id, kind("IfcPropertySingleValue"), &body);
            members.push(id);
        }
        if members.is_empty() {
            return Err(Error::usage(format!("{name} needs at least one property")));
        }
        let (id, members) = (
            old.unwrap_or_else(|| self.fresh_id()),
            Tape::with(|tape| tape.list(members.into_iter().map(Value::Reference))),
        );
        let body = Tape::with(|tape| {
            tape.list([Value::String(name), description.value(), members.value(), Value::Reference(profile)])
        });
        self.put(id, kind("IfcProfileProperties"), &body);
        // A property that another set shares is still referred to, and stays.
        replaced.into_iter().for_each(|id| _ = self.remove(id));
        Ok(id)
    }
}
