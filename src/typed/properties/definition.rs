//! What the field for a standard property holds. `xtask/src/emit/sets.rs` gives the fields their types by the same rules.

use crate::model::{Value, ValueBuf, number};
use crate::schema::{PropertyKind, Release, Schema, Shape, StandardProperty, Ty};

pub(super) struct Definition {
    /// The name, without that of a complex property around it.
    pub name: &'static str,
    pub kind: PropertyKind,
    pub standard: &'static StandardProperty,
    /// The members of a complex property.
    pub members: Vec<Definition>,
    schema: &'static Schema,
}

/// The position of a simple quantity's value, and of a reference's target.
pub(super) const QUANTITY: usize = 3;

impl Definition {
    /// The definition of each field of a set.
    pub fn of_set(release: Release, name: &str) -> Vec<Self> {
        let properties = release.standard_set(name).map_or(&[][..], |set| &set.properties);
        Self::below("", properties, release.schema())
    }

    fn below(prefix: &str, properties: &'static [StandardProperty], schema: &'static Schema) -> Vec<Self> {
        let mut definitions = Vec::new();
        for standard in properties {
            let Some(name) = standard.name.strip_prefix(prefix).filter(|name| !name.contains('/')) else { continue };
            let is_complex = standard.kind == PropertyKind::Complex;
            let members =
                if is_complex { Self::below(&format!("{}/", standard.name), properties, schema) } else { Vec::new() };
            definitions.push(Self { name, kind: standard.kind, standard, members, schema });
        }
        definitions
    }

    pub fn is_quantity(&self) -> bool {
        self.kind.entity().starts_with("IfcQuantity")
    }

    /// The type of the values; for a table, of its defining ones.
    pub fn first(&self) -> ValueType {
        match self.schema.find_entity(self.kind.entity()).filter(|_| self.is_quantity()) {
            Some(entity) => ValueType { schema: self.schema, ty: self.schema.attribute(entity, QUANTITY).ty },
            None if self.kind == PropertyKind::Enumerated => self.value_type(Some("IfcLabel")),
            None => self.value_type(self.standard.value_type),
        }
    }

    /// The type of a table's defined values.
    pub fn second(&self) -> ValueType {
        self.value_type(self.standard.second_type)
    }

    /// It is `IfcValue` where the standard gives no type, or one that a property cannot have.
    fn value_type(&self, name: Option<&str>) -> ValueType {
        let (schema, any) = (self.schema, self.schema.find_type("IfcValue").map_or(Ty::Any, Ty::Named));
        let is_value =
            |index: &u16| matches!(schema.shape(any), Shape::Select(members) if members.types.contains(index));
        ValueType { schema, ty: name.and_then(|name| schema.find_type(name)).filter(is_value).map_or(any, Ty::Named) }
    }
}

/// Groups of types whose values mean the same, in the same unit. Exporters mix them freely.
const KINDRED_TYPES: [&[&str]; 6] = [
    &["IfcLabel", "IfcText", "IfcIdentifier"],
    &["IfcLengthMeasure", "IfcPositiveLengthMeasure", "IfcNonNegativeLengthMeasure"],
    &["IfcPlaneAngleMeasure", "IfcPositivePlaneAngleMeasure"],
    &["IfcRatioMeasure", "IfcPositiveRatioMeasure", "IfcNormalisedRatioMeasure"],
    &["IfcCountMeasure", "IfcInteger", "IfcPositiveInteger"],
    &["IfcBoolean", "IfcLogical"],
];

/// The type of the values of a property.
#[derive(Clone, Copy)]
pub(super) struct ValueType {
    schema: &'static Schema,
    ty: Ty,
}

impl ValueType {
    pub fn name(self) -> String {
        self.schema.describe(self.ty)
    }

    /// The value in a property as its field has it, if it is of this type or a kindred one.
    pub fn unwrap(self, value: Value<'_>) -> Option<Value<'_>> {
        match (self.schema.shape(self.ty), value) {
            (Shape::Select(_), _) => self.holds(value).then_some(value),
            (_, Value::Typed(typed)) if self.is_akin_to(typed.name()) => {
                typed.value().filter(|&inner| self.holds(inner))
            }
            _ => None,
        }
    }

    fn is_akin_to(self, other: &str) -> bool {
        let is_own = |name: &str| self.schema.find_type(name).map(Ty::Named) == Some(self.ty);
        let group = KINDRED_TYPES.iter().find(|group| group.iter().any(|name| name.eq_ignore_ascii_case(other)));
        is_own(other) || group.is_some_and(|group| group.iter().any(|name| is_own(name)))
    }

    /// The value of a field as its property has it.
    pub fn wrap(self, value: Value<'_>) -> ValueBuf {
        match (self.ty, value) {
            (_, Value::Unset | Value::Typed(_)) => value.into(),
            (Ty::Named(index), _) => ValueBuf::typed(self.schema.named_type(index).upper, value),
            _ => value.into(),
        }
    }

    /// Whether the Rust type holds the value.
    pub fn holds(self, value: Value<'_>) -> bool {
        match (self.schema.shape(self.ty), value) {
            (Shape::Real | Shape::Number, Value::Real(_)) | (Shape::Integer | Shape::Number, Value::Integer(_)) => true,
            (Shape::Real | Shape::Number, Value::Token(token)) => {
                number::NOT_FINITE.iter().any(|(spf, _)| *spf == token)
            }
            (Shape::String, Value::String(_)) | (Shape::Binary, Value::Binary(_)) => true,
            (Shape::Boolean | Shape::Logical, Value::Enumeration("T" | "F"))
            | (Shape::Logical, Value::Enumeration("U")) => true,
            (Shape::List(list), Value::List(items)) => {
                items.iter().all(|item| Self { ty: list.item, ..self }.holds(item))
            }
            (Shape::Select(members), Value::Typed(typed)) => {
                let member = self.schema.find_type(typed.name()).filter(|index| members.types.contains(index));
                member.is_some_and(|index| Self { ty: Ty::Named(index), ..self }.unwrap(value).is_some())
            }
            _ => false,
        }
    }
}
