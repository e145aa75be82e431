//! Writes pieces of markup.

#[inline(always)]
pub(super) fn put<const N: usize>(out: &mut Vec<u8>, parts: [&str; N]) {
    for part in parts {
        out.extend_from_slice(part.as_bytes());
    }
}

/// Escapes text for an attribute or an element. White space other than a space would not survive as it is.
pub(crate) fn escape(out: &mut Vec<u8>, text: &str) {
    let is_special = |byte: u8| byte < b' ' || matches!(byte, b'&' | b'<' | b'>' | b'"');
    if !text.bytes().fold(false, |special, byte| special | is_special(byte)) {
        return put(out, [text]);
    }
    let escaped = quick_xml::escape::partial_escape(text);
    put(out, [&escaped.replace('"', "&quot;").replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")]);
}
