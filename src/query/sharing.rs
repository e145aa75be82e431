//! Gives an instance a copy of what it shares, so that an edit changes nothing for the others.

use super::relations::PROPERTIES;
use crate::base::Result;
use crate::model::{Instance, Model, Tape, Value, ValueBuf};

/// Whether an instance says something about the sets or properties that it refers to, and does not use them.
fn describes(instance: Instance<'_>) -> bool {
    const DESCRIPTIONS: [&str; 6] = [
        "IfcResourceLevelRelationship",
        "IfcRelDefinesByTemplate",
        "IfcRelAssociates",
        "IfcRelDeclares",
        "IfcApprovalPropertyRelationship",
        "IfcPropertyConstraintRelationship",
    ];
    DESCRIPTIONS.iter().any(|name| instance.is_a(name))
}

impl Model {
    /// The instances that use one, as opposed to those that only describe it.
    pub(super) fn users(&self, id: u64) -> impl Iterator<Item = Instance<'_>> {
        self.referrers(id).map(|(own, _)| own).filter(|&own| !describes(own))
    }

    /// Gives a copy the templates, documents, constraints and approvals of its original.
    pub(super) fn describe_alike(&mut self, original: u64, copy: u64) {
        let mut lists = Vec::new();
        for (referrer, position) in self.referrers(original) {
            if describes(referrer) && referrer.body().at(position).as_list().is_some() {
                lists.push((referrer.index(), position));
            }
        }
        for (index, position) in lists {
            self.push_member(index, position, copy);
        }
    }

    /// The id of a set that only this owner has: `set` itself, or a copy that has taken its place.
    pub(super) fn unshare(&mut self, owner: u64, set: u64) -> Result<u64> {
        let mut relationships = self.by_id(owner)?.named_by(PROPERTIES.entity, PROPERTIES.related);
        let holder = relationships.find(|own| own.follow_all(PROPERTIES.relating).iter().any(|own| own.id() == set));
        drop(relationships);
        let members = holder.map(|own| own.position(PROPERTIES.related)).transpose()?.unwrap_or_default();
        let has_others = holder.is_some_and(|own| own.body().at(members).items().nth(1).is_some());
        if !self.by_id(set)?.is_a("IfcRoot") || (!has_others && self.users(set).nth(1).is_none()) {
            return Ok(set);
        }
        let attribute = if holder.is_some() { PROPERTIES.relating } else { "HasPropertySets" };
        let holder = holder.map_or_else(|| self.by_id(owner), Ok)?;
        let (mut index, position) = (holder.index(), holder.position(attribute)?);
        if has_others {
            self.pull_member(index, members, owner);
            let own = self.copy(index, Some((members, [ValueBuf::reference(owner)].into())));
            index = self.by_id(own)?.index();
        }
        let copy = self.copy(self.by_id(set)?.index(), None);
        self.swap_reference(index, position, set, copy);
        self.describe_alike(set, copy);
        Ok(copy)
    }

    /// Adds a copy of an instance, with a GlobalId of its own if it has one, and perhaps one other value.
    pub(crate) fn copy(&mut self, index: usize, change: Option<(usize, ValueBuf)>) -> u64 {
        let original = self.at(index);
        let global_id = original.global_id().map(|own| self.new_global_id(own));
        let values = original.body().iter().enumerate().map(|(position, value)| match &change {
            _ if let (0, Some(global_id)) = (position, &global_id) => Value::String(global_id),
            Some((changed, value)) if *changed == position => value.as_value(),
            _ => value,
        });
        let (kind, body) = (original.record.kind(), Tape::with(|tape| tape.list(values)));
        let id = self.fresh_id();
        self.put(id, kind, &body);
        id
    }

    pub(crate) fn swap_reference(&mut self, index: usize, position: usize, old: u64, new: u64) {
        let value = self.at(index).body().at(position);
        let value = Tape::with(|tape| tape.push_mapped(value, &mut |id| if id == old { new } else { id }));
        self.replace(index, position, value.value());
    }
}
