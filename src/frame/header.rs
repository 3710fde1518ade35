//! The header of a frame, and of each record in it.

use std::ops::Range;
use std::sync::LazyLock;

use arrayvec::ArrayVec;
use memchr::memmem::Finder;

use super::number::{MAX_VARINT_SIZE, put_size, put_varint, take_size, take_varint, varint_end};
use crate::error::{Error, Result};
use crate::history::{MAX_WINDOW, Seed, mark};
use crate::model;

/// The magic number and the format version.
pub(crate) const FRAME_HEADER: [u8; 5] = *b"\xd2RNZ\x01";
const MAGIC_SIZE: usize = 4;

/// The most content in a block, and the longest index.
pub(crate) const MAX_BLOCK_SIZE: usize = 1 << 24;
/// The most that the records of a block take, its sequels included.
pub(crate) const MAX_RECORDS_SIZE: usize = 2 * MAX_BLOCK_SIZE;
/// The most by which a body exceeds its block.
pub(super) const MAX_EXPANSION: usize = 1;
const _: () =
    assert!(MAX_BLOCK_SIZE == crate::node::MAX_BLOCK_SIZE && MAX_EXPANSION == model::MAX_EXPANSION);

/// Starts every record but a sequel. Neither byte occurs in UTF-8, and both are rare elsewhere.
const MARKER: [u8; 2] = [0xf9, 0xc1];
const MASK_BITS: u8 = 0x0f;
const LAST_FLAG: u8 = 0x10;
const END_FLAG: u8 = 0x20;
const LINKED_FLAG: u8 = 0x40;
const RESERVED_FLAG: u8 = 0x80;
/// The marker and the flags.
const PREFIX_SIZE: usize = 3;
const CHECKSUM_SIZE: usize = 4;
const CHECK_SIZE: usize = 2;
/// The most bytes up to the first check, with which the header ends unless it is linked.
const MAX_PLAIN_SIZE: usize = PREFIX_SIZE + MAX_VARINT_SIZE + 4 + 4 + CHECKSUM_SIZE + CHECK_SIZE;
/// A sequel's first number holds its mask from this bit up, so that the usual 0 takes no room.
const SEQUEL_MASK_SHIFT: u32 = 26;
const INVALID: &str = "a record's header is invalid";
const TOO_LONG: &str = "a record claims more than the limit of 16 MiB";
const EXPANDED: &str = "a block's body is longer than its content allows";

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
    /// More of a linked block, after a flush. Its checksum carries on from the one `before`.
    Sequel {
        before: u32,
    },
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
    /// The CRC-32 of the block's content so far, or in an end record of the frame's.
    pub checksum: u32,
    /// How far back the record may repeat from, if its block is linked.
    pub window: Option<usize>,
}

impl Header {
    pub const MAX_SIZE: usize = MAX_PLAIN_SIZE + 5 + CHECK_SIZE;
    pub const MAX_MASK: u8 = MASK_BITS;

    /// A frame's only block says all that an end record would, so none follows it.
    pub fn ends_frame(&self) -> bool {
        self.kind == Kind::End || (self.kind == Kind::LastBlock && self.content_offset == 0)
    }

    pub fn is_sequel(&self) -> bool {
        matches!(self.kind, Kind::Sequel { .. })
    }

    pub fn may_have_sequel(&self) -> bool {
        self.window.is_some() && self.kind != Kind::LastBlock
    }

    /// The header of a sequel to this record, but for its body and its checksum.
    pub fn sequel(&self, content_size: usize) -> Self {
        let (kind, content_offset) = (Kind::Sequel { before: self.checksum }, self.content_end());
        Self { kind, mask: 0, content_offset, content_size, ..*self }
    }

    /// The checksum of its block's content before it.
    fn checksum_before(&self) -> u32 {
        if let Kind::Sequel { before } = self.kind { before } else { 0 }
    }

    /// The checksum that the record has if it holds `content`.
    pub fn checksum_of(&self, content: &[u8]) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum_before());
        hasher.update(content);
        hasher.finalize()
    }

    pub fn verify(&self, content: &[u8]) -> Result<()> {
        Error::unless_equal(self.checksum, self.checksum_of(content))
    }

    /// What ties a proof to this record.
    pub fn seed(&self) -> Seed {
        [mark(&self.content(), self.checksum), self.checksum_before()]
    }

    /// Where its content lies in the frame's.
    pub fn content(&self) -> Range<u64> {
        self.content_offset..self.content_end()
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
        let mut out = ArrayVec::new();
        let flags = match self.kind {
            Kind::Block => 0,
            Kind::LastBlock => LAST_FLAG,
            Kind::End => END_FLAG,
            Kind::Sequel { .. } => {
                let mask = u64::from(self.mask) << SEQUEL_MASK_SHIFT;
                put_varint(mask | (self.body_size as u64) << 1, &mut out);
                put_varint(self.content_size as u64, &mut out);
                out.extend(self.checksum.to_le_bytes());
                return out;
            }
        };
        out.extend(MARKER);
        out.extend([flags | self.window.map_or(0, |_| LINKED_FLAG) | self.mask]);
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
        // It follows the check, which ranz 0.1 must find in order to ask for a newer version.
        if let Some(window) = self.window {
            put_size(window as u64, &mut out);
            out.extend(self_check(&out));
        }
        out
    }

    /// How long the header that begins with `bytes` is, or at least is if they are too few.
    /// It follows the `last` record, if that is known.
    ///
    /// Readers ask until they have that many, and so never read past a frame.
    pub(super) fn size_from(bytes: &[u8], last: Option<&Self>) -> usize {
        let size = if starts_sequel(bytes, last) {
            varint_end(bytes, varint_end(bytes, 0)) + CHECKSUM_SIZE
        } else if bytes.get(MARKER.len()).is_some_and(|&flags| is_linked(flags)) {
            varint_end(bytes, plain_size(bytes)) + CHECK_SIZE
        } else {
            plain_size(bytes)
        };
        size.min(Self::MAX_SIZE)
    }

    /// Parses the header that begins `bytes`, which lie at `offset` in the archive, after the `last`
    /// record if that is known.
    pub fn parse(bytes: &[u8], last: Option<&Self>, offset: u64) -> Result<Self> {
        let malformed = |reason| Error::Malformed { reason }.at(offset);
        let first = |size| {
            bytes.get(..size).ok_or(Error::Truncated { offset: offset + bytes.len() as u64 })
        };
        let checked = |size| match first(size)?.split_last_chunk() {
            Some((fields, check)) if *check == self_check(fields) => Ok(fields),
            _ => Err(malformed("a record's header fails its checksum")),
        };
        let size = Self::size_from(bytes, last);
        if let Some(last) = last.filter(|_| starts_sequel(bytes, last)) {
            return last.sequel_from_fields(first(size)?).map_err(malformed);
        }
        if !MARKER.starts_with(&bytes[..bytes.len().min(MARKER.len())]) {
            return Err(malformed("a record is due here, and none starts"));
        }
        let plain = checked(plain_size(bytes))?;
        let flags = plain[MARKER.len()];
        match flags & if is_linked(flags) { RESERVED_FLAG } else { RESERVED_FLAG | LINKED_FLAG } {
            0 => {}
            flags => return Err(Error::UnknownFlags { offset, flags }),
        }
        let mut header = Self::from_fields(&plain[MARKER.len()..]).map_err(malformed)?;
        if is_linked(flags) {
            let window = take_size(&mut &checked(size)?[plain.len() + CHECK_SIZE..]);
            let window = window.filter(|window| (1..=MAX_WINDOW as u64).contains(window));
            header.window = Some(window.ok_or_else(|| malformed(INVALID))? as usize);
        }
        Ok(header)
    }

    fn from_fields(fields: &[u8]) -> std::result::Result<Self, &'static str> {
        let (&flags, rest) = fields.split_first().ok_or(INVALID)?;
        let (mut rest, &checksum) = rest.split_last_chunk().ok_or(INVALID)?;
        let content_offset = take_size(&mut rest).ok_or(INVALID)?;
        let length = take_size(&mut rest).ok_or(INVALID)?;
        if length > MAX_BLOCK_SIZE as u64 {
            return Err(TOO_LONG);
        }
        let (kind, content_size, body_size) = if flags == END_FLAG {
            (Kind::End, 0, length as usize)
        } else if flags & END_FLAG == 0 && length > 0 {
            let stored = rest.iter().rev().fold(0, |size, &byte| size << 8 | u64::from(byte));
            if stored + 1 > length + MAX_EXPANSION as u64 {
                return Err(EXPANDED);
            }
            let kind = if flags & LAST_FLAG == 0 { Kind::Block } else { Kind::LastBlock };
            (kind, length as usize, stored as usize + 1)
        } else {
            return Err(INVALID);
        };
        let (mask, checksum) = (flags & MASK_BITS, u32::from_le_bytes(checksum));
        Ok(Self { kind, mask, content_offset, content_size, body_size, checksum, window: None })
    }

    fn sequel_from_fields(&self, fields: &[u8]) -> std::result::Result<Self, &'static str> {
        let (mut rest, &checksum) = fields.split_last_chunk().ok_or(INVALID)?;
        let first = take_varint(&mut rest).ok_or(INVALID)?;
        let length = take_varint(&mut rest).ok_or(INVALID)?;
        let (mask, body_size) = (first >> SEQUEL_MASK_SHIFT, first % (1 << SEQUEL_MASK_SHIFT) / 2);
        if mask > Self::MAX_MASK.into() || body_size == 0 || length == 0 {
            return Err(INVALID);
        } else if length > MAX_BLOCK_SIZE as u64 {
            return Err(TOO_LONG);
        } else if body_size > length + MAX_EXPANSION as u64 {
            return Err(EXPANDED);
        }
        let (mask, body_size, checksum) =
            (mask as u8, body_size as usize, u32::from_le_bytes(checksum));
        Ok(Self { mask, body_size, checksum, ..self.sequel(length as usize) })
    }

    /// The first valid header that lies wholly in `bytes`, and where it starts.
    pub fn find(bytes: &[u8]) -> Option<(usize, Self)> {
        static FINDER: LazyLock<Finder> = LazyLock::new(|| Finder::new(&MARKER));
        FINDER.find_iter(bytes).find_map(|at| Some((at, Self::parse(&bytes[at..], None, 0).ok()?)))
    }
}

/// A sequel starts with an even byte, which the marker's is not. With no byte yet, it may be one.
fn starts_sequel(bytes: &[u8], last: Option<&Header>) -> bool {
    last.is_some_and(Header::may_have_sequel) && bytes.first().is_none_or(|byte| byte % 2 == 0)
}

fn is_linked(flags: u8) -> bool {
    flags & (LINKED_FLAG | END_FLAG) == LINKED_FLAG
}

/// As [`Header::size_from`], but only to the end of the first check.
fn plain_size(bytes: &[u8]) -> usize {
    let length_start = varint_end(bytes, PREFIX_SIZE);
    let length = bytes.get(length_start..).and_then(|mut rest| take_size(&mut rest));
    let is_block = bytes.get(MARKER.len()).is_some_and(|flags| flags & END_FLAG == 0);
    let width = length.filter(|_| is_block).map_or(0, byte_width);
    (varint_end(bytes, length_start) + width + CHECKSUM_SIZE + CHECK_SIZE).min(MAX_PLAIN_SIZE)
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
                for (kind, mask, content_size, body_size, window) in [
                    (Kind::Block, 0, size, 1, None),
                    (Kind::LastBlock, Header::MAX_MASK, size, size + 1, None),
                    (Kind::Block, 0, size, size, Some(MAX_WINDOW - 1)),
                    (Kind::End, 0, 0, size, None),
                ] {
                    let checksum = 7;
                    let header = Header {
                        kind,
                        mask,
                        content_offset,
                        content_size,
                        body_size,
                        checksum,
                        window,
                    };
                    round_trip(header, None);
                    if header.may_have_sequel() {
                        round_trip(header, Some(&header));
                        round_trip(header.sequel(size), Some(&header));
                        let masked = Header { mask: Header::MAX_MASK, ..header.sequel(size) };
                        round_trip(Header { body_size: size + 1, ..masked }, Some(&header));
                    }
                }
            }
        }
    }

    fn round_trip(header: Header, last: Option<&Header>) {
        let bytes = header.to_bytes();
        assert_eq!(Header::parse(&bytes, last, 0).unwrap(), header);
        for cut in 0..bytes.len() {
            let asked = Header::size_from(&bytes[..cut], last);
            assert!(cut < asked && asked <= bytes.len(), "{header:?} cut at {cut}");
        }
    }
}
