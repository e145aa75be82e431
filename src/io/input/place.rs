//! Lines and columns.

/// A count of whole lines and of characters after them. It is a position, or the distance between two.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    lines: u64,
    characters: u64,
}

impl Place {
    /// The distance from the start of the text to its end.
    pub fn across(text: &[u8]) -> Self {
        Self::all(text, 0, &[], text.len()).1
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
        let (text, mut places) = (&text[start..end], vec![Self::default(); offsets.len()]);
        // LF, CRLF and CR each end a line.
        let mut breaks = memchr::memchr2_iter(b'\n', b'\r', text)
            .filter(|&at| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n'))
            .peekable();
        let (mut at, mut place) = (0, Self::default());
        let mut advance = |to: usize| {
            while let Some(found) = breaks.next_if(|&found| found < to) {
                (at, place) = (found + 1, Self { lines: place.lines + 1, characters: 0 });
            }
            place.characters += text[at..to].iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64;
            at = to;
            place
        };
        order.into_iter().for_each(|index| places[index] = advance(offsets[index].clamp(start, end) - start));
        (places, advance(text.len()))
    }

    pub fn line(self) -> u64 {
        self.lines + 1
    }

    pub fn column(self) -> u64 {
        self.characters + 1
    }

    pub fn mark(self, location: crate::base::Location) -> crate::base::Location {
        crate::base::Location { line: Some(self.line()), column: Some(self.column()), ..location }
    }
}
