//! Reads the sections of a file.

use crate::base::{Code, Fault, Format, Location, Result, Warning};
use crate::io::input::{Body, Flow, Found, Part, ReadOptions, Source, Target, Text, choose_release};
use crate::model::{Records, notation::Lexer};
use crate::schema::{Release, Schema};

pub(crate) fn read(source: &mut Source<'_>) -> Result<Found> {
    let options = source.options;
    let (header, release) = source.once(|input, part| head(input.text, options, part))?;
    source.body(&Data { schema: release.schema(), max_depth: options.max_depth })?;
    source.once(|input, part| tail(input, release, part))?;
    Ok(Found { format: Format::Spf, release, header })
}

/// Reads input that is one record, with or without its id and its semicolon.
pub(crate) fn read_record(source: &mut Source<'_>, release: Release) -> Result<()> {
    let max_depth = source.options.max_depth;
    source.once(|input, part| {
        let mut lexer = Lexer::new(input.text, 0, &mut part.tape, &mut part.notes, release.schema(), max_depth);
        let id = if lexer.peek()? == b'#' { Some(lexer.id()?) } else { None };
        lexer.eat(b'=')?;
        let kind = lexer.instance(id)?;
        lexer.eat(b';')?;
        if lexer.peek()? != 0 || !input.last {
            return Err(lexer.expected("the end of the record"));
        }
        let end = lexer.at;
        let name = id.map_or_else(|| part.anonymous(), Target::Id);
        part.add(&name, kind, 0, 0);
        part.commit(end);
        Ok(())
    })
}

fn marker(lexer: &mut Lexer<'_>, keyword: &str) -> Result<(), Fault> {
    if lexer.eat_keyword(keyword)? { lexer.expect(b';') } else { Err(lexer.expected(&format!("`{keyword};`"))) }
}

fn head(text: &str, options: &ReadOptions, part: &mut Part) -> Result<(Records, Release), Fault> {
    let mut lexer = Lexer::new(text, 0, &mut part.tape, &mut part.notes, Release::Ifc4.schema(), options.max_depth);
    marker(&mut lexer, "ISO-10303-21")?;
    marker(&mut lexer, "HEADER")?;
    let mut schema_offset = lexer.at;
    while !lexer.eat_keyword("ENDSEC")? {
        let start = lexer.at;
        if lexer.eat_keyword("FILE_SCHEMA")? {
            (schema_offset, lexer.at) = (start, start);
        }
        lexer.record()?;
        lexer.expect(b';')?;
    }
    lexer.expect(b';')?;
    let mut header = Records(std::mem::take(lexer.tape));
    let release = choose_release(&mut header, options, schema_offset, lexer.notes)?;
    if !data_section(&mut lexer)? {
        return Err(lexer.expected("`DATA;`"));
    }
    let end = lexer.at;
    part.commit(end);
    Ok((header, release))
}

/// Reads the start of a data section, if one comes next.
fn data_section(lexer: &mut Lexer<'_>) -> Result<bool, Fault> {
    if !lexer.eat_keyword("DATA")? {
        return Ok(false);
    }
    if lexer.peek()? == b'(' {
        let (start, mark) = (lexer.at, lexer.tape.len());
        lexer.value(crate::schema::Shape::Any, 0)?;
        lexer.tape.truncate(mark);
        lexer.warn(
            start,
            Code::DataSection,
            "the name and schema of this data section are left out; its instances are kept",
        );
    }
    lexer.expect(b';').map(|()| true)
}

fn tail(input: Text<'_>, release: Release, part: &mut Part) -> Result<(), Fault> {
    let mut lexer = Lexer::new(input.text, 0, &mut part.tape, &mut part.notes, release.schema(), 0);
    let blank = matches!(lexer.peek(), Ok(0));
    let at = lexer.at;
    if !input.last && (blank || input.text[at..].starts_with('/')) {
        return Err(Fault::eof(at, "here"));
    }
    if !blank {
        part.warn(
            at,
            "",
            Warning::new(Code::TrailingText, "text after `END-ISO-10303-21;` is ignored", Location::default()),
        );
    }
    part.commit(at);
    Ok(())
}

struct Data {
    schema: &'static Schema,
    max_depth: usize,
}

impl Body for Data {
    fn guess(&self, text: &[u8]) -> Option<usize> {
        memchr::memchr_iter(b';', text).find_map(|end| {
            let rest = text[end + 1..].trim_ascii_start();
            rest.starts_with(b"#").then(|| text.len() - rest.len())
        })
    }

    fn read(&self, input: Text<'_>, start: usize, stop: usize, part: &mut Part) -> Result<Flow, Fault> {
        let mut at = start;
        loop {
            let body = part.tape.len();
            let mut lexer = Lexer::new(input.text, at, &mut part.tape, &mut part.notes, self.schema, self.max_depth);
            let (next, start) = (lexer.peek()?, lexer.at);
            if start >= stop {
                part.commit(start);
                return Ok(Flow::More);
            } else if next == b'#' {
                let id = lexer.id()?;
                lexer.expect(b'=')?;
                let kind = lexer.instance(Some(id))?;
                lexer.expect(b';')?;
                at = lexer.at;
                part.add(&Target::Id(id), kind, start, body);
            } else if !lexer.eat_keyword("ENDSEC")? {
                return Err(lexer.expected("an instance or `ENDSEC;`"));
            } else {
                lexer.expect(b';')?;
                if !data_section(&mut lexer)? {
                    marker(&mut lexer, "END-ISO-10303-21")?;
                    at = lexer.at;
                    part.commit(at);
                    return Ok(Flow::End);
                }
                at = lexer.at;
            }
            part.commit(at);
        }
    }
}
