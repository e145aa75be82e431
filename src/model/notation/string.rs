//! The escapes of string literals (ISO 10303-21, 6.4.3).

use encoding_rs::Encoding;

/// Where a string is written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strings {
    /// In a file: printable ASCII only.
    File,
    /// In an XML processing instruction, which `?>` would end.
    Instruction,
    /// For people: letters of every script, but no control characters.
    Readable,
}

pub(super) fn write(out: &mut Vec<u8>, text: &str, mode: Strings) {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) && !matches!(byte, b'\'' | b'\\' | b'>');
    out.push(b'\'');
    if text.bytes().fold(true, |plain, byte| plain & is_plain(byte)) {
        out.extend_from_slice(text.as_bytes());
    } else {
        write_escaped(out, text, mode);
    }
    out.push(b'\'');
}

fn write_escaped(out: &mut Vec<u8>, text: &str, mode: Strings) {
    let mut open_width = 0;
    for c in text.chars() {
        let width = match c {
            ' '..='~' => 0,
            _ if mode == Strings::Readable && !crate::base::text::needs_escape(c) => 0,
            '\0'..='\u{ffff}' => 4,
            _ => 8,
        };
        if width != open_width {
            out.extend_from_slice(if open_width > 0 { b"\\X0\\" } else { b"" });
            out.extend_from_slice([&b""[..], b"\\X2\\", b"\\X4\\"][width / 4]);
            open_width = width;
        }
        match c {
            _ if width > 0 => out.extend((0..width).rev().map(|at| b"0123456789ABCDEF"[(c as usize >> (4 * at)) & 15])),
            '\'' | '\\' => out.extend_from_slice(&[c as u8; 2]),
            '>' if mode == Strings::Instruction && out.ends_with(b"?") => out.extend_from_slice(b"\\X\\3E"),
            _ => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    out.extend_from_slice(if open_width > 0 { b"\\X0\\" } else { b"" });
}

/// Reads characters, skipping line breaks, which are not part of the value even inside an escape.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a str);

impl Cursor<'_> {
    fn next(&mut self) -> Option<char> {
        let mut chars = self.0.chars();
        let next = chars.find(|c| !matches!(c, '\n' | '\r'));
        self.0 = chars.as_str();
        next
    }

    fn eat(&mut self, expected: &str) -> bool {
        let mut ahead = *self;
        let found = expected.chars().all(|c| ahead.next() == Some(c));
        if found {
            *self = ahead;
        }
        found
    }

    fn hex(&mut self, digits: usize, legal: &mut bool) -> Option<u32> {
        (0..digits).try_fold(0, |value, _| {
            let digit = self.next()?;
            *legal &= !digit.is_ascii_lowercase();
            Some(value << 4 | digit.to_digit(16)?)
        })
    }
}

/// What is wrong with a string that could still be read.
#[derive(Clone, Copy)]
pub(super) enum Flaw {
    Spelling,
    Backslash,
}

/// Decodes a literal from just after its opening quote. Returns the length up to and with the closing quote.
pub(super) fn read(text: &str, out: &mut String, flaw: &mut Option<(usize, Flaw)>) -> Option<usize> {
    let (mut cursor, mut page) = (Cursor(text), 'A');
    loop {
        let plain = memchr::memchr2(b'\'', b'\\', cursor.0.as_bytes())?;
        cursor.0[..plain].split(['\n', '\r']).for_each(|piece| out.push_str(piece));
        let (offset, is_quote) = (text.len() - cursor.0.len() + plain, cursor.0.as_bytes()[plain] == b'\'');
        cursor = Cursor(&cursor.0[plain + 1..]);
        if is_quote {
            if !cursor.eat("'") {
                return Some(offset + 1);
            }
            out.push('\'');
            continue;
        }
        let (mut ahead, length, mut legal) = (cursor, out.len(), true);
        if escape(&mut ahead, out, &mut page, &mut legal).is_some() {
            cursor = ahead;
            *flaw = flaw.or((!legal).then_some((offset, Flaw::Spelling)));
        } else {
            out.truncate(length);
            out.push('\\');
            // The backslash that ends a broken `\X2\…\X0\` must not pair up with the next one.
            if cursor.eat("X0\\") {
                out.push_str("X0\\");
            }
            *flaw = flaw.or(Some((offset, Flaw::Backslash)));
        }
    }
}

/// Decodes the escape that follows a backslash.
fn escape(cursor: &mut Cursor<'_>, out: &mut String, page: &mut char, legal: &mut bool) -> Option<()> {
    match cursor.next()? {
        '\\' => out.push('\\'),
        'S' if cursor.eat("\\") => {
            let c = cursor.next().filter(|c| (' '..='~').contains(c))?;
            if c == '\'' && !is_shifted_quote(cursor) {
                return None;
            }
            out.push(shifted(c as u8 | 0x80, *page)?);
        }
        'P' => *page = cursor.next().filter(|page| ('A'..='I').contains(page) && cursor.eat("\\"))?,
        'X' if cursor.eat("\\") => out.push(char::from_u32(cursor.hex(2, legal)?)?),
        'X' => {
            let digits = if cursor.eat("2\\") { 4 } else { cursor.eat("4\\").then_some(8)? };
            let length = out.len();
            while !cursor.eat("\\X0\\") {
                let code = match cursor.hex(digits, legal)? {
                    high @ 0xd800..0xdc00 => {
                        // Some writers close the run between the halves of a surrogate pair.
                        *legal &= !cursor.eat("\\X0\\\\X2\\");
                        let low = cursor.hex(digits, legal).filter(|low| (0xdc00..0xe000).contains(low))?;
                        0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00)
                    }
                    code => code,
                };
                out.push(char::from_u32(code)?);
            }
            *legal &= out.len() > length;
        }
        _ => return None,
    }
    Some(())
}

/// Whether the quote after `\S\` is the escape's character. In `'C:\S\','next'` it ends a path.
fn is_shifted_quote(cursor: &Cursor<'_>) -> bool {
    let ends_argument = [",'", ",$", ",#", ",(", ");", "),"].iter().any(|next| cursor.0.starts_with(next));
    !ends_argument || cursor.0.starts_with(",',") || cursor.0.starts_with(",')")
}

/// The character with this code in a part of ISO 8859, where page A is part 1.
fn shifted(code: u8, page: char) -> Option<char> {
    let encoding = Encoding::for_label(format!("iso-8859-{}", page as u8 - b'A' + 1).as_bytes())?;
    encoding.decode_without_bom_handling_and_without_replacement(&[code])?.chars().next()
}
