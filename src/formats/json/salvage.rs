//! Gets the sound instances out of damaged JSON.

use super::read::{Container, Instances};
use super::tree::Object;
use super::{Decoder, lexer::Lexer};
use crate::base::{Error, Fault};
use crate::io::input::{Part, Text};
use crate::model::Tape;
use hashbrown::HashSet;

impl Instances<'_> {
    /// Goes through the text from `start`, where `fault` struck, and reads each object that is a whole instance, however
    /// deep it stands. Returns where the list of instances goes on as usual.
    pub fn salvage(&self, input: Text<'_>, start: usize, fault: Fault, part: &mut Part) -> Result<usize, Fault> {
        let (text, mut error) = (input.text, fault.error);
        // The objects that are known to hold damage, and how far the text has been looked at to learn that.
        let (mut damaged, mut reach) = (HashSet::new(), start);
        let (mut at, mut skipped, mut tree) = (start, start, Tape::default());
        loop {
            let Some(object) = memchr::memchr(b'{', &text.as_bytes()[at..]).map(|found| at + found) else {
                if !input.last {
                    return Err(Fault::eof(at, "here"));
                }
                let end = self.end_of_data(text, skipped);
                report(part, text, skipped..end, &error);
                return Ok(end);
            };
            if object > start && object >= reach && self.is_top_level(text, object) {
                report(part, text, skipped..object, &error);
                return Ok(object);
            }
            let (mut lexer, mark) = (Lexer::new(text, object, self.options.max_depth), part.mark());
            at = object + 1;
            tree.truncate(0);
            let outcome = if damaged.contains(&object) {
                Err(None)
            } else {
                lexer.value(&mut tree).and_then(|()| self.decode(&tree, object, part)).map_err(Some)
            };
            match outcome {
                Ok(false) => at = lexer.at,
                Ok(true) => {
                    lexer.report(part);
                    report(part, text, skipped..object, &error);
                    (at, skipped) = (lexer.at, lexer.at);
                }
                Err(Some(fault)) if !input.has_damage(&fault) => return Err(fault),
                Err(fault) => {
                    part.roll_back_to(mark);
                    if starts_instance(&text[object..]) {
                        report(part, text, skipped..object, &error);
                        part.lose();
                        skipped = object;
                    }
                    if let Some(fault) = fault {
                        damaged.extend(lexer.open_offsets());
                        (reach, error) = (reach.max(lexer.at), fault.error);
                    }
                }
            }
        }
    }

    /// Reads the object if it is an instance, and says whether it is.
    fn decode(&self, tree: &Tape, offset: usize, part: &mut Part) -> Result<bool, Fault> {
        let is_instance = Object::of(tree.value()).is_some_and(|object| {
            let names_entity = object.text("type").is_some_and(|name| self.schema.find_entity(name).is_some());
            object.get("ref").is_none() && (names_entity || object.get("stepId").is_some())
        });
        if is_instance {
            Decoder::new(part, self.schema, self.dialect, offset).run(tree.value(), None)?;
        }
        Ok(is_instance)
    }

    /// Whether the object stands where those of the list do: first on its line, in their column.
    fn is_top_level(&self, text: &str, object: usize) -> bool {
        let lead = object.checked_sub(self.indent).and_then(|start| text.as_bytes().get(start.checked_sub(1)?..object));
        lead.is_some_and(|lead| lead[0] == b'\n' && lead.trim_ascii().is_empty())
    }

    /// Whether recovery should pass over the `]` at this offset, since instances follow it in place of the document's end.
    pub fn is_stray_bracket(&self, input: Text<'_>, at: usize) -> Result<bool, Fault> {
        if !self.options.recover {
            return Ok(false);
        }
        let (text, mut lexer) = (input.text, Lexer::new(input.text, at + 1, self.options.max_depth));
        let is_damaged = super::read::tail(&mut lexer, &mut Default::default(), self.container, input.last)
            .is_err_and(|fault| input.has_damage(&fault));
        let mut objects = memchr::memchr_iter(b'{', &text.as_bytes()[at..]).map(|found| at + found);
        match is_damaged && objects.any(|object| self.is_top_level(text, object)) {
            false if !input.last => Err(Fault::eof(at, "here")),
            is_stray => Ok(is_stray),
        }
    }

    /// Where the bracket is that ends the instances, if the text ends as a document does.
    fn end_of_data(&self, text: &str, from: usize) -> usize {
        let rest = text[from..].trim_end();
        let rest = match self.container {
            Container::Data => rest.strip_suffix('}').map(str::trim_end),
            Container::Array => Some(rest),
            Container::Lines => None,
        };
        rest.and_then(|rest| rest.strip_suffix(']')).map_or(text.len(), |rest| from + rest.len())
    }
}

/// The text of an object up to the first one in it.
fn opening(object: &str) -> &str {
    let start = &object[..object.floor_char_boundary(400)];
    start.get(1..).and_then(|rest| rest.split('{').next()).unwrap_or_default()
}

/// Whether a damaged object looks like an instance, rather than a reference or a value.
fn starts_instance(object: &str) -> bool {
    let opening = opening(object);
    let is_other = ["\"ref\"", "\"value\""].iter().any(|key| opening.contains(key));
    opening.contains("\"stepId\"") || opening.contains("\"globalId\"") || (opening.contains("\"type\"") && !is_other)
}

/// Reports skipped text, unless it is only what parts instances.
fn report(part: &mut Part, text: &str, range: std::ops::Range<usize>, error: &Error) {
    let skipped = text[range.clone()].trim_start_matches(|c: char| c.is_ascii_whitespace() || c == ',');
    if !skipped.is_empty() {
        let after_key =
            opening(skipped).split_once("\"stepId\"").map(|(_, rest)| rest.trim_start_matches([':', ' ', '"']));
        let digits = after_key.and_then(|rest| rest.split_once(|c: char| !c.is_ascii_digit()));
        part.skip(range.end - skipped.len(), skipped, digits.and_then(|(digits, _)| digits.parse().ok()), error);
    }
}
