//! Binaries. SPF pads at the front to whole digits; `xs:hexBinary` pads at the end to whole octets.

/// Moves the bits of hexadecimal digits to the right by less than one digit, and keeps `length` digits.
fn shift_right(digits: &str, by: usize, length: usize) -> impl Iterator<Item = char> {
    let values = digits.chars().filter_map(|digit| digit.to_digit(16)).chain([0; 3]);
    let shifted = values.scan(0, move |before, value| Some((std::mem::replace(before, value) << 4 | value) >> by & 15));
    shifted.take(length).filter_map(|value| char::from_digit(value, 16)).map(|digit| digit.to_ascii_uppercase())
}

/// The octets of an SPF binary, and its `extraBits`. Digits that do not start with a count are all data.
pub(crate) fn to_xml(binary: &str) -> (String, usize) {
    let (unused, digits) = match binary.as_bytes() {
        [count @ b'0'..=b'3', ..] => (usize::from(count - b'0'), &binary[1..]),
        _ => (0, binary),
    };
    let bits = (digits.len() * 4).saturating_sub(unused);
    let length = bits.div_ceil(8) * 2;
    let octets = match unused {
        0 => shift_right(digits, 0, length).collect(),
        _ => shift_right(digits, 4 - unused, length + 1).skip(1).collect(),
    };
    (octets, length * 4 - bits)
}

/// The SPF binary for hexadecimal digits that end in `extra_bits` of padding.
pub(crate) fn from_xml(digits: &str, extra_bits: usize) -> String {
    let bits = (digits.len() * 4).saturating_sub(extra_bits);
    let unused = bits.next_multiple_of(4) - bits;
    std::iter::once(char::from(b'0' + unused as u8)).chain(shift_right(digits, unused, bits.div_ceil(4))).collect()
}

#[test]
fn bits_move_between_the_two_paddings() {
    for (spf, octets, extra_bits) in
        [("0", "", 0), ("0FF00AA", "FF00AA", 0), ("31", "80", 7), ("17BC", "F780", 5), ("0A", "A0", 4)]
    {
        assert_eq!(to_xml(spf), (octets.to_owned(), extra_bits));
        assert_eq!(from_xml(octets, extra_bits), spf);
    }
}
