//! Decodes the input's bytes into text, one stretch at a time.

use crate::base::{Category, Error, Result};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{io::Read, mem};

/// How many bytes decide the encoding and the format.
pub(crate) const SNIFF: usize = 1024;

pub(crate) struct Input<'r> {
    reader: &'r mut dyn Read,
    /// `None` for UTF-8, with Windows-1252 for the bytes that are not.
    decoder: Option<Decoder>,
    /// Bytes that have been read but not decoded.
    carry: Vec<u8>,
    /// A final CR is held back, so that no CRLF is split.
    holds_return: bool,
    /// Text that is decoded but not yet taken.
    pub text: String,
    pub has_ended: bool,
    /// The offset in `text` of the first byte that was read as Windows-1252.
    pub fallback: Option<usize>,
    /// The encoding that the bytes after `text` are not valid in.
    pub broken: Option<&'static str>,
}

impl<'r> Input<'r> {
    /// Starts with the bytes already taken from `reader`.
    pub fn new(mut start: Vec<u8>, reader: &'r mut dyn Read, chosen: Option<&'static Encoding>) -> Result<Self> {
        let (encoding, mark) = match start[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [1..0x80, 0, 0, 0, ..] | [0, 0, 0, 1..0x80, ..] => {
                return Err(Error::new(Category::Format, "the text is in UTF-32; save it as UTF-8 or UTF-16"));
            }
            [1..0x80, 0, 1..0x80, 0, ..] => (UTF_16LE, 0),
            [0, 1..0x80, 0, 1..0x80, ..] => (UTF_16BE, 0),
            _ => Encoding::for_bom(&start).unwrap_or_else(|| (chosen.or_else(|| declared(&start)).unwrap_or(UTF_8), 0)),
        };
        start.drain(..mark);
        let decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        let (text, fallback, broken) = Default::default();
        Ok(Self { reader, decoder, carry: start, holds_return: false, text, has_ended: false, fallback, broken })
    }

    /// Decodes until `text` has about `wanted` bytes.
    pub fn fetch(&mut self, wanted: usize) -> Result<()> {
        if self.has_ended || self.broken.is_some() || self.text.len() > wanted / 2 {
            return Ok(());
        }
        if mem::take(&mut self.holds_return) {
            self.text.push('\r');
        }
        if self.decoder.is_some() {
            self.fetch_decoded(wanted)?
        } else {
            self.fetch_utf8(wanted)?
        }
        if !self.has_ended && self.text.ends_with('\r') {
            self.holds_return = self.text.pop().is_some();
        }
        Ok(())
    }

    fn read(&mut self, bytes: &mut Vec<u8>, wanted: usize) -> Result<()> {
        bytes.append(&mut self.carry);
        bytes.reserve(wanted);
        self.has_ended = self.reader.take(wanted as u64).read_to_end(bytes)? < wanted;
        Ok(())
    }

    fn fetch_utf8(&mut self, wanted: usize) -> Result<()> {
        let mut bytes = mem::take(&mut self.text).into_bytes();
        self.read(&mut bytes, wanted)?;
        let tail = bytes.iter().rev().take(3).take_while(|byte| !byte.is_ascii()).position(|&byte| byte >= 0xc0);
        if let (Some(tail), false) = (tail, self.has_ended) {
            self.carry = bytes.split_off(bytes.len() - tail - 1);
        }
        self.text = String::from_utf8(bytes).unwrap_or_else(|error| {
            self.fallback.get_or_insert(error.utf8_error().valid_up_to());
            let pieces = error.as_bytes().utf8_chunks();
            pieces
                .flat_map(|piece| [piece.valid().into(), WINDOWS_1252.decode_without_bom_handling(piece.invalid()).0])
                .collect()
        });
        Ok(())
    }

    fn fetch_decoded(&mut self, wanted: usize) -> Result<()> {
        let mut bytes = Vec::new();
        self.read(&mut bytes, wanted)?;
        let Some(decoder) = &mut self.decoder else { return Ok(()) };
        self.text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or_default());
        let name = decoder.encoding().name();
        let (result, _) = decoder.decode_to_string_without_replacement(&bytes, &mut self.text, self.has_ended);
        self.broken = (result != DecoderResult::InputEmpty).then_some(name);
        Ok(())
    }

    /// Reads to the end, so that a zip's checksum is checked and a pipe's writer can finish.
    pub fn drain(&mut self) -> Result<()> {
        if !self.has_ended {
            std::io::copy(self.reader, &mut std::io::sink())?;
        }
        Ok(())
    }
}

/// The encoding that an XML declaration names. One that is readable as ASCII cannot really be UTF-16.
fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)?;
    Encoding::for_label_no_replacement(label).filter(|&encoding| encoding != UTF_16LE && encoding != UTF_16BE)
}
