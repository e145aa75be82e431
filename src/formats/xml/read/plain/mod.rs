//! Decodes plain elements as they come, without a tree.
//!
//! Plain is what exporters write for sound instances, flat or nested. At anything else this gives up on the whole
//! element, leaves no trace, and the general reader takes over. So it never warns, and a test holds the two equal.

mod markup;
mod values;

use super::decoder::Context;
use crate::base::scan;
use crate::formats::xml::fit::is_unset_if_empty;
use crate::io::input::{Part, Target};
use crate::model::Tape;
use crate::schema::{Aggregate, Declaration, Entity, MAX_ATTRIBUTES, Schema, Shape, Ty, xml::wrapper_name};
use markup::{Id, Scanner, Tag};

/// How many instances may be open at once. Each takes two elements at most, and a little of the stack.
const MAX_NESTING: usize = 32;

/// An instance of the top-level element that is being read.
struct Found {
    name: Target,
    kind: u16,
    offset: usize,
    /// Where its values are among those of the nested instances.
    body: usize,
}

/// The instance whose values are being read.
#[derive(Clone, Copy, Default)]
struct Current {
    /// Its index among those found.
    index: usize,
    /// Where its values start on the tape.
    start: usize,
    depth: usize,
}

pub(super) struct Plain<'a> {
    scanner: Scanner<'a>,
    schema: &'static Schema,
    context: Context<'a>,
    found: Vec<Found>,
    current: Current,
    /// The values of the nested instances, which move here once they are complete.
    nested: Tape,
    /// Placeholders, each with the index of its instance and its position in that one's values.
    placeholders: Vec<(usize, usize, Target)>,
    /// Links, each with the index of its target.
    links: Vec<(usize, Target, u16)>,
}

impl<'a> Plain<'a> {
    pub fn new(text: &'a str, context: Context<'a>) -> Option<Self> {
        let (scanner, schema) = (Scanner { text, at: 0, attributes: Vec::new() }, context.schema);
        let (found, current, nested, placeholders, links) = Default::default();
        let plain = Self { scanner, schema, context, found, current, nested, placeholders, links };
        context.options.allows_plain_readers().then_some(plain)
    }

    /// Reads elements from `at` until one is not plain or starts at `stop` or later, and returns its offset.
    pub fn elements(&mut self, mut at: usize, stop: usize, part: &mut Part) -> usize {
        self.scanner.at = at;
        while at < stop {
            let start = part.tape.len();
            if self.element(part).is_none() {
                part.tape.truncate(start);
                break;
            }
            self.scanner.skip_space();
            at = self.scanner.at;
        }
        at
    }

    #[inline(always)]
    fn element(&mut self, part: &mut Part) -> Option<()> {
        self.scanner.attributes.clear();
        self.found.clear();
        self.placeholders.clear();
        self.links.clear();
        self.nested.truncate(0);
        self.current = Current::default();
        let (tag, start) = (self.scanner.start_tag()?, part.tape.len());
        (tag.reference.is_none() && tag.position.is_none() && tag.name.starts_with("Ifc")).then_some(())?;
        self.instance(&tag, None, part)?;
        let base = part.tape.len();
        let body = |index: usize, found: &Found| if index == 0 { start } else { base + found.body };
        for (index, found) in self.found.iter().enumerate() {
            part.add(&found.name, found.kind, found.offset, body(index, found));
        }
        if self.found.len() > 1 || !self.placeholders.is_empty() || !self.links.is_empty() {
            part.tape.append(&self.nested);
            // The general reader finishes an instance before those nested in it.
            self.placeholders.sort_by_key(|(index, ..)| *index);
            self.links.sort_by_key(|(index, ..)| *index);
            for (index, position, target) in self.placeholders.drain(..) {
                part.placeholder_at(body(index, &self.found[index]) + position, target);
            }
            for (index, source, inverse) in self.links.drain(..) {
                part.link(source, inverse, self.found[index].name.clone());
            }
        }
        Some(())
    }

    /// Reads the instance that a tag starts. `declared` is its entity if the tag names none.
    fn instance(&mut self, tag: &Tag<'a>, declared: Option<&'static Entity>, part: &mut Part) -> Option<Target> {
        let entity = match (tag.declared, declared) {
            (None, Some(entity)) => entity,
            (Some(name), Some(_)) => self.schema.find_entity(name)?,
            (name, None) => self
                .schema
                .find_entity(tag.name)
                .and_then(|own| name.map_or(Some(own), |name| self.schema.find_entity(name)))?,
        };
        let name = tag.id.map_or_else(|| part.anonymous(), target);
        let outer = self.current;
        self.current = Current { index: self.found.len(), start: part.tape.len(), depth: outer.depth + 1 };
        (!tag.is_nil && self.current.depth <= MAX_NESTING).then_some(())?;
        self.found.push(Found { name: name.clone(), kind: entity.index, offset: tag.offset, body: 0 });
        self.attributes(tag, entity, part)?;
        let Current { index, start, .. } = std::mem::replace(&mut self.current, outer);
        if index > 0 {
            self.found[index].body = self.nested.len();
            part.tape.move_end_to(start, &mut self.nested);
        }
        Some(name)
    }

    /// The position of the attribute with just this name, from `from` on.
    #[inline(always)]
    fn position(&self, entity: &Entity, name: &str, from: usize) -> Option<usize> {
        let is_named = |&position: &usize| {
            let own = self.schema.attribute(entity, position).name;
            own.len() == name.len() && scan::starts_with(name.as_bytes(), own.as_bytes())
        };
        (from..entity.attributes.len()).find(is_named).filter(|&position| !entity.derives(position))
    }

    /// Reads an instance's values. Its elements must come in the order of SPF.
    #[inline(always)]
    fn attributes(&mut self, tag: &Tag<'a>, entity: &'static Entity, part: &mut Part) -> Option<()> {
        // For each position, one more than the index of its XML attribute among the tag's.
        let (mut slots, mut next) = ([0u8; MAX_ATTRIBUTES], 0);
        for (&(name, _), number) in self.scanner.attributes[tag.first..].iter().zip(1..=u8::MAX) {
            let position = self.position(entity, name, next).or_else(|| self.position(entity, name, 0))?;
            (std::mem::replace(&mut slots[position], number) == 0).then_some(())?;
            next = position + 1;
        }
        let (body, mut next) = (part.tape.open(), 0);
        while !tag.is_empty && !self.scanner.is_at_end_tag() {
            let child = self.scanner.start_tag()?;
            match self.position(entity, child.name, next) {
                Some(position) => {
                    (slots[position] == 0 && child.position.is_none()).then_some(())?;
                    self.fill(tag, entity, &slots, next..position, &mut part.tape)?;
                    self.value(&child, self.schema.shape_at(entity, position), part)?;
                    next = position + 1;
                }
                None => self.inverse(&child, entity, part)?,
            }
        }
        self.fill(tag, entity, &slots, next..entity.attributes.len(), &mut part.tape)?;
        part.tape.close(body);
        self.scanner.attributes.truncate(tag.first);
        self.scanner.end_tag(tag)
    }

    /// Adds the values at positions that have no element.
    #[inline(always)]
    fn fill(
        &self,
        tag: &Tag<'a>,
        entity: &Entity,
        slots: &[u8],
        positions: std::ops::Range<usize>,
        tape: &mut Tape,
    ) -> Option<()> {
        for position in positions {
            match slots[position] {
                0 if entity.derives(position) => tape.derived(),
                0 => tape.unset(),
                number => {
                    let text = self.scanner.attributes[tag.first + usize::from(number) - 1].1.get()?;
                    let (attribute, shape) =
                        (self.schema.attribute(entity, position), self.schema.shape_at(entity, position));
                    if text.is_empty() && !self.context.is_first_layout && is_unset_if_empty(attribute, shape) {
                        tape.unset();
                    } else {
                        values::text(self.schema, &text, shape, tape)?;
                    }
                }
            }
        }
        Some(())
    }

    /// Whether the tag has nothing that would make its element an instance or a reference.
    #[inline(always)]
    fn is_bare(&self, tag: &Tag<'a>) -> bool {
        tag.reference.is_none()
            && tag.id.is_none()
            && tag.declared.is_none()
            && self.scanner.attributes.len() == tag.first
    }

    /// Reads the element of an attribute.
    #[inline(always)]
    fn value(&mut self, tag: &Tag<'a>, shape: Shape, part: &mut Part) -> Option<()> {
        match (shape, self.is_bare(tag)) {
            (_, true) if tag.is_nil => tag.is_empty.then(|| part.tape.nil()),
            (Shape::Entity(entity), false) => self.refer(tag, Some(entity), part),
            (Shape::Entity(_) | Shape::Select(_), true) => {
                (!tag.is_empty && !self.scanner.is_at_end_tag()).then_some(())?;
                let child = self.scanner.start_tag().filter(|child| child.position.is_none())?;
                self.item(&child, Ty::Any, shape, part)?;
                self.scanner.skip_space();
                self.scanner.end_tag(tag)
            }
            (Shape::List(aggregate), true) if !self.scanner.holds_text(tag) => self.list(tag, aggregate, part),
            (_, true) => values::text(self.schema, &self.scanner.content(tag)?.get()?, shape, &mut part.tape),
            (_, false) => None,
        }
    }

    /// Reads the children of a container. Any `pos` must agree with their order.
    #[inline(always)]
    fn children(&mut self, tag: &Tag<'a>, mut read: impl FnMut(&mut Self, &Tag<'a>) -> Option<()>) -> Option<()> {
        let mut latest = 0;
        while !tag.is_empty && !self.scanner.is_at_end_tag() {
            let child = self.scanner.start_tag()?;
            latest = Some(child.position.unwrap_or(latest))
                .filter(|own| (latest..self.context.options.max_array_size).contains(own))?;
            read(self, &child)?;
        }
        self.scanner.end_tag(tag)
    }

    fn list(&mut self, tag: &Tag<'a>, aggregate: &Aggregate, part: &mut Part) -> Option<()> {
        let (list, shape) = (part.tape.open(), self.schema.shape(aggregate.item));
        self.children(tag, |plain, child| plain.item(child, aggregate.item, shape, part))?;
        part.tape.close(list);
        Some(())
    }

    /// Reads an element that is named after its entity or type.
    #[inline(always)]
    fn item(&mut self, tag: &Tag<'a>, ty: Ty, shape: Shape, part: &mut Part) -> Option<()> {
        let is_value = self.is_bare(tag) && !tag.is_nil;
        match shape {
            Shape::Entity(_) | Shape::Select(_) if !is_value => {
                tag.name.starts_with("Ifc").then(|| self.refer(tag, None, part))?
            }
            Shape::Entity(_) | Shape::Select(_) => {
                match self.schema.find(tag.name.strip_suffix("-wrapper").unwrap_or(tag.name))? {
                    Declaration::Entity(_) => self.refer(tag, None, part),
                    Declaration::Type(index) => {
                        let arguments = part.tape.open_typed(self.schema.named_type(index).upper);
                        let text = self.scanner.content(tag)?.get()?;
                        values::text(self.schema, &text, self.schema.shape(Ty::Named(index)), &mut part.tape)?;
                        part.tape.close(arguments);
                        Some(())
                    }
                }
            }
            Shape::List(_) => None,
            _ => {
                let rest = wrapper_name(self.schema, ty)
                    .into_iter()
                    .try_fold(tag.name, |rest, piece| rest.strip_prefix(piece));
                (is_value && rest == Some("")).then_some(())?;
                values::text(self.schema, &self.scanner.content(tag)?.get()?, shape, &mut part.tape)
            }
        }
    }

    /// What a reference refers to, or the name of a nested instance, which is read.
    #[inline(always)]
    fn name(&mut self, tag: &Tag<'a>, declared: Option<&'static Entity>, part: &mut Part) -> Option<Target> {
        let Some(id) = tag.reference else { return self.instance(tag, declared, part) };
        let is_mere_reference = tag.is_empty && tag.id.is_none() && self.scanner.attributes.len() == tag.first;
        (is_mere_reference && !scan::has_colon(tag.name)).then(|| target(id))
    }

    #[inline(always)]
    fn refer(&mut self, tag: &Tag<'a>, declared: Option<&'static Entity>, part: &mut Part) -> Option<()> {
        match self.name(tag, declared, part)? {
            Target::Id(id) => part.tape.reference(id),
            target => {
                self.placeholders.push((self.current.index, part.tape.placeholder() - self.current.start, target))
            }
        }
        Some(())
    }

    fn inverse(&mut self, tag: &Tag<'a>, entity: &Entity, part: &mut Part) -> Option<()> {
        let inverse = entity.inverses.iter().copied().find(|&index| self.schema.inverse(index).name == tag.name)?;
        let mut link = |plain: &mut Self, member: &Tag<'a>, declared| {
            let source = plain.name(member, declared, part)?;
            plain.links.push((plain.current.index, source, inverse));
            Some(())
        };
        if !self.is_bare(tag) {
            return link(self, tag, Some(self.schema.entity(self.schema.inverse(inverse).source)));
        }
        tag.position.is_none().then_some(())?;
        self.children(tag, |plain, member| member.name.starts_with("Ifc").then(|| link(plain, member, None))?)
    }
}

#[inline(always)]
fn target(id: Id<'_>) -> Target {
    match id {
        Id::Number(id) => Target::Id(id),
        Id::Label(label) => Target::Label(label.into()),
    }
}
