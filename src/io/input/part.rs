//! What a reader makes of one stretch of the input.

use crate::base::{Notes, Warning};
use crate::model::{Record, Tape};

/// An instance as the input names it, before every instance has an id.
#[derive(Clone)]
pub(crate) enum Target {
    Id(u64),
    /// The n-th instance without a name.
    Anonymous(usize),
    /// An ifcXML id such as `wall-1`, or a UUID of ifcJSON.
    Label(Box<str>),
}

/// An inverse of `target` names `source`, so the explicit attribute of `source` refers to `target`.
pub(super) struct Link {
    pub source: Target,
    pub inverse: u16,
    pub target: Target,
}

/// The exact value of an attribute whose references come from links.
pub(crate) struct Exact {
    pub record: usize,
    pub position: usize,
    pub value: Tape,
    /// The references in `value` that no link repeats.
    pub unlinked: Vec<u64>,
}

/// Everything that has to wait until the whole input is read.
#[derive(Default)]
pub(super) struct Deferred {
    pub anonymous: usize,
    /// Records whose id is still to be chosen.
    pub unnumbered: Vec<(usize, Target)>,
    /// Records that have a label as well as an id.
    pub labelled: Vec<(usize, Box<str>)>,
    /// Placeholders on the tape.
    pub references: Vec<(usize, Target)>,
    pub links: Vec<Link>,
    pub exact: Vec<Exact>,
    /// Runs of records that may repeat others: an instance and those nested in it.
    pub copies: Vec<std::ops::Range<usize>>,
}

/// How much of each list a part holds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    tape: usize,
    records: usize,
    notes: usize,
    anonymous: usize,
    unnumbered: usize,
    labelled: usize,
    references: usize,
    links: usize,
    exact: usize,
    copies: usize,
}

#[derive(Default)]
pub(crate) struct Part {
    pub tape: Tape,
    pub(super) records: Vec<Record>,
    /// The offset of each record in the text.
    pub(super) offsets: Vec<usize>,
    pub notes: Notes,
    pub(super) deferred: Deferred,
    pub(super) committed: Mark,
    /// The offset up to which the text is dealt with.
    pub(super) end: usize,
}

impl Part {
    pub fn record_count(&self) -> usize {
        self.records.len()
    }

    /// The first record's kind, id and label.
    pub fn first_record(&self) -> (u16, Option<u64>, Option<&str>) {
        let id = self.deferred.unnumbered.is_empty().then(|| self.records[0].id);
        (self.records[0].kind(), id, self.deferred.labelled.first().map(|(_, label)| &**label))
    }

    pub fn first_warning(&self) -> Option<&Warning> {
        self.notes.list.first().map(|note| &note.warning)
    }

    /// Starts a record. Its values go on the tape next, as one list.
    #[inline]
    pub fn begin(&mut self, name: &Target, kind: u16, offset: usize) {
        self.add(name, kind, offset, self.tape.len());
    }

    /// Adds a record whose values are the list at `body` on the tape.
    #[inline]
    pub fn add(&mut self, name: &Target, kind: u16, offset: usize, body: usize) {
        let id = match name {
            Target::Id(id) => *id,
            _ => {
                self.deferred.unnumbered.push((self.records.len(), name.clone()));
                0
            }
        };
        self.records.push(Record::new(id, kind, body));
        self.offsets.push(offset);
    }

    /// Gives the latest record a label besides its id.
    pub fn label(&mut self, label: &str) {
        self.deferred.labelled.push((self.records.len() - 1, label.into()));
    }

    pub fn anonymous(&mut self) -> Target {
        self.deferred.anonymous += 1;
        Target::Anonymous(self.deferred.anonymous - 1)
    }

    #[inline]
    pub fn reference(&mut self, target: Target) {
        match target {
            Target::Id(id) => self.tape.reference(id),
            _ => self.deferred.references.push((self.tape.placeholder(), target)),
        }
    }

    pub fn link(&mut self, source: Target, inverse: u16, target: Target) {
        self.deferred.links.push(Link { source, inverse, target });
    }

    pub fn exact(&mut self, exact: Exact) {
        self.deferred.exact.push(exact);
    }

    /// Says that the records from `first` on may repeat others.
    pub fn copy_from(&mut self, first: usize) {
        self.deferred.copies.push(first..self.records.len());
    }

    /// Adds a warning. Those with the same code, attribute and subject are counted as one.
    #[cold]
    pub fn warn(&mut self, offset: usize, subject: &str, warning: Warning) {
        self.notes.warn(offset, subject, warning);
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            tape: self.tape.len(),
            records: self.records.len(),
            notes: self.notes.list.len(),
            anonymous: self.deferred.anonymous,
            unnumbered: self.deferred.unnumbered.len(),
            labelled: self.deferred.labelled.len(),
            references: self.deferred.references.len(),
            links: self.deferred.links.len(),
            exact: self.deferred.exact.len(),
            copies: self.deferred.copies.len(),
        }
    }

    /// Takes back the values and warnings since the mark. Instances found on the way stay.
    pub fn retract(&mut self, mark: Mark) {
        self.tape.truncate(mark.tape);
        self.notes.list.truncate(mark.notes);
        self.deferred.references.truncate(mark.references);
    }

    /// Says that the text up to `end` is dealt with. A fault takes back only what came later.
    #[inline]
    pub fn commit(&mut self, end: usize) {
        (self.committed, self.end) = (self.mark(), end);
        self.notes.committed = self.committed.notes;
    }

    /// Takes back all that came after the last commit.
    pub fn roll_back(&mut self) {
        let mark = self.committed;
        self.retract(mark);
        self.records.truncate(mark.records);
        self.offsets.truncate(mark.records);
        self.deferred.anonymous = mark.anonymous;
        self.deferred.unnumbered.truncate(mark.unnumbered);
        self.deferred.labelled.truncate(mark.labelled);
        self.deferred.links.truncate(mark.links);
        self.deferred.exact.truncate(mark.exact);
        self.deferred.copies.truncate(mark.copies);
    }
}

impl Deferred {
    /// Adds the lists of a later part, whose tape and records start at these positions in the model.
    pub fn append(&mut self, later: Self, tape: usize, records: usize) {
        let earlier = self.anonymous;
        let shift = |target| if let Target::Anonymous(n) = target { Target::Anonymous(n + earlier) } else { target };
        self.anonymous += later.anonymous;
        self.unnumbered.extend(later.unnumbered.into_iter().map(|(record, name)| (record + records, shift(name))));
        self.labelled.extend(later.labelled.into_iter().map(|(record, label)| (record + records, label)));
        self.references.extend(later.references.into_iter().map(|(at, target)| (at + tape, shift(target))));
        self.links.extend(later.links.into_iter().map(|link| Link {
            source: shift(link.source),
            inverse: link.inverse,
            target: shift(link.target),
        }));
        self.exact.extend(later.exact.into_iter().map(|exact| Exact { record: exact.record + records, ..exact }));
        self.copies.extend(later.copies.into_iter().map(|run| run.start + records..run.end + records));
    }
}
