//! Reads tokens and values straight onto the tape.

use super::string::{self, Flaw};
use crate::base::{Code, Fault, Location, Notes, Warning, parallel::deeper, text::quote};
use crate::model::{Record, Tape, number};
use crate::schema::{Entity, Schema, Shape};

#[inline]
fn is_keyword_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// Whether the text can be written as the name of an entity, type or header record.
pub(crate) fn is_keyword(text: &str) -> bool {
    matches!(text.as_bytes(), [b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!', rest @ ..] if rest.iter().all(|&byte| is_keyword_byte(byte)))
        && !text.eq_ignore_ascii_case("nan")
}

fn is_item_byte(byte: u8) -> bool {
    is_keyword_byte(byte) || matches!(byte, b' ' | b'/' | b'+')
}

/// Whether the text can be written between the dots of an enumeration item.
pub(crate) fn is_enumeration_item(text: &str) -> bool {
    text.bytes().all(is_item_byte)
}

/// Whether the text can be written between the quotes of a binary.
pub(crate) fn is_binary(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    pub at: usize,
    pub tape: &'a mut Tape,
    pub notes: &'a mut Notes,
    schema: &'static Schema,
    max_depth: usize,
    /// The instance and the position of the attribute that are being read.
    current: (Option<u64>, Option<&'static Entity>, usize),
    decoded: String,
}

impl<'a> Lexer<'a> {
    pub fn new(
        text: &'a str,
        at: usize,
        tape: &'a mut Tape,
        notes: &'a mut Notes,
        schema: &'static Schema,
        max_depth: usize,
    ) -> Self {
        Self { text, at, tape, notes, schema, max_depth, current: (None, None, 0), decoded: String::new() }
    }

    fn location(&self) -> Location {
        let (instance, entity, position) = self.current;
        let attribute = entity.and_then(|entity| self.schema.attributes_of(entity).nth(position));
        Location {
            instance,
            entity: entity.map(|own| own.name),
            attribute: attribute.map(|own| own.name),
            ..Location::default()
        }
    }

    #[cold]
    pub fn warn(&mut self, offset: usize, code: Code, message: impl Into<String>) {
        self.notes.warn(offset, "", Warning::new(code, message, self.location()));
    }

    /// The fault of finding something else, or the end of the text, where `wanted` belongs.
    #[cold]
    pub fn expected(&self, wanted: &str) -> Fault {
        let rest = &self.text[self.at..];
        let fault = match rest.char_indices().skip(1).take(24).find(|(_, c)| c.is_whitespace() || ",();".contains(*c)) {
            None if rest.len() < 24 && !rest.ends_with([',', '(', ')', ';']) => {
                Fault::eof(self.text.len(), &format!("before {wanted}"))
            }
            end => {
                let found =
                    &rest[..end.map_or_else(|| rest.chars().take(24).map(char::len_utf8).sum(), |(end, _)| end)];
                Fault::syntax(self.at, format!("expected {wanted}, found {}", quote(found)))
            }
        };
        fault.within(self.location())
    }

    /// Skips white space and comments, and returns the next byte, or 0 at the end.
    #[inline]
    pub fn peek(&mut self) -> Result<u8, Fault> {
        let bytes = self.text.as_bytes();
        loop {
            match bytes.get(self.at) {
                Some(0..=b' ') => self.at += 1,
                Some(b'/') if bytes.get(self.at + 1) == Some(&b'*') => self.comment()?,
                next => return Ok(next.copied().unwrap_or(0)),
            }
        }
    }

    #[cold]
    fn comment(&mut self) -> Result<(), Fault> {
        let length = memchr::memmem::find(&self.text.as_bytes()[self.at + 2..], b"*/");
        self.at += length.ok_or_else(|| Fault::eof(self.at, "inside the comment that starts here"))? + 4;
        Ok(())
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> Result<bool, Fault> {
        let found = self.text.as_bytes().get(self.at) == Some(&byte) || self.peek()? == byte;
        self.at += usize::from(found);
        Ok(found)
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8) -> Result<(), Fault> {
        if self.eat(byte)? { Ok(()) } else { Err(self.expected_byte(byte)) }
    }

    #[cold]
    fn expected_byte(&self, byte: u8) -> Fault {
        self.expected(&format!("`{}`", char::from(byte)))
    }

    #[inline]
    fn run(&self, from: usize, accepts: impl Fn(u8) -> bool) -> &'a str {
        let rest = &self.text[from..];
        &rest[..rest.bytes().position(|byte| !accepts(byte)).unwrap_or(rest.len())]
    }

    #[inline]
    pub fn keyword(&mut self, wanted: &str) -> Result<&'a str, Fault> {
        if !matches!(self.peek()?, b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!') {
            return Err(self.expected(wanted));
        }
        let start = self.at;
        self.at += 1 + self.run(start + 1, is_keyword_byte).len();
        Ok(&self.text[start..self.at])
    }

    /// Takes the keyword if it comes next.
    pub fn eat_keyword(&mut self, keyword: &str) -> Result<bool, Fault> {
        self.peek()?;
        let found = self.run(self.at, is_keyword_byte).eq_ignore_ascii_case(keyword);
        self.at += if found { keyword.len() } else { 0 };
        Ok(found)
    }

    /// Reads `#42`.
    #[inline(always)]
    pub fn id(&mut self) -> Result<u64, Fault> {
        let start = self.at + 1;
        let (mut id, end) = number::id_digits(self.text.as_bytes(), start);
        if !(1..20).contains(&(end - start)) {
            id = self.text[start..end].parse().map_err(|_| self.expected("an instance id below 2^64"))?;
        }
        self.at = end;
        Ok(id)
    }

    /// Reads what follows the `=` of an instance, without the `;`, and returns its kind.
    #[inline]
    pub fn instance(&mut self, id: Option<u64>) -> Result<u16, Fault> {
        self.current = (id, None, usize::MAX);
        if self.eat(b'(')? {
            let parts = self.tape.open();
            while !self.eat(b')')? {
                self.record()?;
            }
            self.tape.close(parts);
            return Ok(Record::COMPLEX);
        }
        let keyword = self.keyword("the name of an entity")?;
        let entity = self.schema.find_entity(keyword);
        let body = self.tape.open();
        match entity {
            None => self.typed(keyword, Shape::Any, 0)?,
            Some(entity) => {
                self.current.1 = Some(entity);
                self.sequence(|lexer, position| {
                    lexer.current.2 = position;
                    lexer.value(lexer.schema.shape_at(entity, position), 1)
                })?;
                self.current.2 = usize::MAX;
            }
        }
        self.tape.close(body);
        Ok(entity.map_or(Record::UNKNOWN, |entity| entity.index))
    }

    /// Reads a keyword and its arguments as a typed value.
    pub fn record(&mut self) -> Result<(), Fault> {
        let keyword = self.keyword("a keyword")?;
        self.typed(keyword, Shape::Any, 0)
    }

    fn typed(&mut self, keyword: &str, shape: Shape, depth: usize) -> Result<(), Fault> {
        let arguments = self.tape.open_typed(keyword);
        self.nested(depth, shape)?;
        self.tape.close(arguments);
        Ok(())
    }

    #[inline(never)]
    fn nested(&mut self, depth: usize, shape: Shape) -> Result<(), Fault> {
        if depth >= self.max_depth {
            return Err(Fault::too_deep(self.at, self.max_depth).within(self.location()));
        }
        deeper(|| self.sequence(|lexer, _| lexer.value(shape, depth + 1)))
    }

    #[inline(always)]
    fn sequence(&mut self, mut item: impl FnMut(&mut Self, usize) -> Result<(), Fault>) -> Result<(), Fault> {
        self.expect(b'(')?;
        if self.eat(b')')? {
            return Ok(());
        }
        for position in 0.. {
            item(self, position)?;
            if !self.eat(b',')? {
                break;
            }
        }
        if self.eat(b')')? { Ok(()) } else { Err(self.expected("`,` or `)`")) }
    }

    /// Reads one value. `shape` only decides whether a whole number is a real.
    #[inline(always)]
    pub fn value(&mut self, shape: Shape, depth: usize) -> Result<(), Fault> {
        match self.peek()? {
            b'#' => {
                let id = self.id()?;
                self.tape.reference(id);
            }
            b'$' => {
                self.at += 1;
                self.tape.unset();
            }
            b'*' => {
                self.at += 1;
                self.tape.derived();
            }
            b'0'..=b'9' | b'-' | b'+' => self.number(shape)?,
            b'\'' => self.string()?,
            b'(' => {
                let list = self.tape.open();
                self.nested(depth, self.schema.item(shape))?;
                self.tape.close(list);
            }
            first => self.word(first, shape, depth)?,
        }
        Ok(())
    }

    /// Reads an enumeration item, a binary, a typed value, or a number that does not start with a digit.
    fn word(&mut self, first: u8, shape: Shape, depth: usize) -> Result<(), Fault> {
        let start = self.at;
        let enclosed = |accepts: fn(u8) -> bool| {
            Some(self.run(start + 1, accepts))
                .filter(|inner| self.text.as_bytes().get(start + 1 + inner.len()) == Some(&first))
        };
        match first {
            b'.' => match enclosed(is_item_byte) {
                Some(item) => {
                    self.at += item.len() + 2;
                    self.tape.enumeration(item);
                }
                None => self.number(shape)?,
            },
            b'"' => {
                let digits = enclosed(|byte| byte.is_ascii_hexdigit()).ok_or_else(|| self.unclosed_binary())?;
                self.at += digits.len() + 2;
                self.tape.binary(digits);
            }
            _ => {
                let keyword = self.keyword("a value")?;
                if keyword.eq_ignore_ascii_case("nan") || self.peek()? != b'(' {
                    self.at = start;
                    return self.number(shape);
                }
                self.typed(keyword, self.schema.shape_named(keyword), depth)?;
            }
        }
        Ok(())
    }

    fn unclosed_binary(&self) -> Fault {
        match self.at + 1 + self.run(self.at + 1, |byte| byte.is_ascii_hexdigit()).len() {
            end if end == self.text.len() => {
                Fault::eof(self.at, "inside the binary that starts here").within(self.location())
            }
            _ => self.expected("hexadecimal digits between double quotes"),
        }
    }

    #[inline]
    fn number(&mut self, shape: Shape) -> Result<(), Fault> {
        let start = self.at;
        let spelling = number::read(&self.text[start..], matches!(shape, Shape::Real), self.tape);
        let spelling = spelling.ok_or_else(|| self.expected("a value"))?;
        self.at += spelling.length;
        if !spelling.legal {
            self.warn(
                start,
                Code::RealSpelling,
                format!("{} is not how SPF spells a real", quote(&self.text[start..self.at])),
            );
        }
        Ok(())
    }

    fn string(&mut self) -> Result<(), Fault> {
        let start = self.at + 1;
        let plain = self.run(start, |byte| !matches!(byte, b'\'' | b'\\' | b'\n' | b'\r'));
        if let [b'\'', b',' | b')', ..] = self.text.as_bytes()[start + plain.len()..] {
            self.at = start + plain.len() + 1;
            self.tape.string(plain);
            return Ok(());
        }
        let mut flaw = None;
        self.decoded.clear();
        let length = string::read(&self.text[start..], &mut self.decoded, &mut flaw);
        self.at = start
            + length
                .ok_or_else(|| Fault::eof(start - 1, "inside the string that starts here").within(self.location()))?;
        self.tape.string(&self.decoded);
        match flaw {
            Some((at, Flaw::Spelling)) => {
                self.warn(start + at, Code::EscapeSpelling, "this escape is empty, split or in lower case")
            }
            Some((at, Flaw::Backslash)) => {
                self.warn(start + at, Code::BrokenEscape, "this backslash starts no escape and is kept as text")
            }
            None => {}
        }
        Ok(())
    }
}
