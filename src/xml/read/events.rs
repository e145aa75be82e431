//! quick-xml's events, borrowed from the text and with their offsets in it.

use crate::read::Fault;
use crate::{text::quote, xml::TARGET};
use quick_xml::errors::{Error as XmlError, IllFormedError};
use quick_xml::events::{Event, attributes::Attributes};
use quick_xml::{Reader, XmlVersion};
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
    pub fn is_bare(&self) -> bool {
        self.content.len() == self.name_length
    }

    /// Each attribute's qualified name and its value.
    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Result<(&'a str, Cow<'a, str>), Fault>> {
        let mut attributes = Attributes::new(self.content, self.name_length);
        attributes.with_checks(false);
        // Most tags have nothing to unescape or normalize, and one pass over the whole tag shows that.
        let is_plain = self.content.bytes().fold(true, |plain, byte| plain & (byte >= b' ') & (byte != b'&'));
        attributes.map(move |attribute| {
            let attribute = attribute.map_err(|error| malformed(self.offset, &error.into()))?;
            if is_plain {
                return Ok((attribute.key.0, attribute.value));
            }
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| malformed(self.offset, &error))?;
            Ok((attribute.key.0, value))
        })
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

    #[inline]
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
