//! The names that the generated tables use.

pub(super) use super::Condition::{OneOf, Other, Range, Unique, UserDefined};
pub(super) use super::Definition::{Alias, Enumeration, Select};
pub(super) use super::{Aggregate, AggregateKind as Kind, Attribute, Caches, Child, Entity, Form, Inverse, Members};
use super::{Bounds, MANY};
pub(super) use super::{Condition::TypedBy, NamedType, Release, Rule, Schema, Ty, XmlForm};
pub(super) use std::ops::Bound::{Excluded, Included, Unbounded};

pub(super) const ANY: Bounds = at_least(0);

pub(super) const fn at_least(min: usize) -> Bounds {
    between(min, MANY)
}

pub(super) const fn between(min: usize, max: usize) -> Bounds {
    Bounds { min, max }
}
