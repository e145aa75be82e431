//! What the tokens of SPF are made of.

use std::borrow::Cow;
#[inline]
pub(crate) fn is_keyword_byte(byte: u8) -> bool {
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

pub(super) fn is_item_byte(byte: u8) -> bool {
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

pub(super) fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The offset after any line breaks at `at`. They are no part of any token (ISO 10303-21, 5.2).
pub(super) fn after_breaks(bytes: &[u8], at: usize) -> usize {
    at + bytes.iter().skip(at).take_while(|&&byte| is_line_break(byte)).count()
}

/// The end of `word` if it stands at `at`, in any letter case and with any line breaks in it.
pub(super) fn end_of(bytes: &[u8], at: usize, word: &str) -> Option<usize> {
    word.bytes().try_fold(at, |at, wanted| {
        let at = after_breaks(bytes, at);
        bytes.get(at)?.eq_ignore_ascii_case(&wanted).then_some(at + 1)
    })
}

/// The accepted bytes from `start` on, without the line breaks between them, and their end.
pub(super) fn run(text: &str, start: usize, accepts: impl Fn(u8) -> bool) -> (Cow<'_, str>, usize) {
    let rest = &text[start..];
    let length = rest.bytes().position(|byte| !accepts(byte) && !is_line_break(byte)).unwrap_or(rest.len());
    let token = rest[..length].trim_end_matches(['\n', '\r']);
    let joined = if token.bytes().any(is_line_break) { token.replace(['\n', '\r'], "").into() } else { token.into() };
    (joined, start + token.len())
}
