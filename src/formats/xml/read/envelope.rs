//! Reads what surrounds the instances: the root, the header and, in the old layout, each `uos`.

use super::events::{Events, Pair, Tag, Token};
use super::instruction;
use super::tree::{Tree, expect_end, is_blank, local};
use crate::base::{Category, Code, Fault, Location, Warning, text::quote};
use crate::formats::xml::{header::NO_TIME, header::project};
use crate::io::input::{Part, STALE, Text};
use crate::model::{Field, HEADER_ELEMENTS, Records, Tape, Value};
use crate::schema::{Release, Shape, xml::release_of};

#[derive(Clone, Default)]
pub(super) struct Envelope {
    /// The qualified names of the open elements.
    open: Vec<String>,
    has_root: bool,
    pub is_old: bool,
    /// What the document says of its release, from the most to the least reliable.
    pub schema_name: Option<String>,
    pub configuration: Option<Release>,
    pub namespace: Option<Release>,
    /// The header's elements, and its instructions with their keys.
    elements: Vec<(Field, String)>,
    instructions: Vec<(String, Tape)>,
}

#[derive(PartialEq)]
pub(super) enum Next {
    Instances,
    Done,
}

fn warn(part: &mut Part, offset: usize, code: Code, message: String) {
    part.warn(offset, "", Warning::new(code, message, Location::default()));
}

impl Envelope {
    /// Whether the document is one instance with nothing around it.
    pub fn is_bare(&self) -> bool {
        self.open.is_empty()
    }

    /// Reads up to the next instance or to the end of the document.
    pub fn advance(&mut self, input: Text<'_>, max_depth: usize, part: &mut Part) -> Result<Next, Fault> {
        let (mut events, mut tree) = (Events::new(input.text, 0), Tree::default());
        loop {
            let offset = events.position();
            let next = match events.next()? {
                Token::Start(tag) => self.start(&tag, &mut events, &mut tree, max_depth, part)?,
                Token::End(name) => match self.open.pop() {
                    Some(open) => expect_end(&open, name, offset).map(|()| None)?,
                    None => {
                        return Err(Fault::syntax(
                            offset,
                            format!("the element {} ends here but never started", quote(name)),
                        ));
                    }
                },
                Token::Instruction(_) if !self.open.is_empty() => Some(Next::Instances),
                Token::Text(text) if !is_blank(text.trim_matches('\0')) => {
                    warn(
                        part,
                        offset,
                        Code::UnknownContent,
                        format!("the text {} is left out", quote(text.trim_ascii())),
                    );
                    None
                }
                Token::Eof if input.last && self.has_root && self.open.is_empty() => Some(Next::Done),
                Token::Eof => return Err(Fault::eof(offset, "before the end of its root element")),
                _ => None,
            };
            if let Some(next) = next {
                part.commit(offset);
                return Ok(next);
            }
        }
    }

    fn start<'a>(
        &mut self,
        tag: &Tag<'a>,
        events: &mut Events<'a>,
        tree: &mut Tree<'a>,
        max_depth: usize,
        part: &mut Part,
    ) -> Result<Option<Next>, Fault> {
        let name = local(tag.name());
        let is_root = self.open.is_empty();
        if is_root && std::mem::replace(&mut self.has_root, true) {
            return Err(Fault::syntax(tag.offset, "a second root element starts here"));
        }
        match name {
            _ if self.open.len() < 3
                && ["iso_10303_28", "ifcXML", "uos"].iter().any(|own| own.eq_ignore_ascii_case(name)) =>
            {
                self.is_old |= name == "iso_10303_28";
                self.note_hints(tag)?;
                self.open.extend((!tag.is_empty).then(|| tag.name().to_owned()));
            }
            _ if is_root && Release::ALL.iter().any(|release| release.schema().find_entity(name).is_some()) => {
                return self.note_hints(tag).map(|()| Some(Next::Instances));
            }
            "ifc" if is_root => {
                let message =
                    "this is IfcConvert's XML report, not ifcXML; it lacks geometry and cannot become a model again";
                return Err(Fault::new(Category::Format, tag.offset, message));
            }
            _ if is_root => {
                let message =
                    format!("this is XML but not ifcXML: its root is {}, not `ifcXML` or `iso_10303_28`", quote(name));
                return Err(Fault::new(Category::Format, tag.offset, message));
            }
            "header" | "iso_10303_28_header" => {
                tree.parse(tag, events, max_depth)?;
                self.read_header(tree, max_depth, part);
            }
            // These only say which schema applies.
            "express" | "schema_population" | "configuration" | "schema" => {
                self.note_hints(tag)?;
                tree.parse(tag, events, max_depth)?;
            }
            _ => return Ok(Some(Next::Instances)),
        }
        Ok(None)
    }

    fn note_hints(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        let own = tag.name().split_once(':').map_or("xmlns".to_owned(), |(prefix, _)| format!("xmlns:{prefix}"));
        for attribute in tag.attributes() {
            let Pair { key, name, value } = attribute?;
            match name {
                "schema_name" => self.schema_name = Some(value.trim().to_owned()),
                "configuration" => self.configuration = release_of(&value),
                _ if key == own => self.namespace = release_of(&value).or(self.namespace),
                _ if key.starts_with("xmlns") => self.namespace = self.namespace.or(release_of(&value)),
                _ => {}
            }
        }
        Ok(())
    }

    fn read_header(&mut self, tree: &Tree<'_>, max_depth: usize, part: &mut Part) {
        for child in tree.children(&tree.nodes[0]) {
            if child.is_instruction() {
                let (verb, rest) = instruction::split(&child.text);
                let (key, text) = instruction::split(rest);
                let is_records = |tape: &Tape| tape.value().as_list().and_then(Records::from_list).is_some();
                let value = instruction::values(text, Release::Ifc4.schema(), Shape::Any, max_depth);
                match value.filter(|value| {
                    verb == "header" && (Field::named(key).is_some() || key == "records" && is_records(value))
                }) {
                    Some(value) if self.instructions.iter().all(|(own, _)| own != key) => {
                        self.instructions.push((key.to_owned(), value))
                    }
                    _ => part.warn(child.offset, "", instruction::unreadable(Location::default())),
                }
                continue;
            }
            match HEADER_ELEMENTS.iter().find(|(name, _)| *name == child.name).filter(|_| !child.has_elements) {
                Some(&(_, field)) => self.elements.push((field, child.text.to_string())),
                None => warn(
                    part,
                    child.offset,
                    Code::UnknownContent,
                    format!("the header's element {} is left out", quote(child.name)),
                ),
            }
        }
    }

    /// The header as far as the instructions give it.
    pub fn instructed(&self) -> Records {
        let mut header = Records::new("");
        for (key, value) in &self.instructions {
            match Field::named(key) {
                Some(field) => header.set(field, value.value()),
                None => header = value.value().as_list().and_then(Records::from_list).unwrap_or(header),
            }
        }
        header
    }

    pub fn instructs(&self, field: Field) -> bool {
        self.instructions.iter().any(|(key, _)| key == field.key || key == "records")
    }

    /// Puts into the header what the elements say otherwise.
    pub fn apply_elements(&self, header: &mut Records, release: Release, part: &mut Part) {
        for (_, field) in HEADER_ELEMENTS {
            let texts = self.elements.iter().filter(|(own, _)| *own == field).map(|(_, text)| text.as_str());
            let texts: Vec<&str> =
                texts.map(|text| if field == Field::TIME && text == NO_TIME { "" } else { text }).collect();
            if texts.join(", ") == project(header, field, release) {
                continue;
            }
            if self.instructs(field) {
                warn(part, 0, Code::StaleInstruction, STALE.into());
            }
            match texts[..] {
                [_, _, ..] if field.is_list => {
                    header.set(field, Tape::with(|tape| tape.list(texts.into_iter().map(Value::String))).value())
                }
                _ => header.set_text(field, &texts.join(", ")),
            }
        }
    }
}
