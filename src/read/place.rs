//! Lines and columns.

/// A count of whole lines and of characters after them. It is a position, or the distance between two.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    lines: u64,
    characters: u64,
}

impl Place {
    /// The distance from the start of the text to its end. LF, CRLF and CR each end a line.
    #[inline]
    pub fn across(text: &[u8]) -> Self {
        let (mut lines, mut line_start) = (0, 0);
        for at in memchr::memchr2_iter(b'\n', b'\r', text) {
            lines += u64::from(text[at] == b'\n' || text.get(at + 1) != Some(&b'\n'));
            line_start = at + 1;
        }
        Self { lines, characters: text[line_start..].iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64 }
    }

    #[inline]
    pub fn then(self, distance: Self) -> Self {
        let before = if distance.lines == 0 { self.characters } else { 0 };
        Self { lines: self.lines + distance.lines, characters: before + distance.characters }
    }

    /// The distance from `start` to each offset, in the order given, and to `end`.
    pub fn all(text: &[u8], start: usize, offsets: &[usize], end: usize) -> (Vec<Self>, Self) {
        let mut order: Vec<usize> = (0..offsets.len()).collect();
        order.sort_by_key(|&index| offsets[index]);
        let mut places = vec![Self::default(); offsets.len()];
        let (mut at, mut place) = (start, Self::default());
        for index in order {
            let next = offsets[index].clamp(at, end);
            place = place.then(Self::across(&text[at..next]));
            (places[index], at) = (place, next);
        }
        (places, place.then(Self::across(&text[at..end])))
    }

    pub fn line(self) -> u64 {
        self.lines + 1
    }

    pub fn column(self) -> u64 {
        self.characters + 1
    }

    pub fn mark(self, location: crate::Location) -> crate::Location {
        crate::Location { line: Some(self.line()), column: Some(self.column()), ..location }
    }
}
