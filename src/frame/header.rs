//! The header of a frame, and of each record in it.

use std::sync::LazyLock;

use arrayvec::ArrayVec;
use memchr::memmem::Finder;

use super::number::{MAX_VARINT_SIZE, put_size, take_size};
use crate::error::{Error, Result};
use crate::model;

/// The magic number and the format version.
pub(crate) const FRAME_HEADER: [u8; 5] = *b"\xd2RNZ\x01";
const MAGIC_SIZE: usize = 4;

/// The most content in a block, and the longest index.
pub(crate) const MAX_BLOCK_SIZE: usize = 1 << 24;
/// The most by which a body exceeds its block.
pub(super) const MAX_EXPANSION: usize = 1;
const _: () =
    assert!(MAX_BLOCK_SIZE == crate::node::MAX_BLOCK_SIZE && MAX_EXPANSION == model::MAX_EXPANSION);

/// Starts every record. Neither byte occurs in UTF-8, and both are rare elsewhere.
const MARKER: [u8; 2] = [0xf9, 0xc1];
const MASK_BITS: u8 = 0x0f;
const LAST_FLAG: u8 = 0x10;
const END_FLAG: u8 = 0x20;
const RESERVED_FLAGS: u8 = 0xc0;
/// The marker and the flags.
const PREFIX_SIZE: usize = 3;
/// The content's checksum and the header's own.
const SUFFIX_SIZE: usize = 6;

const FOREIGN_FORMATS: [(&[u8], &str); 8] = [
    (b"\x1f\x8b", "gzip"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zXZ", "xz"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"LZIP", "lzip"),
    (b"PK\x03\x04", "zip"),
    (b"7z\xbc\xaf\x27", "7z"),
];

/// Checks the bytes at `offset`, where a frame is due; they are fewer only if the input ends.
pub(crate) fn check_frame_header(bytes: &[u8], offset: u64) -> Result<()> {
    if !FRAME_HEADER.starts_with(&bytes[..bytes.len().min(MAGIC_SIZE)]) {
        let foreign = FOREIGN_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic));
        return Err(match offset {
            0 => Error::NotAnArchive { looks_like: foreign.map(|&(_, name)| name) },
            _ => Error::TrailingRubbish { offset },
        });
    }
    match bytes.get(MAGIC_SIZE) {
        None => Err(Error::Truncated { offset: offset + bytes.len() as u64 }),
        Some(&version) if version == FRAME_HEADER[MAGIC_SIZE] => Ok(()),
        Some(0) => Err(Error::Malformed { reason: "there is no format version 0" }.at(offset)),
        Some(&version) => Err(Error::UnknownVersion { offset, version }),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Block,
    /// A block that no other follows in its frame.
    LastBlock,
    /// Closes a frame: it has no content, and its body is the index.
    End,
}

/// What precedes a record's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub kind: Kind,
    /// XORed into each byte of the body.
    pub mask: u8,
    /// The bytes of the frame's content before this record.
    pub content_offset: u64,
    pub content_size: usize,
    pub body_size: usize,
    /// The CRC-32 of the block's content, or in an end record of the frame's.
    pub checksum: u32,
}

impl Header {
    pub const MAX_SIZE: usize = PREFIX_SIZE + MAX_VARINT_SIZE + 4 + 4 + SUFFIX_SIZE;
    pub const MAX_MASK: u8 = MASK_BITS;

    /// A frame's only block says all that an end record would, so none follows it.
    pub fn ends_frame(&self) -> bool {
        self.kind == Kind::End || (self.kind == Kind::LastBlock && self.content_offset == 0)
    }

    pub fn content_end(&self) -> u64 {
        self.content_offset + self.content_size as u64
    }

    /// The bytes of header and body together.
    pub fn record_size(&self) -> usize {
        self.to_bytes().len() + self.body_size
    }

    /// A block's header has the same length whatever its body, so room can be left for it.
    pub fn to_bytes(self) -> ArrayVec<u8, { Self::MAX_SIZE }> {
        let flags = match self.kind {
            Kind::Block => 0,
            Kind::LastBlock => LAST_FLAG,
            Kind::End => END_FLAG,
        };
        let mut out = ArrayVec::new();
        out.extend(MARKER);
        out.extend([flags | self.mask]);
        put_size(self.content_offset, &mut out);
        if self.kind == Kind::End {
            put_size(self.body_size as u64, &mut out);
        } else {
            put_size(self.content_size as u64, &mut out);
            let width = byte_width(self.content_size as u64);
            out.extend((self.body_size - 1).to_le_bytes().into_iter().take(width));
        }
        out.extend(self.checksum.to_le_bytes());
        out.extend(self_check(&out));
        out
    }

    /// How long the header that begins with `bytes` is, or at least is if they are too few.
    ///
    /// Readers ask until they have that many, and so never read past a frame.
    pub(super) fn size_from(bytes: &[u8]) -> usize {
        let mut size = PREFIX_SIZE;
        let mut length = None;
        for _ in 0..2 {
            let mut rest = bytes.get(size..).unwrap_or_default();
            size += 1 + rest.iter().take(MAX_VARINT_SIZE - 1).take_while(|&&b| b >= 0x80).count();
            length = take_size(&mut rest);
        }
        let is_block = bytes.get(MARKER.len()).is_some_and(|flags| flags & END_FLAG == 0);
        let width = length.filter(|_| is_block).map_or(0, byte_width);
        (size + width + SUFFIX_SIZE).min(Self::MAX_SIZE)
    }

    /// Parses the header that begins `bytes`, which lie at `offset` in the archive.
    pub fn parse(bytes: &[u8], offset: u64) -> Result<Self> {
        let malformed = |reason| Error::Malformed { reason }.at(offset);
        if !MARKER.starts_with(&bytes[..bytes.len().min(MARKER.len())]) {
            return Err(malformed("a record is due here, and none starts"));
        }
        let Some((fields, check)) =
            bytes.get(..Self::size_from(bytes)).and_then(<[u8]>::split_last_chunk)
        else {
            return Err(Error::Truncated { offset: offset + bytes.len() as u64 });
        };
        if *check != self_check(fields) {
            return Err(malformed("a record's header fails its checksum"));
        }
        match fields[MARKER.len()] & RESERVED_FLAGS {
            0 => Self::from_fields(&fields[MARKER.len()..]).map_err(malformed),
            flags => Err(Error::UnknownFlags { offset, flags }),
        }
    }

    fn from_fields(fields: &[u8]) -> std::result::Result<Self, &'static str> {
        const INVALID: &str = "a record's header is invalid";
        let (&flags, rest) = fields.split_first().ok_or(INVALID)?;
        let (mut rest, &checksum) = rest.split_last_chunk().ok_or(INVALID)?;
        let content_offset = take_size(&mut rest).ok_or(INVALID)?;
        let length = take_size(&mut rest).ok_or(INVALID)?;
        if length > MAX_BLOCK_SIZE as u64 {
            return Err("a record claims more than the limit of 16 MiB");
        }
        let (kind, content_size, body_size) = if flags == END_FLAG {
            (Kind::End, 0, length as usize)
        } else if flags & END_FLAG == 0 && length > 0 {
            let stored = rest.iter().rev().fold(0, |size, &byte| size << 8 | u64::from(byte));
            if stored + 1 > length + MAX_EXPANSION as u64 {
                return Err("a block's body is longer than its content allows");
            }
            let kind = if flags & LAST_FLAG == 0 { Kind::Block } else { Kind::LastBlock };
            (kind, length as usize, stored as usize + 1)
        } else {
            return Err(INVALID);
        };
        let (mask, checksum) = (flags & MASK_BITS, u32::from_le_bytes(checksum));
        Ok(Self { kind, mask, content_offset, content_size, body_size, checksum })
    }

    /// The first valid header that lies wholly in `bytes`, and where it starts.
    pub fn find(bytes: &[u8]) -> Option<(usize, Self)> {
        static FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(&MARKER));
        FINDER.find_iter(bytes).find_map(|at| Some((at, Self::parse(&bytes[at..], 0).ok()?)))
    }
}

fn byte_width(value: u64) -> usize {
    (u64::BITS - value.leading_zeros()).div_ceil(8) as usize
}

fn self_check(fields: &[u8]) -> [u8; 2] {
    (crc32fast::hash(fields) as u16).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_round_trip_and_no_prefix_asks_for_too_much() {
        for content_offset in [0, 1, 1 << 20, (1 << 32) + 5, (1 << 62) - 1] {
            for size in [1, 255, 256, 65_535, 65_536, 1 << 20, MAX_BLOCK_SIZE - 1, MAX_BLOCK_SIZE] {
                for (kind, mask, content_size, body_size) in [
                    (Kind::Block, 0, size, 1),
                    (Kind::LastBlock, Header::MAX_MASK, size, size + 1),
                    (Kind::End, 0, 0, size),
                ] {
                    let header =
                        Header { kind, mask, content_offset, content_size, body_size, checksum: 7 };
                    let bytes = header.to_bytes();
                    assert_eq!(Header::parse(&bytes, 0).unwrap(), header);
                    for cut in 0..bytes.len() {
                        let asked = Header::size_from(&bytes[..cut]);
                        assert!(cut < asked && asked <= bytes.len(), "{header:?} cut at {cut}");
                    }
                }
            }
        }
    }
}
