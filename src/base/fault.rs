//! Errors and warnings at a byte offset, before their line and column are known.

use super::{Category, Code, Error, Location, Warning};

/// An error at a byte offset in the text being parsed.
pub(crate) struct Fault {
    pub offset: usize,
    pub error: Error,
}

impl Fault {
    #[cold]
    pub fn new(category: Category, offset: usize, message: impl Into<String>) -> Self {
        Self { offset, error: Error::new(category, message) }
    }

    pub fn syntax(offset: usize, message: impl Into<String>) -> Self {
        Self::new(Category::Syntax, offset, message)
    }

    /// The text ends too early. Unless it is the end of the input, the reader is run again with more.
    pub fn eof(offset: usize, lacking: &str) -> Self {
        Self::new(Category::Eof, offset, format!("the file is cut off: it ends {lacking}"))
    }

    pub fn too_deep(offset: usize, limit: usize) -> Self {
        Self::new(
            Category::Limit,
            offset,
            format!("nesting is deeper than {limit} levels; `--max-depth` raises the limit"),
        )
    }

    pub fn within(self, location: Location) -> Self {
        Self { error: self.error.at(location), ..self }
    }
}

/// A warning at a byte offset in the text being parsed.
pub(crate) struct Note {
    pub offset: usize,
    /// What tells the warning from others with its code, such as an unknown name.
    pub subject: String,
    pub warning: Warning,
}

/// The warnings of a parser.
#[derive(Default)]
pub(crate) struct Notes {
    pub list: Vec<Note>,
    /// How many notes are final. Later ones may be taken back, so a repeat is not counted into these.
    pub committed: usize,
    /// The comments that hold more than ASCII. Their encoding does not matter.
    pub comments: Vec<std::ops::Range<usize>>,
}

impl Notes {
    pub fn append(&mut self, later: Self) {
        self.list.extend(later.list);
        self.comments.extend(later.comments);
    }

    /// Adds a warning. Those with the same code, attribute and subject are counted as one.
    #[cold]
    pub fn warn(&mut self, offset: usize, subject: &str, warning: Warning) {
        let is_alike = |note: &&mut Note| {
            warning.code != Code::Skipped
                && note.warning.code == warning.code
                && note.warning.location.attribute == warning.location.attribute
                && note.subject == subject
        };
        match self.list[self.committed..].last_mut().filter(is_alike) {
            Some(note) => note.warning.count += 1,
            None => self.list.push(Note { offset, subject: subject.to_owned(), warning }),
        }
    }
}
