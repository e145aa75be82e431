//! Finds entities and types by name.

use super::{Entity, Schema, Shape, Ty};
use crate::base::text::suggestion;
use hashbrown::HashMap;

/// Built on first use, so that a run pays only for the release that it reads.
pub(crate) struct Names(HashMap<&'static str, Declaration>);

#[derive(Clone, Copy)]
pub(crate) enum Declaration {
    Entity(u16),
    Type(u16),
}

impl Schema {
    /// The entity or type with this name, in any letter case.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Declaration> {
        let Names(names) = self.names.get_or_init(|| {
            let entities = self.entities.iter().map(|own| ([own.name, own.upper], Declaration::Entity(own.index)));
            let types =
                self.types.iter().zip(0..).map(|(own, index)| ([own.name, own.upper], Declaration::Type(index)));
            Names(entities.chain(types).flat_map(|(names, found)| names.map(|name| (name, found))).collect())
        });
        match names.get(name) {
            Some(found) => Some(*found),
            None if name.get(..3).is_some_and(|prefix| prefix.eq_ignore_ascii_case("ifc")) => {
                names.get(name.to_ascii_uppercase().as_str()).copied()
            }
            None => None,
        }
    }

    #[inline]
    pub fn find_entity(&self, name: &str) -> Option<&'static Entity> {
        match self.find(name)? {
            Declaration::Entity(index) => Some(self.entity(index)),
            Declaration::Type(_) => None,
        }
    }

    #[inline]
    pub fn find_type(&self, name: &str) -> Option<u16> {
        match self.find(name)? {
            Declaration::Type(index) => Some(index),
            Declaration::Entity(_) => None,
        }
    }

    /// The shape of what a typed value with this name holds.
    #[inline]
    pub fn shape_named(&self, name: &str) -> Shape {
        self.find_type(name).map_or(Shape::Any, |index| self.shape(Ty::Named(index)))
    }

    /// Says that there is no such entity, and which one may be meant.
    pub fn no_such_entity(&self, name: &str) -> String {
        let hint = suggestion(name, self.entities.iter().map(|entity| entity.name));
        format!("{} has no entity {}{hint}", self.release, crate::base::text::quote(name))
    }
}
