//! Archives that no encoder writes, whose few bytes ask a decoder for a great deal.

pub const MIB: usize = 1 << 20;

pub fn varint(value: usize) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

/// A frame of one block of `length` bytes, whose header is valid whatever the body.
pub fn frame(body: &[u8], length: usize, checksum: u32) -> Vec<u8> {
    let size = if length.is_multiple_of(MIB) { length / MIB * 2 } else { 2 * length + 1 };
    let body_length = &(body.len() - 1).to_le_bytes()[..=length.ilog2() as usize / 8];
    let header =
        [b"\xf9\xc1\x10\0", &varint(size)[..], body_length, &checksum.to_le_bytes()].concat();
    [&b"\xd2RNZ\x01"[..], &header, &crc32fast::hash(&header).to_le_bytes()[..2], body].concat()
}

/// The same, for a body that makes zeros.
pub fn zeros(body: &[u8], length: usize) -> Vec<u8> {
    frame(body, length, crc32fast::hash(&vec![0; length]))
}

/// An `entropy` node that fills any length with one byte.
pub fn constant(byte: u8) -> Vec<u8> {
    vec![1, 2, 17 | byte << 5, byte >> 3, 0]
}

/// A `fields` node whose one column is a `child` of this `length`.
pub fn one_column(length: usize, child: &[u8]) -> Vec<u8> {
    [b"\x10\x01\x01\0\0\0", &varint(length)[..], b"\0\0", child].concat()
}

/// A valid body of zeros whose `planes` nodes, so many deep, each hold a copy of them.
pub fn planes(depth: usize) -> Vec<u8> {
    [vec![6, 0], [0x86, 0].repeat(depth - 1), constant(0)].concat()
}

/// A `parts` node of `length` bytes: as many of a `child` of one byte as its body has room for.
pub fn single_bytes(child: &[u8], length: usize) -> Vec<u8> {
    let count = (length - 16) / (1 + child.len());
    [vec![7], [&[1], child].concat().repeat(count), varint(length - count), constant(0)].concat()
}
