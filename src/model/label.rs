//! The ids of ifcXML: `i42` for `#42`, or else a label such as `wall-1`.

/// The number in an id of the usual form, `i42`.
#[inline]
pub(crate) fn numbered(id: &str) -> Option<u64> {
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
            let (number, end) = crate::model::number::id_digits(&word.to_le_bytes(), 0);
            (end == digits.len()).then_some(number)
        }
        [b'i', b'1'..=b'9', ..] | [b'i', b'0'] => {
            let mut number = 0;
            (crate::model::number::digits(id.as_bytes(), 1, &mut number) == id.len()).then_some(number)
        }
        _ => None,
    }
}

/// Whether the text can be an id besides those of the usual form. One that is no XML name travels in an instruction.
pub(crate) fn is_label(text: &str) -> bool {
    !text.is_empty() && text.trim() == text && numbered(text).is_none()
}

/// The number that stands for a label outside a document. It lies above the ids that files use.
pub(crate) fn named_id(label: &str) -> u64 {
    (crate::base::guid::digest(label.as_bytes()) >> 64) as u64 | 1 << 63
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
