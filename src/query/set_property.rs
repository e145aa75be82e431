//! Sets one property of one instance.

use super::conversion::as_standard;
use super::properties::list_attribute;
use super::relations::PROPERTIES;
use crate::base::{Category, Error, Result, text::quote};
use crate::model::{Instance, Model, Tape, Value, ValueBuf};
use crate::schema::{Entity, PropertyKind};

/// A property or quantity that has been checked, and is yet to be stored.
pub(crate) struct Draft {
    pub entity: &'static Entity,
    pub body: Tape,
}

/// How a new set comes to belong to its owner.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Object,
    Type,
    /// A material or profile. The set, of this entity, names it in this attribute.
    Resource(&'static str, &'static str),
}

impl Model {
    /// Sets a property or quantity of an object, a type, a material or a profile, and returns the id of the property.
    ///
    /// The set and the property are made if they are missing. One that others share is copied first, so nothing changes
    /// for them. A plain value gets the type that the property had, or else the standard's, or else the usual one. For
    /// a standard property, one of another kind is converted where that has one reading, as 90 in a label or `"true"`
    /// in a boolean, and else refused.
    ///
    /// ```
    /// let mut model = ifc_serde::from_path("examples/house.ifc")?;
    /// let wall = model.by_type("IfcWall")?[0].id();
    /// model.set_property(wall, "Pset_WallCommon", "ThermalTransmittance", 0.24)?;
    /// let property = model.by_id(wall)?.property("Pset_WallCommon", "ThermalTransmittance").unwrap();
    /// assert_eq!(property.value_type(), Some("IfcThermalTransmittanceMeasure"));
    /// # Ok::<(), ifc_serde::Error>(())
    /// ```
    pub fn set_property(&mut self, id: u64, set: &str, name: &str, value: impl Into<ValueBuf>) -> Result<u64> {
        let instance = self.by_id(id)?;
        let refusal = |message: String| Error::new(Category::Data, message).at(instance.location());
        self.owner(instance)?;
        let (old_set, old) = instance.place_of(set, name);
        if old_set.is_some_and(|own| list_attribute(own).is_none()) {
            return Err(refusal(format!("{} has attributes in place of properties; use `set` on it", quote(set))));
        }
        let draft = self
            .draft(instance, (set, old_set), name, value.into())
            .map_err(|error| refusal(format!("{}: {}", quote(name), error.message())))?;
        if let Some(old) =
            old.filter(|old| old.record.kind() == draft.entity.index && old.body() == draft.body.list_at(0))
        {
            return Ok(old.id());
        }
        self.check_set_for(instance, set, draft.entity)?;
        Ok(self.store_properties(id, set, &[(name, draft)])?[0])
    }

    /// Fails unless the instance's set of this name can take a property of this entity, or can be made.
    pub(crate) fn check_set_for(&self, instance: Instance<'_>, set: &str, property: &Entity) -> Result<()> {
        let refusal = |message: String| Err(Error::new(Category::Data, message).at(instance.location()));
        let root = self.entity_named("IfcRoot")?;
        self.owner(instance)?;
        self.check(self.schema.attribute(root, 2).ty, Value::String(set))?;
        let needs_history = !self.schema.attribute(root, 1).optional && self.first_of("IfcOwnerHistory").is_none();
        let mut sets = instance.own_sets_named(set).into_iter().peekable();
        if needs_history && sets.peek().is_none() {
            return refusal("a new set needs an IfcOwnerHistory in this release, and the model has none".into());
        }
        let is_quantity = property.name.starts_with("IfcQuantity");
        let is_apt =
            |set: &Instance<'_>| list_attribute(*set).is_some_and(|list| (list == "Quantities") == is_quantity);
        match sets.last().filter(|set| !is_apt(set)) {
            Some(found) => {
                refusal(format!("{} is an {}, which cannot hold an {}", quote(set), found.entity(), property.name))
            }
            None => Ok(()),
        }
    }

    /// Puts properties, each with its name, into the instance's own set, and returns their ids.
    pub(crate) fn store_properties(&mut self, id: u64, set: &str, drafts: &[(&str, Draft)]) -> Result<Vec<u64>> {
        let instance = self.by_id(id)?;
        let originals: Vec<_> =
            drafts.iter().map(|(name, _)| instance.property(set, name).map(|old| old.instance().id())).collect();
        let ids = self.put_properties(id, set, drafts)?;
        for (original, &copy) in originals.into_iter().zip(&ids) {
            if let Some(original) = original.filter(|&original| original != copy) {
                self.describe_alike(original, copy);
            }
        }
        Ok(ids)
    }

    fn put_properties(&mut self, id: u64, set: &str, drafts: &[(&str, Draft)]) -> Result<Vec<u64>> {
        let mut ids = Vec::new();
        for (name, draft) in drafts {
            let (old_set, old) = self.by_id(id)?.place_of(set, name);
            let (Some(old_set), old) = (old_set.map(Instance::id), old.map(Instance::id)) else {
                return self.add_set(id, set, drafts);
            };
            let set = self.unshare(id, old_set)?;
            let property = old.filter(|&old| self.users(old).nth(1).is_none()).unwrap_or_else(|| self.fresh_id());
            self.put(property, draft.entity.index, &draft.body);
            let (index, position) = self.members_of(set)?;
            match old {
                Some(old) => self.swap_reference(index, position, old, property),
                None => self.push_member(index, position, property),
            }
            ids.push(property);
        }
        Ok(ids)
    }

    /// The index of a set, and the position of the attribute that lists its properties.
    pub(super) fn members_of(&self, set: u64) -> Result<(usize, usize)> {
        let set = self.by_id(set)?;
        Ok((set.index(), set.position(list_attribute(set).unwrap_or_default())?))
    }

    fn owner(&self, instance: Instance<'_>) -> Result<Owner> {
        let is_old = self.schema.find_entity("IfcExtendedMaterialProperties").is_some();
        match () {
            () if instance.is_a("IfcTypeObject") => Ok(Owner::Type),
            () if instance.is_a("IfcObjectDefinition") => Ok(Owner::Object),
            () if instance.is_a("IfcMaterialDefinition") => Ok(Owner::Resource("IfcMaterialProperties", "Material")),
            () if instance.is_a("IfcMaterial") => Ok(Owner::Resource("IfcExtendedMaterialProperties", "Material")),
            () if instance.is_a("IfcProfileDef") && !is_old => {
                Ok(Owner::Resource("IfcProfileProperties", "ProfileDefinition"))
            }
            () => {
                let problem =
                    "only objects, types, materials and profiles have property sets, and in IFC2X3 profiles have none";
                Err(Error::new(Category::Data, problem).at(instance.location()))
            }
        }
    }

    /// The property as it is to be. It keeps the kind, description and unit that it has for the instance now.
    fn draft(
        &self,
        instance: Instance<'_>,
        (set, own_set): (&str, Option<Instance<'_>>),
        name: &str,
        value: ValueBuf,
    ) -> Result<Draft> {
        let present = instance.property(set, name);
        let standard = self.release().standard_set(set).and_then(|set| set.property(name));
        let is_list = matches!(value.as_value(), Value::List(_));
        // A value that names its type has that type, whatever the standard says.
        let is_plain = !matches!(value.as_value().items().next().unwrap_or(value.as_value()), Value::Typed(_));
        let is_kept = |entity: &str| {
            entity.starts_with("IfcQuantity")
                || entity == PropertyKind::Enumerated.entity()
                || entity == PropertyKind::List.entity()
        };
        let known = present.map(|own| own.instance().entity()).or(standard.map(|own| own.kind.entity()));
        let entity = match (known, value.as_value()) {
            (Some(entity), _) if is_kept(entity) => entity,
            (_, given)
                if own_set.is_some_and(|own| own.is_a("IfcElementQuantity"))
                    || (own_set.is_none() && set.starts_with("Qto_")) =>
            {
                quantity_for(given)?
            }
            (_, Value::Reference(_)) => PropertyKind::Reference.entity(),
            (Some(entity @ ("IfcPropertyBoundedValue" | "IfcPropertyTableValue" | "IfcComplexProperty")), _) => {
                return Err(Error::usage(format!("this is an {entity}, which one value cannot fill; use `set` on it")));
            }
            _ if is_list => PropertyKind::List.entity(),
            _ => PropertyKind::Single.entity(),
        };
        let entity = self.entity_named(entity)?;
        let attributes: Vec<_> = self.schema.attributes_of(entity).collect();
        let position = if entity.name.starts_with("IfcQuantity") || entity.name == PropertyKind::Reference.entity() {
            3
        } else {
            2
        };
        let value_type = present.and_then(|own| own.value_type()).or(standard.and_then(|own| own.value_type));
        let mut like = ValueBuf::typed(value_type.unwrap_or_default(), Value::Unset);
        let mut value = value;
        if entity.name == PropertyKind::Enumerated.entity() || entity.name == PropertyKind::List.entity() {
            like = [like].into();
            value = if is_list || value.as_value().is_absent() { value } else { [value].into() };
        }
        let mut value = value.fitted(self.schema, attributes[position].ty, like.as_value());
        if let Some(standard) = standard.and_then(|standard| standard.value_type).filter(|_| is_plain) {
            value = as_standard(self.schema, value.as_value(), value_type, standard)?;
        }
        let same_kind = present.map(|own| own.instance()).filter(|own| own.entity() == entity.name);
        let kept = same_kind.into_iter().flat_map(Instance::attributes).map(|(name, value)| (name, value.into()));
        let body =
            self.checked_body(entity, kept.chain([("Name", name.into()), (attributes[position].name, value)]))?;
        Ok(Draft { entity, body })
    }

    fn add_set(&mut self, id: u64, name: &str, drafts: &[(&str, Draft)]) -> Result<Vec<u64>> {
        let owner = self.owner(self.by_id(id)?)?;
        let (entity, list) = match owner {
            Owner::Resource(entity @ "IfcExtendedMaterialProperties", _) => (entity, "ExtendedProperties"),
            Owner::Resource(entity, _) => (entity, "Properties"),
            _ if drafts.iter().any(|(_, draft)| draft.entity.name.starts_with("IfcQuantity")) => {
                ("IfcElementQuantity", "Quantities")
            }
            _ => ("IfcPropertySet", "HasProperties"),
        };
        let mut properties = Vec::new();
        for (_, draft) in drafts {
            properties.push(self.fresh_id());
            self.put(properties[properties.len() - 1], draft.entity.index, &draft.body);
        }
        let mut values =
            vec![("Name", name.into()), (list, properties.iter().copied().map(ValueBuf::reference).collect())];
        if let Owner::Resource(_, attribute) = owner {
            values.push((attribute, ValueBuf::reference(id)));
        }
        let set = self.insert(entity, values).inspect_err(|_| self.erase_all(&properties))?;
        let attached = match owner {
            Owner::Resource(..) => Ok(()),
            Owner::Type => self.add_member(id, "HasPropertySets", set),
            Owner::Object => {
                let values = [
                    (PROPERTIES.related, [ValueBuf::reference(id)].into()),
                    (PROPERTIES.relating, ValueBuf::reference(set)),
                ];
                self.insert(PROPERTIES.entity, values).map(drop)
            }
        };
        if let Err(error) = attached {
            self.erase(set);
            self.erase_all(&properties);
            return Err(error);
        }
        Ok(properties)
    }

    fn erase_all(&mut self, ids: &[u64]) {
        for &id in ids {
            self.erase(id);
        }
    }
}

impl<'a> Instance<'a> {
    pub(super) fn own_sets_named(self, name: &str) -> Vec<Self> {
        self.own_sets().into_iter().filter(|set| set.name() == Some(name)).collect()
    }

    /// The instance's own set that has the property or is to get it, and the property.
    pub(super) fn place_of(self, set: &str, name: &str) -> (Option<Self>, Option<Self>) {
        let sets = self.own_sets_named(set);
        let set = sets.iter().rfind(|&&set| member_named(set, name).is_some()).or(sets.last()).copied();
        (set, set.and_then(|set| member_named(set, name)))
    }
}

fn member_named<'a>(set: Instance<'a>, name: &str) -> Option<Instance<'a>> {
    set.follow_all(list_attribute(set)?).into_iter().rfind(|own| own.name() == Some(name))
}

/// The kind of quantity that a typed value belongs in.
fn quantity_for(value: Value<'_>) -> Result<&'static str> {
    let kinds = [
        ("LENGTH", PropertyKind::Length),
        ("AREA", PropertyKind::Area),
        ("VOLUME", PropertyKind::Volume),
        ("COUNT", PropertyKind::Count),
        ("MASS", PropertyKind::Weight),
        ("TIME", PropertyKind::Time),
    ];
    let measure = if let Value::Typed(typed) = value { typed.name().strip_suffix("MEASURE") } else { None };
    let kind = kinds.into_iter().find(|(own, _)| measure.is_some_and(|measure| measure.ends_with(own)));
    kind.map(|(_, kind)| kind.entity())
        .ok_or_else(|| Error::usage("a new quantity needs a value with a type, such as IfcLengthMeasure"))
}
