//! Reads the three JSON formats, which differ in their envelope and in how instances are named.

use super::{Decoder, envelope::Envelope, lexer::Lexer};
use crate::base::{Category, Fault, Format, Result};
use crate::io::input::{Body, Flow, Found, Part, ReadOptions, Source, Text};
use crate::model::Tape;
use crate::schema::{Release, Schema};

pub(crate) fn read(source: &mut Source<'_>) -> Result<Found> {
    let options = source.options;
    let (envelope, format, release) = source.once(|input, part| head(input.text, options, part))?;
    let indent = source.indent();
    source.body(&Instances { schema: release.schema(), format, max_depth: options.max_depth, indent })?;
    let header = source.once(|input, part| {
        let (mut lexer, mut envelope) = (Lexer::new(input.text, 0, options.max_depth), envelope.clone());
        if format != Format::JsonLines && envelope.members(&mut lexer, false)? {
            return Err(Fault::syntax(lexer.at, "a second `data` starts here"));
        }
        if lexer.peek().is_some() || !input.last {
            return Err(lexer.expected("the end of the file"));
        }
        lexer.report(part);
        let (header, _) = envelope.header(options, part)?;
        part.commit(lexer.at);
        Ok(header)
    })?;
    Ok(Found { format, release, header })
}

fn head(text: &str, options: &ReadOptions, part: &mut Part) -> Result<(Envelope, Format, Release), Fault> {
    let (mut lexer, mut envelope) = (Lexer::new(text, 0, options.max_depth), Envelope::default());
    if !lexer.eat(b'{') {
        let message =
            "this is a JSON array, such as early IFC5 (ifcx), and no IFC model; a model is an object with `data`";
        return Err(Fault::new(Category::Format, lexer.at, message));
    }
    let has_data = envelope.members(&mut lexer, true)?;
    if envelope.is_instance() {
        let message = "these JSON Lines lack their first line, the envelope; `--schema` names the release instead";
        let release = options.release.ok_or_else(|| Fault::new(Category::Format, 0, message))?;
        return Ok((Envelope::default(), Format::JsonLines, release));
    }
    if lexer.peek().is_none() && has_data {
        return Err(lexer.expected("an instance or `]`"));
    }
    lexer.report(part);
    let start = lexer.at;
    // With sorted keys the schema follows the data, so the whole document is looked through first.
    let mut whole = envelope.clone();
    if has_data && (whole.schema_name().is_none() || whole.is_community().is_err()) {
        let mut scratch = Tape::default();
        while !lexer.eat(b']') {
            scratch.truncate(0);
            lexer.value(&mut scratch)?;
            lexer.eat(b',');
        }
        whole.members(&mut lexer, false)?;
    }
    let format = match (whole.is_community()?, has_data) {
        (true, true) => Format::IfcJson,
        (true, false) => return Err(Fault::syntax(0, "this ifcJSON has no `data`")),
        (false, true) => Format::Json,
        (false, false) => Format::JsonLines,
    };
    let mut scratch = Part::default();
    let (_, release) = whole.header(options, &mut scratch)?;
    part.commit(start);
    Ok((envelope, format, release))
}

struct Instances {
    schema: &'static Schema,
    format: Format,
    max_depth: usize,
    /// The column of the first instance, counted from 0.
    indent: usize,
}

impl Body for Instances {
    fn guess(&self, text: &[u8]) -> Option<usize> {
        if memchr::memchr(b'\n', text).is_some() {
            return memchr::memchr_iter(b'\n', text)
                .map(|end| end + 1 + self.indent)
                .find(|&at| text.get(at) == Some(&b'{'));
        }
        let is_value = |rest: &[u8]| {
            rest.starts_with(b"{\"ref\"") || self.format != Format::IfcJson && rest.starts_with(b"{\"type\"")
        };
        memchr::memmem::find_iter(text, b"},{").map(|at| at + 2).find(|&at| !is_value(&text[at..]))
    }

    fn read(&self, input: Text<'_>, start: usize, stop: usize, part: &mut Part) -> Result<Flow, Fault> {
        let (mut lexer, mut tree) = (Lexer::new(input.text, start, self.max_depth), Tape::default());
        let is_lines = self.format == Format::JsonLines;
        loop {
            let (next, at) = (lexer.peek(), lexer.at);
            part.commit(at);
            if at >= stop {
                return Ok(Flow::More);
            } else if if is_lines { next.is_none() && input.last } else { lexer.eat(b']') } {
                part.commit(lexer.at);
                return Ok(Flow::End);
            } else if next != Some(b'{') {
                return Err(lexer.expected("an instance"));
            }
            tree.truncate(0);
            lexer.value(&mut tree)?;
            lexer.report(part);
            Decoder::new(part, self.schema, self.format == Format::IfcJson, at).run(tree.value(), None)?;
            if !is_lines && !lexer.eat(b',') && lexer.peek() != Some(b']') {
                return Err(lexer.expected("`,` or `]`"));
            }
        }
    }
}
