//! Parses one element, with all that it holds, into flat lists. Nothing here recurses.

use super::events::{Attributes, Events, Pair, Tag, Token};
use crate::base::{Fault, text::quote};
use std::{borrow::Cow, cell::Cell, ops::Range};

/// An attribute that steers reading and is no attribute of IFC.
#[derive(Clone, Copy)]
pub(super) enum Control {
    Id,
    Reference,
    Type,
    Position,
    ArraySize,
    ExtraBits,
}

pub(super) struct Node<'a> {
    /// The name without its prefix. It is empty for one of our processing instructions.
    pub name: &'a str,
    qualified: &'a str,
    pub text: Cow<'a, str>,
    pub offset: usize,
    pub index: usize,
    pub parent: usize,
    /// The index after the last descendant.
    pub end: usize,
    attributes: Range<u32>,
    /// One more than the index of each control attribute, or 0.
    controls: [u32; 6],
    pub is_nil: bool,
    pub has_elements: bool,
    /// Whether a reader has dealt with the element, and with its text.
    pub used: Cell<bool>,
    pub text_used: Cell<bool>,
    /// The index of the instance that the element is, among those read from this tree.
    pub owner: Cell<Option<u32>>,
}

pub(super) struct Attribute<'a> {
    pub name: &'a str,
    pub value: Cow<'a, str>,
    pub used: Cell<bool>,
}

#[derive(Default)]
pub(super) struct Tree<'a> {
    pub nodes: Vec<Node<'a>>,
    attributes: Vec<Attribute<'a>>,
}

#[inline]
pub(super) fn local(name: &str) -> &str {
    // Eight bytes at a time, since nearly every name of a large file comes through here.
    let (words, rest) = name.as_bytes().as_chunks::<8>();
    let has_colon = |word: &[u8; 8]| word.iter().fold(false, |found, &byte| found | (byte == b':'));
    let has_prefix =
        words.iter().any(has_colon) || name.as_bytes().last_chunk().map_or_else(|| rest.contains(&b':'), has_colon);
    if has_prefix { name.split_once(':').map_or(name, |(_, local)| local) } else { name }
}

#[inline]
pub(super) fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_whitespace())
}

impl<'a> Node<'a> {
    #[inline]
    fn add_text(&mut self, text: Cow<'a, str>) {
        if self.has_elements && is_blank(&text) {
            return;
        }
        if self.text.is_empty() { self.text = text } else { self.text.to_mut().push_str(&text) }
    }

    #[inline(always)]
    fn add_attribute(
        &mut self,
        list: &mut Vec<Attribute<'a>>,
        control: Option<Control>,
        name: &'a str,
        value: Cow<'a, str>,
    ) {
        let slot = control.map(|control| &mut self.controls[control as usize]).filter(|slot| **slot == 0);
        list.push(Attribute { name, value, used: Cell::new(slot.is_some()) });
        self.attributes.end = list.len() as u32;
        slot.into_iter().for_each(|slot| *slot = self.attributes.end);
    }

    #[inline(never)]
    fn add_attributes(&mut self, list: &mut Vec<Attribute<'a>>, rest: Attributes<'a>) -> Result<(), Fault> {
        for attribute in rest {
            let Pair { key, name, mut value } = attribute?;
            let control = match name {
                "id" => Some(Control::Id),
                "ref" => Some(Control::Reference),
                "type" => Some(Control::Type),
                "nil" => {
                    self.is_nil = matches!(value.trim_ascii(), "true" | "1");
                    continue;
                }
                "href" => {
                    value = Cow::Owned(value.trim_ascii().trim_start_matches('#').to_owned());
                    Some(Control::Reference)
                }
                "pos" => Some(Control::Position),
                "arraySize" => Some(Control::ArraySize),
                "extraBits" => Some(Control::ExtraBits),
                // These repeat what the schema says.
                "cType" | "itemType" | "xmlns" | "schemaLocation" | "noNamespaceSchemaLocation" => continue,
                _ if key.starts_with("xmlns:") => continue,
                _ => None,
            };
            if control.is_some() && value.trim_ascii().len() < value.len() {
                value = Cow::Owned(value.trim_ascii().to_owned());
            }
            self.add_attribute(list, control, name, value);
        }
        Ok(())
    }

    #[inline]
    pub fn has(&self, control: Control) -> bool {
        self.controls[control as usize] > 0
    }

    pub fn is_instruction(&self) -> bool {
        self.name.is_empty()
    }

    /// The text, which now counts as read.
    #[inline]
    pub fn take_text(&self) -> &str {
        self.text_used.set(true);
        &self.text
    }
}

impl<'a> Tree<'a> {
    #[inline]
    pub fn control(&self, node: &Node<'a>, control: Control) -> Option<&str> {
        let index = node.controls[control as usize].checked_sub(1)?;
        Some(&self.attributes[index as usize].value)
    }

    #[inline]
    pub fn attributes(&self, node: &Node<'a>) -> &[Attribute<'a>] {
        &self.attributes[node.attributes.start as usize..node.attributes.end as usize]
    }

    /// The child elements and instructions.
    #[inline]
    pub fn children(&self, node: &Node<'a>) -> impl Iterator<Item = &Node<'a>> + Clone + use<'_, 'a> {
        let within = &self.nodes[..node.end];
        std::iter::successors(within.get(node.index + 1), move |child| within.get(child.end))
    }

    #[inline]
    pub fn elements(&self, node: &Node<'a>) -> impl Iterator<Item = &Node<'a>> + Clone + use<'_, 'a> {
        self.children(node).filter(|child| !child.is_instruction())
    }

    /// Counts the element and all that it holds as read.
    pub fn skip(&self, node: &Node<'a>) {
        for node in &self.nodes[node.index..node.end] {
            node.used.set(true);
            node.text_used.set(true);
            self.attributes(node).iter().for_each(|attribute| attribute.used.set(true));
        }
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.attributes.clear();
    }

    #[inline]
    fn push(&mut self, qualified: &'a str, offset: usize, parent: usize) -> &mut Node<'a> {
        let (index, first) = (self.nodes.len(), self.attributes.len() as u32);
        self.nodes.push(Node {
            name: local(qualified),
            qualified,
            text: Cow::Borrowed(""),
            offset,
            index,
            parent,
            end: index + 1,
            attributes: first..first,
            controls: [0; 6],
            is_nil: false,
            has_elements: false,
            used: Cell::new(false),
            text_used: Cell::new(false),
            owner: Cell::new(None),
        });
        &mut self.nodes[index]
    }

    /// Adds an element with its attributes.
    #[inline(always)]
    pub fn start(&mut self, tag: &Tag<'a>, parent: usize) -> Result<(), Fault> {
        let (index, mut rest) = (self.push(tag.name(), tag.offset, parent).index, tag.attributes());
        let (node, list) = (&mut self.nodes[index], &mut self.attributes);
        if node.name.is_empty() {
            return Err(Fault::syntax(tag.offset, "this element has no name"));
        }
        if rest.is_empty() {
            return Ok(());
        }
        // These four, in this order, are most attributes of any large file.
        if let Some(id) = rest.word_after(b" id=\"") {
            node.add_attribute(list, Some(Control::Id), "id", id.into());
        }
        if let Some(name) = rest.word_after(b" xsi:type=\"") {
            node.add_attribute(list, Some(Control::Type), "type", name.into());
        }
        if let Some(id) = rest.word_after(b" ref=\"") {
            node.add_attribute(list, Some(Control::Reference), "ref", id.into());
        }
        // They count as read, so the passes over a node's attributes need not see them.
        node.attributes.start = node.attributes.end;
        node.is_nil = rest.eat(b" xsi:nil=\"true\"");
        if rest.is_empty() { Ok(()) } else { node.add_attributes(list, rest) }
    }

    /// Ends an element and returns its parent.
    #[inline]
    fn close(&mut self, index: usize) -> usize {
        self.nodes[index].end = self.nodes.len();
        self.nodes[index].parent
    }

    /// Replaces the tree with the element that starts with `tag`.
    pub fn parse(&mut self, tag: &Tag<'a>, events: &mut Events<'a>, max_depth: usize) -> Result<(), Fault> {
        self.clear();
        self.start(tag, 0)?;
        let (mut open, mut depth) = (0, usize::from(!tag.is_empty));
        while depth > 0 {
            if let Some(text) = events.plain_end(self.nodes[open].qualified) {
                self.nodes[open].add_text(text.into());
                (open, depth) = (self.close(open), depth - 1);
                continue;
            }
            let offset = events.position();
            match events.next()? {
                Token::Start(tag) => {
                    if depth >= max_depth {
                        return Err(Fault::too_deep(offset, max_depth));
                    }
                    self.start(&tag, open)?;
                    self.nodes[open].has_elements = true;
                    if !tag.is_empty {
                        (open, depth) = (self.nodes.len() - 1, depth + 1);
                    }
                }
                Token::End(name) => {
                    expect_end(self.nodes[open].qualified, name, offset)?;
                    (open, depth) = (self.close(open), depth - 1);
                }
                Token::Text(text) => self.nodes[open].add_text(text),
                Token::Instruction(content) => self.push("", offset, open).text = Cow::Borrowed(content),
                Token::Other => {}
                Token::Eof => {
                    return Err(Fault::eof(
                        offset,
                        &format!("inside the element {}", quote(self.nodes[open].qualified)),
                    ));
                }
            }
        }
        self.settle_contradictions();
        Ok(())
    }

    /// Lets content win where an element says that it has none, and there is no other place for that content.
    fn settle_contradictions(&mut self) {
        for index in 0..self.nodes.len() {
            let node = &self.nodes[index];
            let is_nil = node.is_nil && is_blank(&node.text);
            // An element with an id of its own, or at the top level, is no mere reference.
            let is_own = node.has(Control::Id) || index == 0;
            if is_own
                && let Some(reference) = self.control(node, Control::Reference)
                && self.control(node, Control::Id).is_none_or(|id| id != reference || index == 0)
                && (node.has_elements || self.attributes(node).iter().any(|attribute| !attribute.used.get()))
            {
                let attribute = std::mem::take(&mut self.nodes[index].controls[Control::Reference as usize]);
                self.attributes[attribute as usize - 1].used.set(false);
                self.nodes[index].attributes.start = self.nodes[index].attributes.start.min(attribute - 1);
            }
            self.nodes[index].is_nil = is_nil;
        }
    }
}

#[inline]
pub(super) fn expect_end(open: &str, found: &str, offset: usize) -> Result<(), Fault> {
    if open == found {
        return Ok(());
    }
    Err(Fault::syntax(
        offset,
        format!("expected the end of the element {}, found that of {}", quote(open), quote(found)),
    ))
}
