//! Short constructors that keep each row of the generated tables on one line.

pub(super) use super::Child::{Attribute as A, Inverse as I};
pub(super) use super::Definition::{Alias, Enumeration, Select};
pub(super) use super::Ty::{Binary, Boolean, Entity, Integer, List, Logical, Named, Number, Real, String};
pub(super) use super::{Aggregate, AggregateKind, Condition, Form, MANY, Members, Names, PropertySet};
use super::{Attribute, Bounds, Definition, Inverse, NamedType, Ty};
pub(super) use super::{Child, Release, Rule, Schema, Shape, XmlForm};
pub(super) use std::ops::Bound::{Excluded, Included, Unbounded};
pub(super) use std::sync::OnceLock;

type Text = &'static str;

pub(super) const fn b(min: usize, max: usize) -> Bounds {
    Bounds { min, max }
}

pub(super) const fn x(form: Form, occurs: Bounds, items: Bounds, nillable: bool) -> XmlForm {
    XmlForm { form, occurs, items, nillable }
}

pub(super) const fn a(name: Text, key: Text, ty: Ty, optional: bool, xml: XmlForm) -> Attribute {
    Attribute { name, key, ty, optional, xml }
}

pub(super) const fn i(name: Text, source: u16, position: usize, size: Bounds, xml: XmlForm) -> Inverse {
    Inverse { name, source, position, size, xml }
}

pub(super) const fn e(
    name: Text,
    upper: Text,
    (index, last): (u16, u16),
    supertype: Option<u16>,
    is_abstract: bool,
    (attributes, derived): (&'static [u16], u64),
    (inverses, children, rules): (&'static [u16], &'static [Child], Text),
) -> super::Entity {
    super::Entity { name, upper, index, last, supertype, is_abstract, attributes, derived, inverses, children, rules }
}

pub(super) const fn t(
    name: Text,
    upper: Text,
    definition: Definition,
    wrapper: bool,
    width: Bounds,
    rules: &'static [Rule],
) -> NamedType {
    NamedType { name, upper, definition, wrapper, width, rules }
}
