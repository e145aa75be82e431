//! ifcXML, in buildingSMART's layout for each release. `docs/formats.md` describes the mapping.

mod binary;
mod fit;
mod header;
mod namespace;
mod read;
mod write;

pub(crate) use binary::to_xml as to_octets;
pub(crate) use header::ELEMENTS as HEADER_ELEMENTS;
pub(crate) use namespace::{COMMON, namespace};
pub(crate) use read::{read, read_element};
pub(crate) use write::{Writer, wrapper_name, write_element};

/// The target of our processing instructions.
const TARGET: &str = "ifc-serde";

pub(crate) const STALE: &str = "a processing instruction no longer fits the elements, so the elements are used";

/// The number in an id of the usual form, `i42`.
#[inline]
fn numbered(id: &str) -> Option<u64> {
    match id.as_bytes() {
        [b'i', b'1'..=b'9', ..] if id.len() > 20 => id[1..].parse().ok(),
        // Two overlapping halves make one word of four to eight digits.
        [b'i', digits @ ..]
            if digits.len() <= 8
                && let (Some(&head @ [b'1'..=b'9', ..]), Some(&tail)) =
                    (digits.first_chunk::<4>(), digits.last_chunk()) =>
        {
            let word =
                u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << (8 * digits.len() - 32);
            let (number, end) = crate::number::id_digits(&word.to_le_bytes(), 0);
            (end == digits.len()).then_some(number)
        }
        [b'i', b'1'..=b'9', ..] | [b'i', b'0'] => {
            let mut number = 0;
            (crate::number::digits(id.as_bytes(), 1, &mut number) == id.len()).then_some(number)
        }
        _ => None,
    }
}

/// Whether the text can be an id besides those of the usual form.
pub(crate) fn is_label(text: &str) -> bool {
    !text.is_empty() && text.trim() == text && numbered(text).is_none() && text.chars().all(fit::is_xml_char)
}

#[test]
fn only_the_usual_spelling_of_a_number_is_one() {
    for number in (0..64).flat_map(|bits| [u64::MAX >> bits, 1 << bits]).chain([0]) {
        assert_eq!(numbered(&format!("i{number}")), Some(number));
        for other in [format!("i0{number}"), format!("i{number}a"), format!("i{number}-1"), format!("j{number}")] {
            assert_eq!(numbered(&other), None, "{other}");
        }
    }
}
