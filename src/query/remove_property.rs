//! Takes a property or a set from one instance.

use super::properties::list_attribute;
use crate::base::Result;
use crate::model::{Instance, Model, Value};

impl Model {
    /// Takes each property of this name out of the instance's own sets, and returns their ids. They stay in the model,
    /// but a set without properties goes.
    pub(crate) fn remove_property(&mut self, id: u64, set: &str, name: &str) -> Result<Vec<u64>> {
        let mut removed = Vec::new();
        while let (Some(old_set), Some(old)) = self.by_id(id)?.place_of(set, name) {
            let (old_set, old) = (old_set.id(), old.id());
            let own_set = self.unshare(id, old_set)?;
            let (index, position) = self.members_of(own_set)?;
            if !self.pull_member(index, position, old) {
                break;
            }
            removed.push(old);
            if self.member_count(index, position) == 0 {
                self.drop_set(own_set)?;
            }
        }
        Ok(removed)
    }

    /// Removes the instance's own sets of this name, and returns the ids of their properties, which stay in the model.
    pub(crate) fn remove_set(&mut self, id: u64, name: &str) -> Result<Vec<u64>> {
        let mut properties = Vec::new();
        for _ in 0..self.by_id(id)?.own_sets_named(name).len() {
            let Some(set) = self.by_id(id)?.own_sets_named(name).first().map(|set| set.id()) else { break };
            let own_set = self.unshare(id, set)?;
            let set = self.by_id(own_set)?;
            properties.extend(set.follow_all(list_attribute(set).unwrap_or_default()).into_iter().map(Instance::id));
            self.drop_set(own_set)?;
        }
        Ok(properties)
    }

    /// Removes a set that has one owner, and its relationships.
    fn drop_set(&mut self, id: u64) -> Result<()> {
        let set = self.by_id(id)?;
        // These would go with the set if nothing else used them.
        let spared = [list_attribute(set).unwrap_or_default(), "Material", "ProfileDefinition"];
        let (index, positions) = (set.index(), spared.map(|attribute| set.position(attribute).ok()));
        for position in positions.into_iter().flatten() {
            self.replace(index, position, Value::Unset);
        }
        self.remove_deep(id).map(drop)
    }
}
