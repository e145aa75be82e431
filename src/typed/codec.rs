//! Moves typed values to and from the tape. These traits are public only in name: no other crate can reach them.

use super::Identity;
use crate::model::{List, Tape, Value, Values, number};
use crate::schema::{Entity, Members, Release, Schema, Shape, Ty};
use std::{any::Any, fmt::Debug};

/// The type of a field.
pub trait Codec: Any + Debug {
    fn encode(&self, tape: &mut Tape);

    fn decode(value: Value<'_>) -> Option<Self>
    where
        Self: Sized;
}

/// A struct of an entity, or an enum of them, seen without its type.
pub trait Object {
    fn parts(&self) -> Parts<'_>;
}

pub struct Parts<'a> {
    pub(crate) schema: &'static Schema,
    pub(crate) entity: &'static Entity,
    pub(crate) identity: &'a Identity,
    /// In the schema's order. Derived attributes have none.
    fields: Vec<&'a dyn Codec>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(release: Release, kind: u16, identity: &'a Identity, fields: &[&'a dyn Codec]) -> Self {
        Self { schema: release.schema(), entity: release.schema().entity(kind), identity, fields: fields.to_vec() }
    }

    /// The field for each attribute, or `None` where it is derived.
    pub(super) fn fields(&self) -> impl Iterator<Item = Option<&'a dyn Codec>> {
        let mut fields = self.fields.iter();
        (0..self.entity.attributes.len())
            .map(move |position| if self.entity.derives(position) { None } else { fields.next().copied() })
    }

    pub(super) fn replace(&mut self, position: usize, field: &'a dyn Codec) {
        let index = self.fields().take(position).flatten().count();
        self.fields[index] = field;
    }

    /// The list of the instance's values.
    pub(super) fn encode(&self) -> Tape {
        Tape::with(|tape| {
            let (body, mut found) = (tape.open(), self.identity.derived.iter().flat_map(|found| found.values(0)));
            for field in self.fields() {
                match field {
                    Some(field) => field.encode(tape),
                    None => tape.push(found.next().unwrap_or(Value::Derived)),
                }
            }
            tape.close(body);
        })
    }
}

pub trait Decode: Object + Sized + 'static {
    /// The type's name, and the entities that it holds as inclusive ranges of their indices.
    const KINDS: (&'static str, &'static [(u16, u16)]);

    /// Takes the fields of a concrete entity that the type holds. [`Fields::misfit`] says whether they all fitted.
    fn decode(fields: &mut Fields<'_>) -> Self;

    fn holds(kind: u16) -> bool {
        Self::KINDS.1.iter().any(|&(first, last)| (first..=last).contains(&kind))
    }
}

/// An instance's values, handed out one field at a time.
///
/// A value that does not fit is noted and gets a stand-in. A `?` for every field would double the compile time.
pub struct Fields<'a> {
    schema: &'static Schema,
    pub(crate) entity: &'static Entity,
    identity: Identity,
    values: Values<'a>,
    position: usize,
    /// The values so far at the positions of derived attributes.
    derived: Vec<Value<'a>>,
    /// The position of the first value that did not fit.
    pub(crate) misfit: Option<usize>,
}

impl<'a> Fields<'a> {
    pub(super) fn new(schema: &'static Schema, entity: &'static Entity, identity: Identity, body: List<'a>) -> Self {
        Self { schema, entity, identity, values: body.iter(), position: 0, derived: Vec::new(), misfit: None }
    }

    fn skip_derived(&mut self) {
        while self.entity.derives(self.position) {
            match self.values.next() {
                Some(value) => self.derived.push(value),
                None => _ = self.misfit.get_or_insert(self.position),
            }
            self.position += 1;
        }
    }

    pub(super) fn take<T: Codec>(&mut self) -> T {
        self.skip_derived();
        self.position += 1;
        let field = self.values.next().and_then(T::decode).or_else(|| T::decode(self.stand_in().value()));
        field.expect("a field takes any value of its attribute's type")
    }

    #[cold]
    fn stand_in(&mut self) -> Tape {
        self.misfit.get_or_insert(self.position - 1);
        Tape::with(|tape| any_value(self.schema, self.schema.attribute(self.entity, self.position - 1).ty, tape))
    }

    /// The identity, which comes after the fields.
    pub(super) fn finish(&mut self) -> Identity {
        self.skip_derived();
        if self.values.next().is_some() {
            self.misfit.get_or_insert(self.position);
        }
        let found = || Box::new(Tape::with(|tape| self.derived.iter().for_each(|&value| tape.push(value))));
        self.identity.derived = self.derived.iter().any(|value| *value != Value::Derived).then(found);
        std::mem::take(&mut self.identity)
    }

    pub(super) fn boxed<T: Decode>(&mut self) -> Box<T> {
        Box::new(T::decode(self))
    }
}

fn any_value(schema: &Schema, ty: Ty, tape: &mut Tape) {
    match schema.shape(ty) {
        Shape::Real | Shape::Number => tape.real(0.0),
        Shape::Integer => tape.integer(0),
        Shape::String | Shape::Any => tape.string(""),
        Shape::Boolean | Shape::Logical => tape.boolean(false),
        Shape::Binary => tape.binary("0"),
        Shape::Enumeration(items) => tape.enumeration(items[0]),
        Shape::List(_) => tape.list([]),
        Shape::Select(&Members { types: &[first, ..], .. }) => {
            let arguments = tape.open_typed(schema.named_type(first).upper);
            any_value(schema, Ty::Named(first), tape);
            tape.close(arguments);
        }
        Shape::Entity(_) | Shape::Select(_) => tape.reference(0),
    }
}

impl Codec for f64 {
    fn encode(&self, tape: &mut Tape) {
        tape.float(*self);
    }

    fn decode(value: Value<'_>) -> Option<Self> {
        match value {
            Value::Real(value) => Some(value),
            Value::Token(token) if number::NOT_FINITE.iter().any(|(own, _)| *own == token) => {
                Some(number::token_value(token))
            }
            _ => None,
        }
    }
}

impl Codec for i64 {
    fn encode(&self, tape: &mut Tape) {
        tape.integer(*self);
    }

    fn decode(value: Value<'_>) -> Option<Self> {
        if let Value::Integer(value) = value { Some(value) } else { None }
    }
}

impl Codec for bool {
    fn encode(&self, tape: &mut Tape) {
        tape.boolean(*self);
    }

    fn decode(value: Value<'_>) -> Option<Self> {
        item(value, &["F", "T"]).map(|index| index == 1)
    }
}

impl Codec for String {
    fn encode(&self, tape: &mut Tape) {
        tape.string(self);
    }

    fn decode(value: Value<'_>) -> Option<Self> {
        if let Value::String(text) = value { Some(text.to_owned()) } else { None }
    }
}

impl<T: Codec> Codec for Option<T> {
    fn encode(&self, tape: &mut Tape) {
        match self {
            Some(value) => value.encode(tape),
            None => tape.unset(),
        }
    }

    fn decode(value: Value<'_>) -> Option<Self> {
        if value.is_absent() { Some(None) } else { T::decode(value).map(Some) }
    }
}

impl<T: Codec> Codec for Vec<T> {
    fn encode(&self, tape: &mut Tape) {
        let list = tape.open();
        self.iter().for_each(|item| item.encode(tape));
        tape.close(list);
    }

    fn decode(value: Value<'_>) -> Option<Self> {
        if let Value::List(items) = value { items.iter().map(T::decode).collect() } else { None }
    }
}

/// The index of an enumeration item.
pub(super) fn item(value: Value<'_>, items: &[&str]) -> Option<usize> {
    if let Value::Enumeration(item) = value { items.iter().position(|own| *own == item) } else { None }
}

/// Encodes a member of a select, with the name of its type.
pub(super) fn encode_typed(tape: &mut Tape, name: &str, value: &dyn Codec) {
    let arguments = tape.open_typed(name);
    value.encode(tape);
    tape.close(arguments);
}

/// The index of a typed value's type, and what it holds.
pub(super) fn decode_typed(release: Release, value: Value<'_>) -> Option<(u16, Value<'_>)> {
    if let Value::Typed(typed) = value {
        Some((release.schema().find_type(typed.name())?, typed.value()?))
    } else {
        None
    }
}
