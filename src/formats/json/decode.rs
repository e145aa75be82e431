//! Turns the tree of one object into records.

use super::{FOUND, tree::Object};
use crate::base::{
    Category, Code, Fault, Location, Warning, guid, parallel::deeper, text::is_word, text::quote, text::suggestion,
};
use crate::io::input::{Part, Target};
use crate::model::{Record, Value, is_label, notation, number};
use crate::schema::{Entity, Schema, Shape};

/// A nested instance, or the end of a run of records that may repeat others.
enum Task<'t> {
    Instance { object: Object<'t>, name: Target, is_copy: bool },
    CopyFrom(usize),
}

pub(crate) struct Decoder<'t> {
    part: &'t mut Part,
    schema: &'static Schema,
    /// Whether the input is community ifcJSON.
    community: bool,
    tasks: Vec<Task<'t>>,
    offset: usize,
    location: Location,
}

impl<'t> Decoder<'t> {
    pub fn new(part: &'t mut Part, schema: &'static Schema, community: bool, offset: usize) -> Self {
        Self { part, schema, community, tasks: Vec::new(), offset, location: Location::default() }
    }

    #[cold]
    fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(Category::Data, self.offset, message).within(self.location.clone())
    }

    #[cold]
    fn warn_of_key(&mut self, key: &str, problem: &str) {
        let warning =
            Warning::new(Code::UnknownContent, format!("the key {} {problem}", quote(key)), self.location.clone());
        self.part.warn(self.offset, key, warning);
    }

    /// Warns of every key but these. The first of them is the one that says what the object is.
    fn warn_of_others(&mut self, object: Object<'t>, keys: &[&str]) {
        for (key, _) in object.members().filter(|(key, _)| !keys.contains(key)) {
            self.warn_of_key(key, &format!("stands beside `{}` and is left out", keys[0]));
        }
    }

    /// Reads an instance and those nested in it. `declared` is the entity of one without a `type`.
    pub fn run(&mut self, value: Value<'t>, declared: Option<&'static Entity>) -> Result<(), Fault> {
        let object = Object::of(value).ok_or_else(|| self.fault("expected an object for an instance"))?;
        let name = self.name(object)?;
        self.instance(object, &name, declared)?;
        let mut waiting = 0;
        loop {
            self.tasks[waiting..].reverse();
            match self.tasks.pop() {
                None => return Ok(()),
                Some(Task::CopyFrom(first)) => {
                    self.part.copy_from(first);
                    waiting = self.tasks.len();
                }
                Some(Task::Instance { object, name, is_copy }) => {
                    self.tasks.extend(is_copy.then(|| Task::CopyFrom(self.part.record_count())));
                    waiting = self.tasks.len();
                    self.instance(object, &name, None)?;
                }
            }
        }
    }

    /// Whether a value holds instances that are still to be read.
    pub fn has_nested(&self) -> bool {
        !self.tasks.is_empty()
    }

    /// The instance that a `stepId`, `globalId` or `ref` names.
    #[inline]
    fn target(&self, id: Value<'_>) -> Result<Target, Fault> {
        let target = match id {
            Value::String(text) if self.community => {
                let bits = guid::parse_uuid(text).or_else(|| guid::expand(text));
                Some(Target::Label(bits.map_or_else(|| text.into(), |bits| guid::uuid(bits).into())))
            }
            Value::Real(id) => number::whole(id).and_then(|id| id.try_into().ok()).map(Target::Id),
            Value::Integer(id) => id.try_into().ok().map(Target::Id),
            Value::String(text) | Value::Token(text) => text.parse().ok().map(Target::Id),
            _ => None,
        };
        target.ok_or_else(|| self.fault(format!("expected an id from 0 to 2^64 - 1, found {}", id.quoted())))
    }

    fn name(&mut self, object: Object<'t>) -> Result<Target, Fault> {
        match object.get(if self.community { "globalId" } else { "stepId" }) {
            None | Some(Value::Nil | Value::String("")) => Ok(self.part.anonymous()),
            Some(id) => self.target(Object::of(id).and_then(|typed| typed.get("value")).unwrap_or(id)),
        }
    }

    fn instance(&mut self, object: Object<'t>, name: &Target, declared: Option<&'static Entity>) -> Result<(), Fault> {
        let type_name = object.text("type");
        let entity = type_name.map_or(declared, |name| self.schema.find_entity(name));
        self.offset = object.offset;
        self.location.instance = if let Target::Id(id) = name { Some(*id) } else { None };
        (self.location.entity, self.location.attribute) = (entity.map(|entity| entity.name), None);
        let kind =
            entity.map_or(if type_name.is_some() { Record::UNKNOWN } else { Record::COMPLEX }, |entity| entity.index);
        self.part.begin(name, kind, object.offset);
        let body = self.part.tape.open();
        match (entity, type_name) {
            (Some(entity), _) => self.attributes(object, entity, name)?,
            (None, Some(type_name)) => self.named(type_name, object)?,
            (None, None) => {
                let Some(Value::List(parts)) = object.get("parts") else {
                    return Err(self.fault("this instance has no `type`"));
                };
                self.warn_of_others(object, &["parts", if self.community { "globalId" } else { "stepId" }]);
                for part in parts {
                    let part = Object::of(part).and_then(|part| Some((part.text("type")?, part)));
                    let (type_name, part) = part.ok_or_else(|| self.fault("a part of this instance has no `type`"))?;
                    self.named(type_name, part)?;
                }
            }
        }
        self.part.tape.close(body);
        Ok(())
    }

    fn open_typed(&mut self, name: &str) -> Result<crate::model::Open, Fault> {
        if notation::is_keyword(name) {
            Ok(self.part.tape.open_typed(name))
        } else {
            Err(self.fault(format!("{} is no name of a type", quote(name))))
        }
    }

    /// Reads an object whose attributes the schema does not know, keeping its values in their order.
    fn named(&mut self, name: &str, object: Object<'t>) -> Result<(), Fault> {
        let arguments = self.open_typed(name)?;
        for (key, value) in object.members() {
            match (key, value) {
                ("type" | "stepId", _) => {}
                ("globalId", _) if self.community && object.get("arguments").is_some() => {}
                ("globalId", _) => self.global_id(value)?,
                ("arguments", Value::List(values)) => self.values(values, Shape::Any)?,
                _ => self.value(value, Shape::Any)?,
            }
        }
        self.part.tape.close(arguments);
        Ok(())
    }

    fn global_id(&mut self, value: Value<'t>) -> Result<(), Fault> {
        let text = Object::of(value).map_or(value.as_str(), |typed| typed.text("value"));
        match text.and_then(guid::parse_uuid).filter(|_| self.community) {
            Some(bits) => self.part.tape.string(&guid::compress(bits)),
            None => self.value(value, Shape::String)?,
        }
        Ok(())
    }

    fn attributes(&mut self, object: Object<'t>, entity: &'static Entity, name: &Target) -> Result<(), Fault> {
        let (mut slots, mut count, mut extra) =
            ([None; crate::schema::MAX_ATTRIBUTES], entity.attributes.len(), Value::Unset);
        let (mut exact_global_id, mut xml_id, mut arguments) = (None, None, None);
        for (key, value) in object.members() {
            match (key, value) {
                ("type" | "stepId", _) => {}
                _ if let Some(position) = self.position(entity, key) => match slots[position] {
                    // ifcJSON spells out derived values, which add nothing.
                    _ if self.community && entity.derives(position) && !key.starts_with(FOUND) => {}
                    None => slots[position] = Some(value),
                    Some(_) => self.warn_of_key(key, "is given twice; the second value is left out"),
                },
                ("globalId", _) if self.community => {}
                ("ifcGlobalId", _) if self.community && exact_global_id.is_none() => exact_global_id = Some(value),
                ("xmlId", Value::String(label)) if is_label(label) && !self.community && xml_id.is_none() => {
                    self.part.label(xml_id.insert(label))
                }
                ("argumentCount", Value::Integer(given)) => count = usize::try_from(given).unwrap_or(count),
                ("extraArguments", Value::List(_)) if extra.is_absent() => extra = value,
                ("arguments", Value::List(values)) if arguments.is_none() => arguments = Some(values),
                _ if let Some(inverse) = self.schema.inverse_named(entity, key) => {
                    self.inverse(value, inverse, name)?
                }
                _ => {
                    let hint = suggestion(key, self.schema.attributes_of(entity).map(|attribute| attribute.key));
                    self.warn_of_key(
                        key,
                        &format!("has no place here in {} and is left out{hint}", self.schema.release),
                    );
                }
            }
        }
        if let Some(values) = arguments {
            let mut values = values.iter();
            count = 0;
            for (attribute, value) in self.schema.attributes_of(entity).zip(&mut values) {
                // In ifcJSON, `globalId` is the instance's identity as well.
                if slots[count].replace(value).is_some() && !(self.community && attribute.name == "GlobalId") {
                    self.warn_of_key(attribute.key, "stands beside `arguments` and is left out");
                }
                count += 1;
            }
            if !std::mem::replace(&mut extra, Value::List(values.rest())).is_absent() {
                self.warn_of_key("extraArguments", "stands beside `arguments` and is left out");
            }
        }
        if count < entity.attributes.len() {
            let is_given = |position: usize| slots[position].is_some() && !(position == 0 && exact_global_id.is_some());
            count = if (count..entity.attributes.len()).any(is_given) { entity.attributes.len() } else { count };
        }
        for (position, attribute) in self.schema.attributes_of(entity).enumerate().take(count) {
            self.location.attribute = Some(attribute.name);
            match slots[position] {
                None if entity.derives(position) => self.part.tape.derived(),
                _ if position == 0
                    && let Some(value) = exact_global_id =>
                {
                    self.value(value, Shape::String)?
                }
                None => self.part.tape.unset(),
                Some(Value::Nil) if !self.community => self.part.tape.nil(),
                Some(value) if self.community && attribute.name == "GlobalId" => self.global_id(value)?,
                Some(value) => self.value(value, self.schema.shape_at(entity, position))?,
            }
        }
        self.location.attribute = None;
        extra.items().try_for_each(|value| self.value(value, Shape::Any))
    }

    #[inline]
    fn position(&self, entity: &Entity, key: &str) -> Option<usize> {
        let found = || self.schema.position(entity, key.strip_prefix(FOUND)?).filter(|&at| entity.derives(at));
        self.schema.position(entity, key).or_else(found)
    }

    fn inverse(&mut self, value: Value<'t>, inverse: u16, target: &Target) -> Result<(), Fault> {
        let single = (!matches!(value, Value::List(_) | Value::Nil)).then_some(value);
        for member in
            single.into_iter().chain(if let Value::List(members) = value { members } else { Default::default() })
        {
            let source = match Object::of(member) {
                None => self.target(member)?,
                Some(object) if let Some(id) = object.get("ref") => self.target(id)?,
                Some(object) => self.nest(object, self.community)?,
            };
            self.part.link(source, inverse, target.clone());
        }
        Ok(())
    }

    fn nest(&mut self, object: Object<'t>, is_copy: bool) -> Result<Target, Fault> {
        let name = self.name(object)?;
        // ifcJSON may spell out an instance with an identity wherever it is used.
        self.tasks.push(Task::Instance {
            object,
            name: name.clone(),
            is_copy: is_copy || matches!(name, Target::Label(_)),
        });
        Ok(name)
    }

    fn values(&mut self, values: crate::model::List<'t>, shape: Shape) -> Result<(), Fault> {
        deeper(|| values.iter().try_for_each(|value| self.value(value, shape)))
    }

    /// Reads a value. Inside a list, and anywhere in ifcJSON, `null` is unset.
    #[inline]
    pub fn value(&mut self, value: Value<'t>, shape: Shape) -> Result<(), Fault> {
        let tape = &mut self.part.tape;
        match (value, shape) {
            (Value::Real(value), Shape::Integer) if let Some(whole) = number::whole(value) => tape.integer(whole),
            (Value::Real(value), _) => tape.real(value),
            (Value::Integer(value), Shape::Real) => _ = number::read_all(itoa::Buffer::new().format(value), true, tape),
            (Value::Token(token), Shape::Real) => _ = number::read_all(token, true, tape),
            (Value::String(item), Shape::Enumeration(_)) if is_word(item) => tape.enumeration(item),
            (Value::String("UNKNOWN"), Shape::Boolean | Shape::Logical) => tape.enumeration("U"),
            (Value::String(digits), Shape::Binary) if notation::is_binary(digits) => tape.binary(digits),
            (Value::Nil, _) => tape.unset(),
            (Value::List(items), _) => {
                let list = tape.open();
                self.values(items, self.schema.item(shape))?;
                self.part.tape.close(list);
            }
            _ if let Some(object) = Object::of(value) => return self.object(object, shape),
            _ => tape.push(value),
        }
        Ok(())
    }

    fn object(&mut self, object: Object<'t>, shape: Shape) -> Result<(), Fault> {
        let name = match (object.get("ref"), || object.text("type")) {
            (Some(id), _) => {
                if object.has_several() {
                    self.warn_of_others(object, &["ref", "type"]);
                }
                let target = self.target(id)?;
                self.part.reference(target);
                return Ok(());
            }
            (None, name) => name(),
        };
        let Some(name) = name else { return self.escape(object, shape) };
        let has_identity = object.get("stepId").is_some() || object.get("globalId").is_some();
        match object.get("value").filter(|_| self.schema.find_entity(name).is_none() && !has_identity) {
            Some(value) => {
                self.warn_of_others(object, &["value", "type"]);
                // ifcJSON may name the type of any value, not only in a select.
                if self.community && !matches!(shape, Shape::Select(_) | Shape::Any) {
                    return deeper(|| self.value(value, shape));
                }
                let arguments = self.open_typed(name)?;
                deeper(|| self.value(value, self.schema.shape_named(name)))?;
                self.part.tape.close(arguments);
            }
            None if !has_identity && let Some(Value::List(values)) = object.get("arguments") => {
                self.warn_of_others(object, &["arguments", "type"]);
                let arguments = self.open_typed(name)?;
                self.values(values, self.schema.shape_named(name))?;
                self.part.tape.close(arguments);
            }
            // Some ifcJSON writers drop a value that is zero, false or empty.
            None if self.schema.find_type(name).is_some() && !object.has_several() => {
                self.part.tape.unset();
                let message = format!("this {} has no value, so it is left unset", quote(name));
                self.part.warn(object.offset, "", Warning::new(Code::EmptyValue, message, self.location.clone()));
            }
            None => {
                let target = self.nest(object, false)?;
                self.part.reference(target);
            }
        }
        Ok(())
    }

    /// Reads an object that says what kind of value it is.
    fn escape(&mut self, object: Object<'t>, shape: Shape) -> Result<(), Fault> {
        let (tape, mut members) = (&mut self.part.tape, object.members());
        match members.next().filter(|_| members.next().is_none()) {
            Some(("string", Value::String(text))) => tape.string(text),
            Some(("enum", Value::String(item))) if notation::is_enumeration_item(item) => tape.enumeration(item),
            Some(("binary", Value::String(digits))) if notation::is_binary(digits) => tape.binary(digits),
            Some(("number", Value::String(token))) if number::read_all(token, matches!(shape, Shape::Real), tape) => {}
            Some(("derived", Value::Enumeration("T"))) => tape.derived(),
            Some(("unset", Value::Enumeration("T"))) => tape.unset(),
            _ => {
                return Err(self.fault(
                    "expected an object with `ref`, with `type`, or with one of the keys for irregular values",
                ));
            }
        }
        Ok(())
    }
}
