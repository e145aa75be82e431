//! quick-xml's events, borrowed from the text and with their offsets in it.

use crate::read::Fault;
use crate::{text::quote, xml::TARGET};
use quick_xml::errors::{Error as XmlError, IllFormedError};
use quick_xml::events::{Event, attributes::Attribute};
use quick_xml::{Reader, XmlVersion, name::QName};
use std::borrow::Cow;

pub(super) struct Tag<'a> {
    content: &'a str,
    name_length: usize,
    pub offset: usize,
    pub is_empty: bool,
}

impl<'a> Tag<'a> {
    #[inline]
    pub fn name(&self) -> &'a str {
        &self.content[..self.name_length]
    }

    #[inline]
    pub fn attributes(&self) -> Attributes<'a> {
        Attributes { content: self.content, at: self.name_length, offset: self.offset }
    }
}

pub(super) struct Pair<'a> {
    /// The qualified name.
    pub key: &'a str,
    /// The name without its prefix.
    pub name: &'a str,
    pub value: Cow<'a, str>,
}

/// Splits a tag into its attributes, and on the way finds their prefixes and whether they need unescaping.
/// With quick-xml's iterator those are three passes, and a fifth of the time that reading takes.
pub(super) struct Attributes<'a> {
    content: &'a str,
    at: usize,
    offset: usize,
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Result<Pair<'a>, Fault>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let start = self.after_space(self.at);
        (start < self.content.len()).then(|| self.pair(start).unwrap_or_else(|| Err(self.broken(start))))
    }
}

impl<'a> Attributes<'a> {
    #[inline(always)]
    fn after_space(&self, mut at: usize) -> usize {
        while self.content.as_bytes().get(at).is_some_and(|&byte| byte <= b' ') {
            at += 1;
        }
        at
    }

    #[inline(always)]
    fn pair(&mut self, start: usize) -> Option<Result<Pair<'a>, Fault>> {
        let (bytes, mut end, mut local) = (self.content.as_bytes(), start, start);
        loop {
            match *bytes.get(end)? {
                b'>'.. => {}
                b':' => local = end + 1,
                b'=' | ..=b' ' => break,
                _ => {}
            }
            end += 1;
        }
        let equals = Some(self.after_space(end)).filter(|&at| end > start && bytes.get(at) == Some(&b'='))?;
        let open = self.after_space(equals + 1);
        let quote = *bytes.get(open).filter(|quote| matches!(quote, b'"' | b'\''))?;
        let (mut close, mut is_plain) = (open + 1, true);
        loop {
            match *bytes.get(close)? {
                b'('.. => {}
                byte if byte == quote => break,
                byte => is_plain &= byte >= b' ' && byte != b'&',
            }
            close += 1;
        }
        self.at = close + 1;
        let (key, name, value) = (&self.content[start..end], &self.content[local..end], &self.content[open + 1..close]);
        let value = if is_plain { Ok(value.into()) } else { self.normalized(key, value) };
        Some(value.map(|value| Pair { key, name, value }))
    }

    fn normalized(&self, key: &'a str, value: &'a str) -> Result<Cow<'a, str>, Fault> {
        let attribute = Attribute { key: QName(key), value: value.into() };
        attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| malformed(self.offset, &error))
    }

    #[cold]
    fn broken(&mut self, start: usize) -> Fault {
        self.at = self.content.len();
        let message = format!("expected an attribute such as name=\"value\", found {}", quote(&self.content[start..]));
        Fault::syntax(self.offset + 1 + start, message)
    }
}

#[cold]
fn malformed(offset: usize, error: &XmlError) -> Fault {
    let detail = crate::text::shorten(&error.to_string(), 120);
    match error {
        XmlError::Escape(quick_xml::escape::EscapeError::UnrecognizedEntity(_, name)) => unknown_entity(offset, name),
        _ => Fault::syntax(offset, format!("the XML is not well formed: {detail}")),
    }
}

fn unknown_entity(offset: usize, name: &str) -> Fault {
    let message = format!(
        "{} is not predefined in XML, and entities of a DOCTYPE are never expanded",
        quote(&format!("&{name};"))
    );
    Fault::syntax(offset, message)
}

pub(super) enum Token<'a> {
    Start(Tag<'a>),
    End(&'a str),
    Text(Cow<'a, str>),
    /// What follows the target in one of our processing instructions.
    Instruction(&'a str),
    Other,
    Eof,
}

pub(super) struct Events<'a> {
    text: &'a str,
    start: usize,
    reader: Reader<&'a [u8]>,
}

impl<'a> Events<'a> {
    pub fn new(text: &'a str, start: usize) -> Self {
        // quick-xml drops a leading U+FEFF without counting it.
        let start = text.len() - text[start..].trim_start_matches('\u{feff}').len();
        let mut reader = Reader::from_str(&text[start..]);
        // A chunk starts inside the root, so names are matched by the callers.
        (reader.config_mut().check_end_names, reader.config_mut().allow_unmatched_ends) = (false, true);
        Self { text, start, reader }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.start + self.reader.buffer_position() as usize
    }

    /// Passes over white space between elements, without the cost of an event.
    #[inline]
    pub fn skip_space(&mut self) {
        let rest = &self.text[self.position()..];
        std::io::BufRead::consume(&mut self.reader.stream(), rest.len() - rest.trim_ascii_start().len());
    }

    #[inline(always)]
    pub fn next(&mut self) -> Result<Token<'a>, Fault> {
        let offset = self.position();
        let text = self.text;
        let tag = |length: usize, name_length, is_empty| Tag {
            content: &text[offset + 1..offset + 1 + length],
            name_length,
            offset,
            is_empty,
        };
        Ok(match self.reader.read_event() {
            Ok(Event::Start(start)) => Token::Start(tag(start.len(), start.name().0.len(), false)),
            Ok(Event::Empty(start)) => Token::Start(tag(start.len(), start.name().0.len(), true)),
            Ok(Event::End(end)) => Token::End(&text[offset + 2..offset + 2 + end.len()]),
            Ok(Event::Text(text)) => Token::Text(text.xml10_content()),
            Ok(Event::CData(text)) => Token::Text(text.xml10_content()),
            Ok(Event::GeneralRef(name)) => {
                Token::Text(match name.resolve_char_ref().map_err(|error| malformed(offset, &error))? {
                    Some(c) => Cow::Owned(c.into()),
                    None => quick_xml::escape::resolve_xml_entity(&name)
                        .ok_or_else(|| unknown_entity(offset, &name))?
                        .into(),
                })
            }
            Ok(Event::PI(pi)) if pi.target() == TARGET => {
                Token::Instruction(&text[offset + 2 + TARGET.len()..self.position() - 2])
            }
            Ok(Event::Eof) => Token::Eof,
            Ok(_) => Token::Other,
            Err(XmlError::Syntax(_) | XmlError::IllFormed(IllFormedError::UnclosedReference))
                if self.position() + 16 >= text.len() =>
            {
                return Err(Fault::eof(offset, "inside the markup that starts here"));
            }
            Err(error) => return Err(malformed(offset, &error)),
        })
    }
}
