//! The shared code that the generated impls hand over to. What is generic here is kept thin.

use super::codec::{Codec, Decode, Fields, Object, Parts};
use super::{Entity, Identity, ReleaseMarker};
use crate::base::{Category, Code, Error, Format, Location, Result};
use crate::export::Definitions;
use crate::formats::json::{Capture, Context, Decoder, Dialect, InstanceView};
use crate::formats::spf;
use crate::formats::xml;
use crate::io::input::{Found, Part, ReadOptions, Source};
use crate::io::output::Render;
use crate::model::{Checker, Instance, Model, Record, Records, Tape, Value, is_label, notation};
use crate::schema::{Release, Schema, Ty};
use schemars::SchemaGenerator;
use serde::de::{DeserializeSeed, Error as _};
use serde::{Deserializer, Serialize, Serializer};
use std::any::Any;

/// Keeps other crates from implementing a trait.
pub trait Sealed {}

fn context(release: Release) -> Context<'static> {
    Context { schema: release.schema(), uuids: None }
}

pub(super) fn serialize_value<S: Serializer>(
    value: &dyn Codec,
    release: Release,
    ty: Ty,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let tape = Tape::with(|tape| value.encode(tape));
    context(release).view(release.schema().shape(ty), tape.value()).serialize(serializer)
}

pub(super) fn serialize<S: Serializer>(object: &dyn Object, serializer: S) -> Result<S::Ok, S::Error> {
    let parts = object.parts();
    let (tape, Identity { step_id, xml_id, .. }) = (parts.encode(), parts.identity);
    let (context, entity, body) = (context(parts.schema.release), Some(parts.entity), tape.list_at(0));
    InstanceView { context, id: *step_id, label: xml_id.as_deref(), entity, is_complex: false, body }
        .serialize(serializer)
}

fn capture<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Tape, D::Error> {
    let mut tree = Tape::default();
    Capture(&mut tree).deserialize(deserializer).map(|()| tree)
}

pub(super) fn deserialize_value<'de, T: Codec, D: Deserializer<'de>>(
    release: Release,
    ty: Ty,
    name: &str,
    deserializer: D,
) -> Result<T, D::Error> {
    let part = decode_json(
        release,
        &mut |decoder, tree| decoder.value(tree, release.schema().shape(ty)),
        &capture(deserializer)?,
    );
    let part = part.map_err(D::Error::custom)?;
    let value = part.tape.value();
    T::decode(value).ok_or_else(|| D::Error::custom(format!("expected {name}, found {}", value.quoted())))
}

type Step<'a> = dyn for<'t> FnMut(&mut Decoder<'t>, Value<'t>) -> Result<(), crate::base::Fault> + 'a;

/// Decodes a tree of JSON values, and fails where the converter would warn.
fn decode_json(release: Release, step: &mut Step<'_>, tree: &Tape) -> Result<Part> {
    let mut part = Part::default();
    let mut decoder = Decoder::new(&mut part, release.schema(), Dialect::Ours, 0);
    step(&mut decoder, tree.value()).map_err(|fault| fault.error)?;
    if decoder.has_nested() {
        return Err(nested());
    }
    match part.first_warning() {
        Some(warning) => Err(warning.clone().into()),
        None => Ok(part),
    }
}

pub(super) fn deserialize<'de, T: Entity, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let schema = T::Release::RELEASE.schema();
    let part = decode_instance(schema, T::KINDS.1, &capture(deserializer)?).map_err(D::Error::custom)?;
    let (kind, step_id, xml_id) = part.first_record();
    let identity = Identity::new(step_id, xml_id);
    let location = || Location { instance: step_id, ..Location::default() };
    decode(schema, kind, identity, part.tape.list_at(0), &location).map_err(D::Error::custom)
}

fn decode_instance(schema: &'static Schema, kinds: &[(u16, u16)], tree: &Tape) -> Result<Part> {
    // A struct knows its entity, so its `type` may be left out.
    let declared = if let [(first, last)] = kinds { (first == last).then(|| schema.entity(*first)) } else { None };
    let part = decode_json(schema.release, &mut |decoder, tree| decoder.run(tree, declared), tree)?;
    if part.record_count() == 1 { Ok(part) } else { Err(nested()) }
}

fn nested() -> Error {
    Error::new(Category::Data, "expected exactly one instance; one that holds others is read through a `Document`")
}

pub(super) fn from_instance<T: Decode>(instance: Instance<'_>) -> Result<T> {
    let identity = Identity::new(Some(instance.id()), instance.xml_id());
    decode(instance.model.schema, instance.record.kind(), identity, instance.body(), &|| instance.location())
}

fn decode<T: Decode>(
    schema: &'static Schema,
    kind: u16,
    identity: Identity,
    body: crate::model::List<'_>,
    location: &dyn Fn() -> Location,
) -> Result<T> {
    let Some(entity) = schema.entities.get(usize::from(kind)).filter(|entity| T::holds(kind) && !entity.is_abstract)
    else {
        return Err(wrong_entity(schema, T::KINDS.0, kind, body).at(location()));
    };
    let mut fields = Fields::new(schema, entity, identity, body);
    let instance = T::decode(&mut fields);
    fields.misfit.map_or(Ok(instance), |position| Err(misfit(schema, entity, body, position, location())))
}

#[cold]
fn wrong_entity(schema: &'static Schema, wanted: &str, kind: u16, body: crate::model::List<'_>) -> Error {
    let message = match (schema.entities.get(usize::from(kind)), body.first()) {
        (Some(found), _) if found.is_abstract => {
            format!("{} is abstract: only its subtypes have instances", found.name)
        }
        (Some(found), _) if schema.find_entity(wanted).is_some_and(|wanted| wanted.includes(kind)) => {
            format!("expected {wanted} itself, found its subtype {}; Any{wanted} holds both", found.name)
        }
        (Some(found), _) => format!("expected {wanted}, found {}", found.name),
        (None, Value::Typed(part)) if kind == Record::UNKNOWN => schema.no_such_entity(part.name()),
        (None, _) => format!("expected {wanted}, found a complex instance"),
    };
    Error::new(Category::Data, message)
}

/// Explains why decoding stopped, in the words of validation.
#[cold]
fn misfit(
    schema: &'static Schema,
    entity: &'static crate::schema::Entity,
    body: crate::model::List<'_>,
    first: usize,
    location: Location,
) -> Error {
    let mut checker = Checker::new(schema, None, true);
    checker.arguments(entity, body);
    let at = |position| checker.problems.iter().find(|problem| problem.position == position);
    let problem = at(None).or(at(Some(first)));
    let position = problem.map_or(Some(first), |problem| problem.position);
    let attribute =
        position.and_then(|position| schema.attributes_of(entity).nth(position)).map(|attribute| attribute.name);
    let message = problem
        .map_or_else(|| format!("{} does not fit the field", body.at(first).quoted()), |own| own.message.clone());
    Error::new(Category::Data, message).at(Location { entity: Some(entity.name), attribute, ..location })
}

pub(super) fn from_text<T: Decode>(
    text: &str,
    release: Release,
    read: fn(&mut Source<'_>, Release) -> Result<()>,
) -> Result<T> {
    let (model, identity) = read_one(text, release, read)?;
    let instance = model.at(0);
    let location = Location { instance: identity.step_id, ..instance.location() };
    decode(model.schema, instance.record.kind(), identity, instance.body(), &|| location.clone())
}

fn read_one(
    text: &str,
    release: Release,
    read: fn(&mut Source<'_>, Release) -> Result<()>,
) -> Result<(Model, Identity)> {
    let mut has_id = false;
    let options = ReadOptions::new().encoding("utf-8");
    let reading = options.read_with(&mut text.as_bytes(), 0, |source| {
        read(source, release)?;
        has_id = source.is_numbered();
        Ok(Found::new(Format::Spf, release, Records::default()))
    });
    let model = reading?.conclude(&options, None)?;
    let losses = [Code::UnknownContent, Code::IgnoredContent, Code::UnknownId];
    if let Some(warning) = model.warnings.iter().find(|warning| losses.iter().any(|&code| warning.code == code)) {
        return Err(warning.clone().into());
    }
    let instance = model.instances().next().filter(|_| model.records.len() == 1).ok_or_else(nested)?;
    let identity = Identity::new(has_id.then(|| instance.id()), instance.xml_id());
    Ok((model, identity))
}

/// A model that holds only this instance.
fn alone(object: &dyn Object) -> Model {
    let parts = object.parts();
    let (mut model, identity) = (Model::with_header(parts.schema.release, Records::default()), parts.identity);
    let id = identity.step_id.unwrap_or(u64::MAX);
    model.put(id, parts.entity.index, &parts.encode());
    model.labels.extend(identity.xml_id.as_deref().filter(|label| is_label(label)).map(|label| (id, label.into())));
    model
}

pub(super) fn to_xml(object: &dyn Object) -> String {
    let mut out = Vec::new();
    xml::write_element(&mut out, &alone(object), object.parts().identity.step_id.is_some());
    String::from_utf8_lossy(&out).into_owned()
}

pub(super) fn to_spf(object: &dyn Object) -> String {
    let (model, mut out) = (alone(object), Vec::new());
    match object.parts().identity.step_id {
        Some(_) => spf::Writer(&model).instance(&mut out, 0, model.at(0)),
        None => notation::write_record(&mut out, model.at(0), notation::Strings::File),
    }
    String::from_utf8_lossy(out.trim_ascii_end()).into_owned()
}

/// The same instance as another type, if that type holds it.
pub(super) fn convert<T: Decode>(parts: &Parts<'_>) -> Option<T> {
    let tape = T::holds(parts.entity.index).then(|| parts.encode())?;
    Some(T::decode(&mut Fields::new(parts.schema, parts.entity, parts.identity.clone(), tape.list_at(0))))
}

/// The same instance as a type that is known to hold it.
pub(super) fn copy<T: Decode>(object: &dyn Object) -> T {
    convert(&object.parts()).expect("a group holds its members")
}

pub(super) fn equal(a: &dyn Object, b: &dyn Object) -> bool {
    let (a, b) = (a.parts(), b.parts());
    a.entity.index == b.entity.index && a.identity == b.identity && a.encode().value() == b.encode().value()
}

pub(super) fn debug(object: &dyn Object, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
    let parts = object.parts();
    let mut out = f.debug_struct(parts.entity.name);
    out.field("identity", parts.identity);
    for (attribute, field) in parts.schema.attributes_of(parts.entity).zip(parts.fields()) {
        field.into_iter().for_each(|field| _ = out.field(attribute.name, field));
    }
    out.finish()
}

/// The field for an attribute that all members of a group share.
pub(super) fn field<T: Codec>(object: &dyn Object, position: usize) -> &T {
    let field = object.parts().fields().nth(position).flatten().and_then(|field| (field as &dyn Any).downcast_ref());
    field.expect("an inherited field has one type in all subtypes")
}

pub(super) fn set_field<G: Decode>(group: &mut G, position: usize, field: &dyn Codec) {
    let mut parts = group.parts();
    parts.replace(position, field);
    *group = convert(&parts).expect("a group holds its members");
}

fn schema_of(body: serde_json::Value) -> schemars::Schema {
    body.try_into().unwrap_or_default()
}

pub(super) fn value_schema(generator: &mut SchemaGenerator, release: Release, ty: Ty) -> schemars::Schema {
    let mut definitions = Definitions { schema: release.schema(), generator };
    schema_of(if let Ty::Named(index) = ty { definitions.named(index) } else { definitions.of_type(ty) })
}

pub(super) fn entity_schema<T: Entity>(generator: &mut SchemaGenerator) -> schemars::Schema {
    kinds_schema(generator, T::Release::RELEASE, T::KINDS.1)
}

fn kinds_schema(generator: &mut SchemaGenerator, release: Release, kinds: &[(u16, u16)]) -> schemars::Schema {
    let schema = release.schema();
    let mut definitions = Definitions { schema, generator };
    schema_of(match kinds {
        [(first, last)] if first == last => definitions.entity(schema.entity(*first)),
        _ => definitions.any_of(kinds.iter().flat_map(|&(first, last)| first..=last).map(|index| schema.entity(index))),
    })
}

/// The items of an enumeration.
pub(super) fn items(release: Release, index: u16) -> &'static [&'static str] {
    if let crate::schema::Shape::Enumeration(items) = release.schema().shape(Ty::Named(index)) { items } else { &[] }
}

pub(super) fn new_global_id() -> String {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the operating system supplies random bytes");
    crate::base::guid::compress(crate::base::guid::with_version(u128::from_be_bytes(bytes), 4))
}
