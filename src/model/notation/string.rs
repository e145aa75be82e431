//! Writes the escapes of string literals (ISO 10303-21, 6.4.3).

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

/// Whether a string is spelt as it is, in every mode.
#[inline]
pub(super) fn is_verbatim(text: &[u8]) -> bool {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) && !matches!(byte, b'\'' | b'\\' | b'>');
    text.iter().fold(true, |plain, &byte| plain & is_plain(byte))
}

pub(super) fn write(out: &mut Vec<u8>, text: &str, mode: Strings) {
    out.push(b'\'');
    if is_verbatim(text.as_bytes()) {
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
