//! Bytes to text.

/// Decodes UTF-8, UTF-16 or UTF-32. Other bytes become U+FFFD, which no count contains.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    // Without a byte-order mark, the zeros of the first character, which is ASCII, tell as much.
    let (width, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => (4, false),
        [0, 0, ..] => (4, true),
        [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, _, ..] => (2, true),
        _ => return Ok(String::from_utf8_lossy(bytes).into_owned()),
    };
    if !bytes.len().is_multiple_of(width) {
        return Err(format!("the input starts like UTF-{} but ends inside a character", 8 * width));
    }
    let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let units = bytes.chunks(width).map(|unit| {
        if big_endian { unit.iter().fold(0, push) } else { unit.iter().rfold(0, push) }
    });
    Ok(if width == 2 {
        String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>())
    } else {
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    })
}
