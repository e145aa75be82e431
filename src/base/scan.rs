//! Finds the end of a short token eight bytes at a time. A call of `memchr` costs more than such a token takes.

const ONES: u64 = u64::MAX / 255;

/// Sets the high bit of the lowest byte that is below `limit`, and perhaps of bytes above that one.
#[inline(always)]
fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7)
}

/// The offset of the first byte from `at` on that is below `limit` or is one of `marks`. `limit` is at most 128.
#[inline(always)]
pub(crate) fn find<const N: usize>(text: &[u8], mut at: usize, limit: u8, marks: [u8; N]) -> Option<usize> {
    while let Some(&word) = text.get(at..)?.first_chunk() {
        let word = u64::from_le_bytes(word);
        let mut found = below(word, limit);
        for mark in marks {
            found |= below(word ^ (ONES * u64::from(mark)), 1);
        }
        if found != 0 {
            return Some(at + found.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
    Some(at + text[at..].iter().position(|byte| *byte < limit || marks.contains(byte))?)
}

/// Whether the text starts with a short name. Two overlapping words cover one of 8 to 16 bytes, four one of up to 32.
#[inline(always)]
pub(crate) fn starts_with(text: &[u8], name: &[u8]) -> bool {
    fn ends_agree<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk::<N>() && a.last_chunk::<N>() == b.last_chunk::<N>()
    }
    let Some(start) = text.get(..name.len()) else { return false };
    match name.len() {
        4..8 => ends_agree::<4>(start, name),
        8..16 => ends_agree::<8>(start, name),
        16..=32 => ends_agree::<16>(start, name),
        _ => start == name,
    }
}

#[inline(always)]
pub(crate) fn has_colon(name: &str) -> bool {
    find(name.as_bytes(), 0, 0, [b':']).is_some()
}

#[test]
fn it_finds_what_a_plain_loop_finds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..50_000 {
        let text: Vec<u8> = (0..rng.usize(..30)).map(|_| rng.u8(..)).collect();
        let (at, limit, marks) = (rng.usize(..32), rng.u8(..=128) >> rng.u32(..8), [rng.u8(..), rng.u8(..)]);
        let plain = (at..text.len()).find(|&at| text[at] < limit || marks.contains(&text[at]));
        assert_eq!(find(&text, at, limit, marks), plain, "{text:?} {at} {limit} {marks:?}");
    }
}
