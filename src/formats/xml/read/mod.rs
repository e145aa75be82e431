//! Reads ifcXML of any layout and nesting. Prefixes are ignored, and nothing is ever fetched.

mod decoder;
mod envelope;
mod events;
mod instruction;
mod lists;
mod release;
mod tree;
mod values;

use crate::base::{Code, Fault, Format, Location, Result, Warning, text::quote};
use crate::io::input::{Body, Flow, Found, Part, ReadOptions, Source, Target, Text};
use crate::model::notation::Lexer;
use crate::schema::{Release, Schema};
use decoder::Decoder;
use envelope::{Envelope, Next};
use events::{Events, Token};
use tree::{Tree, is_blank};

pub(crate) fn read(source: &mut Source<'_>) -> Result<Found> {
    let options = source.options;
    let advance = |source: &mut Source<'_>, envelope: &Envelope| {
        source.once(|input, part| {
            let mut envelope = envelope.clone();
            Ok((envelope.advance(input, options.max_depth, part)?, envelope))
        })
    };
    let (mut next, mut envelope) = advance(source, &Envelope::default())?;
    let (header, release) = source.once(|input, part| {
        let found = release::decide(&envelope, input, options, part)?;
        part.commit(0);
        Ok(found)
    })?;
    while next == Next::Instances {
        let indent = source.indent();
        source.body(&Instances { schema: release.schema(), options, is_bare: envelope.is_bare(), indent })?;
        (next, envelope) = advance(source, &envelope)?;
    }
    Ok(Found { format: Format::Xml, release, header })
}

/// Reads input that is one instance's element.
pub(crate) fn read_element(source: &mut Source<'_>, release: Release) -> Result<()> {
    let options = source.options;
    source.body(&Instances { schema: release.schema(), options, is_bare: true, indent: 0 })
}

struct Instances<'o> {
    schema: &'static Schema,
    options: &'o ReadOptions,
    /// Whether the instances end with the input and not with an end tag.
    is_bare: bool,
    /// The column of the first instance, counted from 0.
    indent: usize,
}

impl Instances<'_> {
    /// Reads an instance that has no element, being unknown or complex.
    fn instruction(&self, text: &str, offset: usize, part: &mut Part) {
        let (verb, record) = instruction::split(text);
        let body = part.tape.len();
        let mut lexer = Lexer::new(record, 0, &mut part.tape, &mut part.notes, self.schema, self.options.max_depth);
        let mut read = || {
            (verb == "instance" && lexer.peek().ok()? == b'#').then_some(())?;
            let id = lexer.id().ok()?;
            let kind = lexer.expect(b'=').and_then(|()| lexer.instance(Some(id))).ok()?;
            lexer.expect(b';').ok().map(|()| (id, kind))
        };
        if let Some((id, kind)) = read() {
            return part.add(&Target::Id(id), kind, offset, body);
        }
        part.roll_back();
        part.warn(offset, "", instruction::unreadable(Location::default()));
    }
}

impl Body for Instances<'_> {
    fn guess(&self, text: &[u8]) -> Option<usize> {
        let is_start = |at: &usize| text.get(*at) == Some(&b'<') && text.get(at + 1) != Some(&b'/');
        if memchr::memchr(b'\n', text).is_some() {
            let lines = memchr::memchr_iter(b'\n', text).map(|end| (end + 1, end + 1 + self.indent));
            return lines
                .filter(|(start, at)| is_start(at) && text[*start..*at].trim_ascii().is_empty())
                .map(|(_, at)| at)
                .next();
        }
        // On one line, an entity's start tag that follows an entity's end tag is most likely not nested.
        memchr::memmem::find_iter(text, b"</Ifc").find_map(|end| {
            let at = end + memchr::memchr(b'>', &text[end..])? + 1;
            (text[at..].starts_with(b"<Ifc") && !text[..at].ends_with(b"wrapper>")).then_some(at)
        })
    }

    fn read(&self, input: Text<'_>, start: usize, stop: usize, part: &mut Part) -> Result<Flow, Fault> {
        let (mut events, mut tree, mut owners) = (Events::new(input.text, start), Tree::default(), Vec::new());
        loop {
            events.skip_space();
            let at = events.position();
            part.commit(at);
            if at >= stop {
                return Ok(Flow::More);
            }
            match events.next()? {
                Token::Start(tag) => {
                    tree.parse(&tag, &mut events, self.options.max_depth)?;
                    owners.clear();
                    let (schema, options, owners) = (self.schema, self.options, &mut owners);
                    Decoder {
                        tree: &tree,
                        part,
                        schema,
                        options,
                        queue: Vec::new(),
                        current: None,
                        owners,
                        attribute: None,
                    }
                    .run()?;
                }
                Token::End(_) => return Ok(Flow::End),
                Token::Instruction(text) => self.instruction(text, at, part),
                Token::Eof if self.is_bare && input.last => return Ok(Flow::End),
                Token::Text(text) if is_blank(&text) => {}
                Token::Text(text) if events.position() < input.text.len() => {
                    let message = format!("the text {} is left out", quote(text.trim_ascii()));
                    part.warn(at, "", Warning::new(Code::UnknownContent, message, Location::default()));
                }
                Token::Eof | Token::Text(_) => {
                    return Err(Fault::eof(input.text.len(), "before the end of its root element"));
                }
                Token::Other => {}
            }
        }
    }
}
