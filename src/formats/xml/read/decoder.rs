//! Turns the tree of one top-level element into records.
//!
//! A nested instance leaves a reference behind and joins a queue, so nesting needs no stack.

use super::instruction;
use super::tree::{Attribute, Control, Node, Tree, is_blank, local};
use crate::base::{Code, Fault, Location, Warning, text::quote, text::suggestion};
use crate::formats::xml::{fit::Holder, fit::project};
use crate::io::input::{Exact, Part, ReadOptions, STALE, Target};
use crate::model::{Record, Tape, Value, notation};
use crate::schema::{Entity, Form, MAX_ATTRIBUTES, Schema, Shape};

pub(super) struct Queued<'t, 'a> {
    pub node: &'t Node<'a>,
    pub entity: Option<&'static Entity>,
    pub name: Target,
}

/// Where an attribute's value is: an index among the element's XML attributes, or among the nodes.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Empty,
    Attribute(u32),
    Element(u32),
    Repeated(u32),
}

pub(super) struct Decoder<'t, 'a> {
    pub tree: &'t Tree<'a>,
    pub part: &'t mut Part,
    pub schema: &'static Schema,
    pub options: &'t ReadOptions,
    pub queue: Vec<Queued<'t, 'a>>,
    /// The element of the instance that is being read.
    pub current: Option<&'t Node<'a>>,
    /// The id and entity of each instance read so far.
    pub owners: &'t mut Vec<(Option<u64>, Option<&'static Entity>)>,
    pub attribute: Option<&'static str>,
}

impl<'t, 'a> Decoder<'t, 'a> {
    pub fn location(&self) -> Location {
        let owner = self.current.and_then(|node| node.owner.get()).map(|owner| self.owners[owner as usize]);
        let (instance, entity) = owner.unwrap_or_default();
        Location {
            instance,
            entity: entity.map(|entity| entity.name),
            attribute: self.attribute,
            ..Location::default()
        }
    }

    #[cold]
    pub fn warn(&mut self, node: &Node<'a>, code: Code, message: String) {
        self.part.warn(node.offset, "", Warning::new(code, message, self.location()));
    }

    /// Reads the whole tree. Whatever no instance has used gets a warning, and instances inside it are still read.
    pub fn run(&mut self) -> Result<(), Fault> {
        let tree = self.tree;
        // The index after the last descendant of the latest element that was reported.
        let mut reported = 0;
        for node in &tree.nodes {
            let is_instance = |decoder: &Self| match tree.control(node, Control::Reference) {
                Some(_) => false,
                None if node.index == 0 && node.name.starts_with("Ifc") && !node.name.ends_with("-wrapper") => true,
                None => decoder.entity_of(node).is_some(),
            };
            if !node.used.get() {
                if node.index > 0 && node.index >= reported || node.index == 0 && !is_instance(self) {
                    self.report_element(node);
                    reported = node.end;
                }
                if !is_instance(self) {
                    continue;
                }
                let (entity, id) = (self.entity_of(node), tree.control(node, Control::Id).filter(|id| !id.is_empty()));
                let name = id.map_or_else(|| self.part.anonymous(), super::values::target);
                self.read_all(Queued { node, entity, name })?;
            }
            if node.owner.get().is_none() {
                node.owner.set(tree.nodes[node.parent].owner.get());
            }
            for attribute in tree.attributes(node).iter().filter(|attribute| !attribute.used.get()) {
                self.report(node, node, "attribute", attribute.name);
            }
            if !node.text_used.get() && !is_blank(&node.text) {
                self.report(node, node, "text", node.text.trim_ascii());
            }
        }
        Ok(())
    }

    #[cold]
    fn report_element(&mut self, node: &'t Node<'a>) {
        let parent = &self.tree.nodes[node.parent];
        match self.tree.control(node, Control::Reference) {
            _ if node.is_instruction() => self.part.warn(node.offset, "", instruction::unreadable(Location::default())),
            // A reference among the instances says nothing.
            Some(_) if node.index == 0 && !node.has_elements => {}
            _ => self.report(node, parent, "element", node.name),
        }
    }

    #[cold]
    fn report(&mut self, node: &Node<'a>, within: &'t Node<'a>, kind: &str, name: &str) {
        (self.current, self.attribute) = (Some(within), None);
        let location = self.location();
        let entity = location.entity.and_then(|name| self.schema.find_entity(name));
        let names =
            entity.into_iter().flat_map(|entity| self.schema.attributes_of(entity)).map(|attribute| attribute.name);
        let reason = match names.clone().any(|own| own.eq_ignore_ascii_case(name)) {
            true => "is given twice or in the wrong place".to_owned(),
            false => format!("has no place here in {}", self.schema.release),
        };
        let hint = if reason.starts_with("has") { suggestion(name, names) } else { String::new() };
        let message = format!("the {kind} {} {reason} and is left out{hint}", quote(name));
        self.part.warn(
            node.offset,
            if kind == "text" { "" } else { name },
            Warning::new(Code::UnknownContent, message, location),
        );
    }

    /// Reads an instance and then those nested in it, in the order of the document.
    fn read_all(&mut self, first: Queued<'t, 'a>) -> Result<(), Fault> {
        let mut next = Some(first);
        while let Some(queued) = next {
            let waiting = self.queue.len();
            queued.node.used.set(true);
            queued.node.owner.set(Some(self.owners.len() as u32));
            self.owners.push((if let Target::Id(id) = queued.name { Some(id) } else { None }, queued.entity));
            (self.current, self.attribute) = (Some(queued.node), None);
            match queued.entity {
                Some(entity) => self.instance(queued.node, entity, &queued.name)?,
                None => self.unknown(queued.node, &queued.name)?,
            }
            self.queue[waiting..].sort_by_key(|queued| std::cmp::Reverse(queued.node.index));
            next = self.queue.pop();
        }
        Ok(())
    }

    /// Keeps an instance of an entity that the release lacks, with its values in the order found.
    fn unknown(&mut self, node: &'t Node<'a>, name: &Target) -> Result<(), Fault> {
        let keyword = self
            .tree
            .control(node, Control::Type)
            .map_or(node.name, local)
            .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        self.part.begin(name, Record::UNKNOWN, node.offset);
        let body = self.part.tape.open();
        let arguments =
            self.part.tape.open_typed(&if notation::is_keyword(&keyword) { keyword } else { format!("_{keyword}") });
        for attribute in self.tree.attributes(node).iter().filter(|attribute| !attribute.used.replace(true)) {
            self.part.tape.string(&attribute.value);
        }
        for child in self.tree.elements(node) {
            match self.tree.elements(child).count() {
                _ if self.is_item(child) => self.item(child, Shape::Any)?,
                _ if self.is_itself(child) => {
                    let target = self.name(child, None);
                    self.part.reference(target);
                }
                0 | 1 => self.element(child, Shape::Any)?,
                _ => self.members(std::iter::once(child), Shape::Any)?,
            }
        }
        self.part.tape.close(arguments);
        self.part.tape.close(body);
        Ok(())
    }

    fn instance(&mut self, node: &'t Node<'a>, entity: &'static Entity, name: &Target) -> Result<(), Fault> {
        let (mut slots, mut instructions) = ([Slot::Empty; MAX_ATTRIBUTES], Vec::new());
        let attributes = self.tree.attributes(node);
        for (attribute, index) in attributes.iter().zip(0..).filter(|(attribute, _)| !attribute.used.get()) {
            if let Some(position) = self.schema.position(entity, attribute.name).filter(|&at| slots[at] == Slot::Empty)
            {
                slots[position] = Slot::Attribute(index);
            }
        }
        for child in self.tree.children(node) {
            if child.is_instruction() {
                instructions.push(child);
            } else if let Some(position) = self.schema.position(entity, child.name) {
                slots[position] = match slots[position] {
                    Slot::Empty => Slot::Element(child.index as u32),
                    Slot::Element(first) => Slot::Repeated(first),
                    taken => taken,
                };
            } else if let Some(inverse) = self.schema.inverse_named(entity, child.name) {
                self.inverse(child, inverse, name);
            }
        }
        match (name, self.take(&instructions, "id").and_then(|id| id.value().as_reference())) {
            (Target::Label(label), Some(id)) => {
                self.part.begin(&Target::Id(id), entity.index, node.offset);
                self.part.label(label);
            }
            _ => self.part.begin(name, entity.index, node.offset),
        }
        let count = self.count(&instructions, node, entity, &slots);
        let body = self.part.tape.open();
        for (position, attribute) in self.schema.attributes_of(entity).enumerate().take(count) {
            self.attribute = Some(attribute.name);
            let before = (!instructions.is_empty()).then(|| (self.part.mark(), self.part.tape.len()));
            self.slot(slots[position], attributes, entity, position)?;
            if let Some((mark, start)) = before
                && let Some(exact) = self.exact(&instructions, entity, position, start)
            {
                self.part.retract(mark);
                self.part.tape.append(&exact);
            }
        }
        if let Some(extra) = self.take(&instructions, "extra") {
            extra.value().items().for_each(|value| self.part.tape.push(value));
        }
        self.part.tape.close(body);
        Ok(())
    }

    #[inline]
    fn slot(
        &mut self,
        slot: Slot,
        attributes: &'t [Attribute<'a>],
        entity: &Entity,
        position: usize,
    ) -> Result<(), Fault> {
        let (tree, is_derived) = (self.tree, entity.derives(position));
        let shape = || self.schema.shape_at(entity, position);
        match slot {
            Slot::Empty if is_derived => self.part.tape.derived(),
            Slot::Empty => self.part.tape.unset(),
            Slot::Attribute(index) => {
                let attribute = &attributes[index as usize];
                attribute.used.set(true);
                match self.current {
                    Some(node) if !is_derived => self.text(&attribute.value, shape(), node)?,
                    _ => self.part.tape.derived(),
                }
            }
            Slot::Element(index) | Slot::Repeated(index) => {
                let (node, shape) = (&tree.nodes[index as usize], shape());
                if is_derived {
                    return self.derived(node, shape);
                }
                let (Slot::Repeated(_), Shape::List(aggregate)) = (slot, shape) else {
                    return self.element(node, shape);
                };
                let repeats =
                    tree.elements(&tree.nodes[node.parent]).filter(|own| own.name.eq_ignore_ascii_case(node.name));
                self.members(repeats, self.schema.shape(aggregate.item))?;
            }
        }
        Ok(())
    }

    /// Passes over a value for a derived attribute. Instances with ids in it are kept, since others may refer to them.
    fn derived(&mut self, node: &'t Node<'a>, shape: Shape) -> Result<(), Fault> {
        if self.tree.nodes[node.index..node.end].iter().any(|own| own.has(Control::Id)) {
            let mark = self.part.mark();
            self.element(node, shape)?;
            self.part.retract(mark);
        } else {
            self.tree.skip(node);
        }
        self.part.tape.derived();
        Ok(())
    }

    fn inverse(&mut self, node: &'t Node<'a>, index: u16, target: &Target) {
        let (tree, declared) = (self.tree, Some(self.schema.entity(self.schema.inverse(index).source)));
        node.used.set(true);
        let itself = self.is_itself(node) && (!node.is_nil || node.has(Control::Reference));
        for member in itself.then_some(node).into_iter().chain(tree.elements(node).filter(|_| !itself)) {
            let source = self.name(member, declared);
            self.part.link(source, index, target.clone());
        }
    }

    /// The values of the instruction with this verb.
    #[inline(always)]
    fn take(&self, instructions: &[&Node<'a>], verb: &str) -> Option<Tape> {
        let node = instructions.iter().find(|node| instruction::split(&node.text).0 == verb)?;
        self.values_of(node)
    }

    #[cold]
    fn values_of(&self, node: &Node<'a>) -> Option<Tape> {
        let values =
            instruction::values(instruction::split(&node.text).1, self.schema, Shape::Any, self.options.max_depth)?;
        self.tree.skip(node);
        Some(values)
    }

    /// How many arguments the record has.
    #[inline]
    fn count(&mut self, instructions: &[&Node<'a>], node: &Node<'a>, entity: &Entity, slots: &[Slot]) -> usize {
        let Some(count) = self.take(instructions, "count") else { return entity.attributes.len() };
        match count.value().as_f64().map(|count| count as usize) {
            Some(count) if slots.iter().skip(count).all(|&slot| slot == Slot::Empty) => count,
            _ => {
                self.warn(node, Code::StaleInstruction, STALE.into());
                entity.attributes.len()
            }
        }
    }

    /// The value that an instruction gives an attribute, if it agrees with the one on the tape from `start`.
    fn exact(&mut self, instructions: &[&Node<'a>], entity: &Entity, position: usize, start: usize) -> Option<Tape> {
        let attribute = self.schema.attribute(entity, position);
        let (node, verb, text) = instructions.iter().find_map(|node| {
            let (verb, rest) = instruction::split(&node.text);
            let (name, text) = instruction::split(rest);
            (name == attribute.name && matches!(verb, "value" | "order" | "nil")).then_some((node, verb, text))
        })?;
        let (shape, form, is_derived) = (self.schema.shape(attribute.ty), attribute.xml.form, entity.derives(position));
        let values = if verb == "nil" {
            Tape::with(Tape::nil)
        } else {
            instruction::values(text, self.schema, shape, self.options.max_depth)?
        };
        self.tree.skip(node);
        let value = Tape::with(|tape| tape.push(values.value()));
        if form == Form::None && verb != "nil" && !is_derived {
            let mut unlinked = Vec::new();
            values.values(0).at(usize::from(verb == "order")).references(&mut |id| unlinked.push(id));
            self.part.exact(Exact { record: self.part.record_count() - 1, position, value, unlinked });
            return None;
        }
        let projection = Tape::with(|tape| project(self.schema, Holder::of(form), shape, value.value(), tape));
        if is_derived || self.agrees(projection.value(), self.part.tape.values(start).first()) {
            return Some(value);
        }
        self.warn(node, Code::StaleInstruction, STALE.into());
        None
    }

    /// Compares a projection with a value just read, whose references to labels are still placeholders.
    fn agrees(&self, projection: Value<'_>, found: Value<'_>) -> bool {
        match (projection, found) {
            (Value::Reference(_), Value::Reference(0)) => true,
            (Value::List(a), Value::List(b)) => {
                a.iter().count() == b.iter().count() && a.iter().zip(b).all(|(a, b)| self.agrees(a, b))
            }
            (Value::Typed(a), Value::Typed(b)) => {
                a.name() == b.name() && self.agrees(Value::List(a.arguments()), Value::List(b.arguments()))
            }
            _ => projection == found,
        }
    }
}
