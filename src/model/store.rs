//! Changes to records, unchecked. They keep the indexes true and the tape in proportion to what it holds.

use super::referrers::Site;
use super::tape::{LIST_HEAD, SHORT_REFERENCE};
use super::{Model, Record, Tape, Value};

/// A record with space after it, in which one list of references grows and shrinks in place.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// The attribute with the list. All its items are short references.
    position: usize,
    /// Where the space ends on the tape.
    end: usize,
}

/// A tape with less waste is never compacted.
const TOLERATED_WASTE: usize = 1 << 16;

impl Model {
    /// An id that no instance has or has had, and that no reference names.
    pub(crate) fn fresh_id(&mut self) -> u64 {
        let mut fresh = self.fresh.take().unwrap_or_else(|| self.fresh_ids());
        let id = fresh.take();
        self.fresh = Some(fresh);
        id
    }

    /// Keeps an id from being handed out as a fresh one.
    pub(crate) fn reserve_id(&mut self, id: u64) {
        let mut fresh = self.fresh.take().unwrap_or_else(|| self.fresh_ids());
        fresh.reserve(id);
        self.fresh = Some(fresh);
    }

    /// Gives the instance with this id new values, or adds it.
    pub(crate) fn put(&mut self, id: u64, kind: u16, body: &Tape) {
        if let Some(index) = self.index.get(id) {
            return self.rewrite(index, kind, body);
        }
        let index = self.records.len();
        self.records.push(Record::new(id, kind, self.tape.len()));
        self.index.set(id, Some(index));
        self.lookup.add_entity(index, kind);
        self.enter(index, kind, body, None);
    }

    fn rewrite(&mut self, index: usize, kind: u16, body: &Tape) {
        let (old, new) = (self.at(index), body.list_at(0));
        if old.record.kind() == kind && old.body() == new {
            return;
        }
        let (is_same_entity, global_id) = (old.record.kind() == kind, old.global_id().map(String::from));
        if let Ok(at) = self.whole_reals.binary_search_by_key(&index, |(record, _)| *record) {
            let pairs = old.body().iter().zip(new).zip(0..u32::BITS).filter(|_| is_same_entity);
            self.whole_reals[at].1 &= pairs.filter(|((old, new), _)| old == new).map(|(_, at)| 1 << at).sum::<u32>();
        }
        if !is_same_entity {
            self.lookup.add_entity(index, kind);
        }
        self.leave(index);
        self.enter(index, kind, body, global_id.as_deref());
        self.compact();
    }

    /// Puts a record's values on the tape and into the indexes.
    fn enter(&mut self, index: usize, kind: u16, body: &Tape, old_global_id: Option<&str>) {
        self.records[index].repoint(kind, self.tape.len());
        self.tape.append(body);
        self.lookup.references().for_each(|referrers| referrers.change_all(index, kind, body.list_at(0), 1));
        let is_rooted = self.at(index).global_id().is_some_and(|own| Some(own) != old_global_id);
        if let Some(global_id) = body.list_at(0).first().as_str().filter(|_| is_rooted) {
            self.lookup.add_global_id(index, global_id);
        }
        if let Some(fresh) = &mut self.fresh {
            fresh.reserve(self.records[index].id);
            body.value().references(&mut |id| fresh.reserve(id));
        }
    }

    /// Takes a record's values out of the indexes, and counts them as waste.
    fn leave(&mut self, index: usize) {
        let record = self.records[index];
        let body = self.tape.list_at(record.offset());
        self.lookup.references().for_each(|referrers| referrers.change_all(index, record.kind(), body, -1));
        self.waste += self.rooms.remove(&index).map_or(LIST_HEAD + body.weight(), |room| room.end - record.offset());
    }

    fn compact(&mut self) {
        if self.waste < TOLERATED_WASTE.max(self.tape.len() / 2).max(self.records.len()) {
            return;
        }
        let mut tape = Tape::default();
        for record in &mut self.records {
            let body = if record.is_removed() { Default::default() } else { self.tape.list_at(record.offset()) };
            record.repoint(record.kind(), tape.len());
            tape.push(Value::List(body));
        }
        (self.tape, self.waste) = (tape, 0);
        self.rooms.clear();
    }

    /// Gives one attribute of a record a new value. Attributes before it that the record lacks are unset.
    pub(crate) fn replace(&mut self, index: usize, position: usize, value: Value<'_>) {
        let instance = self.at(index);
        let mut values: Vec<Value<'_>> = instance.body().iter().collect();
        values.resize(values.len().max(position + 1), Value::Unset);
        values[position] = value;
        self.rewrite(index, instance.record.kind(), &Tape::with(|tape| tape.list(values)));
    }

    /// Marks a record as removed, before the model has an index.
    pub(crate) fn discard(&mut self, index: usize) {
        let record = &mut self.records[index];
        self.removed += usize::from(!record.is_removed());
        record.repoint(Record::REMOVED, record.offset());
    }

    /// Removes an instance, whatever refers to it.
    pub(crate) fn erase(&mut self, id: u64) {
        let Some(index) = self.index.get(id) else { return };
        // The id stays taken, so that a reference which is still held does not come to mean another instance.
        if self.fresh.is_none() {
            self.fresh = Some(self.fresh_ids());
        }
        self.leave(index);
        self.lookup.references().for_each(|referrers| referrers.detach(id, index));
        self.discard(index);
        self.index.set(id, None);
        self.labels.remove(&id);
        self.foreign.remove(id);
    }

    /// Removes every record but the marked ones, whatever refers to them.
    pub(crate) fn retain(&mut self, is_kept: &[bool]) {
        self.fresh = self.fresh.take().or_else(|| Some(self.fresh_ids()));
        (self.lookup, self.warnings) = Default::default();
        for index in (0..self.records.len()).filter(|&index| !is_kept[index]) {
            if !self.records[index].is_removed() {
                let id = self.records[index].id;
                self.discard(index);
                self.index.set(id, None);
                self.labels.remove(&id);
                self.foreign.remove(id);
            }
        }
    }

    /// How many items the list in an attribute has. After a change in place, it takes constant time.
    pub(crate) fn member_count(&self, index: usize, position: usize) -> usize {
        let list = self.at(index).body().at(position).as_list().unwrap_or_default();
        if self.has_room(index, position) { list.weight() / SHORT_REFERENCE } else { list.iter().count() }
    }

    fn has_room(&self, index: usize, position: usize) -> bool {
        self.rooms.get(&index).is_some_and(|room| room.position == position)
    }

    /// Moves a record to the end of the tape with as much space again, if the attribute is a list of short references.
    fn make_room(&mut self, index: usize, position: usize) -> bool {
        let (record, body) = (self.records[index], self.at(index).body());
        let is_short = |item: Value<'_>| item.as_reference().is_some_and(|id| u32::try_from(id).is_ok());
        if !matches!(body.at(position), Value::List(items) if items.iter().all(is_short)) {
            return false;
        }
        let copy = Tape::with(|tape| tape.push_mapped(Value::List(body), &mut |id| id));
        self.waste += self.rooms.get(&index).map_or(copy.len(), |room| room.end - record.offset());
        self.compact();
        self.records[index].repoint(record.kind(), self.tape.len());
        self.tape.append(&copy);
        self.tape.pad(copy.len() + SHORT_REFERENCE);
        self.rooms.insert(index, Room { position, end: self.tape.len() });
        true
    }

    fn note_member(&mut self, index: usize, position: usize, id: u64, by: isize) {
        let kind = self.records[index].kind();
        for referrers in self.lookup.references().filter(|referrers| referrers.covers(kind, position)) {
            referrers.change(id, Site::new(index, position), by);
        }
    }

    /// Adds a reference to the list in an attribute, in amortised constant time.
    pub(crate) fn push_member(&mut self, index: usize, position: usize, id: u64) {
        let end = self.records[index].offset() + LIST_HEAD + self.at(index).body().weight();
        let has_space = self.has_room(index, position) && end + SHORT_REFERENCE <= self.rooms[&index].end;
        match u32::try_from(id) {
            Ok(short) if has_space || self.make_room(index, position) => {
                self.tape.push_in_place(self.records[index].offset(), position, short);
                self.note_member(index, position, id, 1);
            }
            _ => {
                let items = self.at(index).body().at(position).items().chain([Value::Reference(id)]);
                self.replace(index, position, Tape::with(|tape| tape.list(items)).value());
            }
        }
    }

    /// Takes one reference out of the list in an attribute, and says whether it was there. The time grows with its
    /// distance from the nearer end.
    pub(crate) fn pull_member(&mut self, index: usize, position: usize, id: u64) -> bool {
        if let Ok(short) = u32::try_from(id)
            && (self.has_room(index, position) || self.make_room(index, position))
        {
            let record = self.records[index];
            let Some(offset) = self.tape.pull_in_place(record.offset(), position, short) else { return false };
            self.records[index].repoint(record.kind(), offset);
            self.note_member(index, position, id, -1);
            return true;
        }
        let Value::List(items) = self.at(index).body().at(position) else { return false };
        let Some(at) = items.iter().position(|item| item == Value::Reference(id)) else { return false };
        let rest = Tape::with(|tape| tape.list(items.iter().take(at).chain(items.iter().skip(at + 1))));
        self.replace(index, position, rest.value());
        true
    }
}
