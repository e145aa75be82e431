//! Decodes the input into a window of text that slides over it.

use super::{Fault, place::Place};
use crate::{Category, Error, Location, Result, Warning, text};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{io::Read, mem};

/// How many bytes decide the encoding and the format.
pub(super) const SNIFF: usize = 1024;

pub(super) struct Window<'r> {
    reader: &'r mut dyn Read,
    /// `None` for UTF-8, with Windows-1252 for the bytes that are not.
    decoder: Option<Decoder>,
    /// Bytes that have been read but not decoded.
    carry: Vec<u8>,
    /// A final CR is held back, so that no CRLF is split.
    holds_return: bool,
    pub text: String,
    /// The position of the start of `text`.
    pub place: Place,
    /// Whether `text` reaches the end of the input.
    pub last: bool,
    pub fallback: Option<Warning>,
}

impl<'r> Window<'r> {
    /// Starts with the bytes already taken from `reader`.
    pub fn new(mut start: Vec<u8>, reader: &'r mut dyn Read, chosen: Option<&'static Encoding>) -> Result<Self> {
        let (encoding, mark) = match start[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [1..0x80, 0, 0, 0, 1..0x80, 0, ..] | [0, 0, 0, 1..0x80, 0, 0, 0, 1..0x80, ..] => {
                return Err(Error::new(Category::Format, "the text is in UTF-32; save it as UTF-8 or UTF-16"));
            }
            [1..0x80, 0, 1..0x80, 0, ..] => (UTF_16LE, 0),
            [0, 1..0x80, 0, 1..0x80, ..] => (UTF_16BE, 0),
            _ => Encoding::for_bom(&start).unwrap_or_else(|| (chosen.or_else(|| declared(&start)).unwrap_or(UTF_8), 0)),
        };
        start.drain(..mark);
        let decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        let (text, place) = Default::default();
        Ok(Self { reader, decoder, carry: start, holds_return: false, text, place, last: false, fallback: None })
    }

    /// Drops the start of the text, which spans `distance`.
    pub fn consume(&mut self, length: usize, distance: Place) {
        self.text.drain(..length);
        self.place = self.place.then(distance);
    }

    /// Adds about `wanted` bytes to the text.
    pub fn fill(&mut self, wanted: usize) -> Result<()> {
        if self.last {
            return Ok(());
        }
        if mem::take(&mut self.holds_return) {
            self.text.push('\r');
        }
        if self.decoder.is_some() { self.fill_decoded(wanted)? } else { self.fill_utf8(wanted)? }
        if !self.last && self.text.ends_with('\r') {
            self.holds_return = self.text.pop().is_some();
        }
        Ok(())
    }

    fn read(&mut self, bytes: &mut Vec<u8>, wanted: usize) -> Result<()> {
        bytes.append(&mut self.carry);
        bytes.reserve(wanted);
        self.last = self.reader.take(wanted as u64).read_to_end(bytes)? < wanted;
        Ok(())
    }

    fn fill_utf8(&mut self, wanted: usize) -> Result<()> {
        let mut bytes = mem::take(&mut self.text).into_bytes();
        self.read(&mut bytes, wanted)?;
        let tail = bytes.iter().rev().take(3).take_while(|byte| !byte.is_ascii()).position(|&byte| byte >= 0xc0);
        if let (Some(tail), false) = (tail, self.last) {
            self.carry = bytes.split_off(bytes.len() - tail - 1);
        }
        match String::from_utf8(bytes) {
            Ok(text) => self.text = text,
            Err(error) => self.push_mixed(error.as_bytes()),
        }
        Ok(())
    }

    fn push_mixed(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            self.text.push_str(chunk.valid());
            if self.fallback.is_none() {
                let message = "bytes that are not UTF-8 are read as Windows-1252; `--encoding` names another encoding";
                self.fallback = Some(Warning::new("encoding", message, self.locate(self.text.len(), Location::default())));
            }
            self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
    }

    fn fill_decoded(&mut self, wanted: usize) -> Result<()> {
        let mut bytes = Vec::new();
        self.read(&mut bytes, wanted)?;
        let Some(decoder) = &mut self.decoder else { return Ok(()) };
        self.text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or_default());
        if decoder.decode_to_string_without_replacement(&bytes, &mut self.text, self.last).0 == DecoderResult::InputEmpty {
            return Ok(());
        }
        let message = format!("these bytes are not valid {}", decoder.encoding().name());
        Err(self.report(Fault::syntax(self.text.len(), message)))
    }

    fn locate(&self, offset: usize, location: Location) -> Location {
        self.place.then(Place::across(&self.text.as_bytes()[..offset])).mark(location)
    }

    /// Gives the fault its line, column and source line.
    pub fn report(&self, Fault { offset, error }: Fault) -> Error {
        let offset = (0..=offset.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let (before, after) = self.text.split_at(offset);
        let line_start = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let lead = match line_start.char_indices().nth_back(60) {
            Some((cut, _)) => format!("…{}", text::printable(&line_start[cut..])),
            None => text::printable(line_start),
        };
        let rest = text::shorten(after.split(['\n', '\r']).next().unwrap_or_default(), 40);
        let (location, column) = (self.locate(offset, error.location().clone()), lead.chars().count());
        error.at(location).showing(lead + &rest, column)
    }

    /// Reads to the end, so that a zip's checksum is checked and a pipe's writer can finish.
    pub fn drain(&mut self) -> Result<()> {
        if !self.last {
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
