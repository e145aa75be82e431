//! Gathers the property and quantity sets of an instance.

use super::Property;
use super::relations::PROPERTIES;
use crate::model::Instance;
use hashbrown::HashMap;

/// A property set or quantity set of an instance. It merges all that have its name, those of the type included.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PropertySet<'a> {
    /// The name, or that of the entity if it has none.
    pub name: &'a str,
    /// The set that was merged last, which is the occurrence's if it has one.
    pub instance: Instance<'a>,
    /// The properties or quantities. No two have the same name.
    pub properties: Vec<Property<'a>>,
}

impl<'a> PropertySet<'a> {
    /// The property or quantity with exactly this name.
    pub fn get(&self, name: &str) -> Option<Property<'a>> {
        self.properties.iter().copied().find(|property| property.name() == name)
    }

    /// Whether this is a quantity set.
    pub fn is_quantities(&self) -> bool {
        self.instance.is_a("IfcElementQuantity")
    }
}

/// The attribute in which a set lists its properties or quantities, unless its attributes are the properties.
pub(super) fn list_attribute(set: Instance<'_>) -> Option<&'static str> {
    ["HasProperties", "Quantities", "Properties", "ExtendedProperties"].into_iter().find(|name| set.get(name).is_some())
}

fn set_name(set: Instance<'_>) -> &str {
    set.name().unwrap_or(set.entity())
}

fn members(set: Instance<'_>) -> Vec<Property<'_>> {
    const NO_PROPERTIES: [&str; 6] =
        ["GlobalId", "OwnerHistory", "Name", "Description", "ProfileDefinition", "Material"];
    if let Some(attribute) = list_attribute(set) {
        return set.follow_all(attribute).into_iter().map(Property::of).collect();
    }
    let given =
        set.attributes().enumerate().filter(|(_, (name, value))| !value.is_absent() && !NO_PROPERTIES.contains(name));
    given.map(|(position, _)| Property::of_attribute(set, position)).collect()
}

impl<'a> Instance<'a> {
    /// The sets that belong to this instance itself.
    pub(super) fn own_sets(self) -> Vec<Self> {
        if self.is_a("IfcObjectDefinition") {
            let (mut sets, related) = (self.follow_all("HasPropertySets"), self.above(PROPERTIES));
            sets.extend(related);
            return sets;
        }
        // IFC2X3 has no inverses for these.
        let referrers = self.model.referrers(self.id()).map(|(referrer, _)| referrer);
        referrers.filter(|own| own.is_a("IfcMaterialProperties") || own.is_a("IfcProfileProperties")).collect()
    }

    fn all_sets(self) -> impl Iterator<Item = Self> {
        self.type_object().map(Self::own_sets).unwrap_or_default().into_iter().chain(self.own_sets())
    }

    /// The property and quantity sets of an object, a type, a material or a profile.
    ///
    /// An occurrence has those of its type too, and wins property by property. A set with attributes in place of
    /// properties, such as `IfcDoorLiningProperties` or IFC2X3's `IfcGeneralProfileProperties`, gives those that are set.
    pub fn property_sets(self) -> Vec<PropertySet<'a>> {
        let (mut sets, mut set_places, mut places) = (Vec::<PropertySet<'a>>::new(), HashMap::new(), HashMap::new());
        for instance in self.all_sets() {
            let name = set_name(instance);
            let index = *set_places.entry(name).or_insert(sets.len());
            if index == sets.len() {
                sets.push(PropertySet { name, instance, properties: Vec::new() });
            }
            let set = &mut sets[index];
            set.instance = instance;
            for property in members(instance) {
                let place = *places.entry((index, property.name())).or_insert(set.properties.len());
                match set.properties.get_mut(place) {
                    Some(earlier) => *earlier = property,
                    None => set.properties.push(property),
                }
            }
        }
        sets
    }

    /// One property or quantity of [`property_sets`](Self::property_sets), by the exact names.
    pub fn property(self, set: &str, name: &str) -> Option<Property<'a>> {
        self.all_sets().filter(|&own| set_name(own) == set).flat_map(members).filter(|own| own.name() == name).last()
    }
}
