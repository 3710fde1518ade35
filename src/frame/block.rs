//! A record, where it lies.

use std::iter;

use super::header::Header;
use crate::error::{Error, Result};

/// A record's header, and where in the archive it lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub offset: u64,
    pub header: Header,
}

impl Block {
    /// Where the record ends in the archive.
    pub fn end(&self) -> u64 {
        self.offset + self.header.record_size() as u64
    }

    pub fn header_size(&self) -> usize {
        self.header.record_size() - self.header.body_size
    }

    pub fn body_offset(&self) -> u64 {
        self.offset + self.header_size() as u64
    }

    /// This block and then its sequels, each with its body, from `bytes` that start with its header.
    /// An error ends them if the bytes hold anything else.
    pub fn with_sequels(self, bytes: &[u8]) -> impl Iterator<Item = Result<(Self, &[u8])>> {
        let end = self.offset + bytes.len() as u64;
        let from = move |offset: u64| &bytes[(offset - self.offset) as usize..];
        let with_body = move |record: Self| match record.end() <= end {
            true => Ok((record, &from(record.body_offset())[..record.header.body_size])),
            false => Err(Error::Truncated { offset: end }),
        };
        let sequel = move |last: &Self| {
            let offset = last.end();
            let header = Header::parse(from(offset), Some(&last.header), offset)?;
            let stray = Error::Malformed { reason: "a block starts inside another" };
            if header.is_sequel() {
                with_body(Self { offset, header })
            } else {
                Err(stray.at(offset))
            }
        };
        iter::successors(Some(with_body(self)), move |last| {
            last.as_ref().ok().filter(|(last, _)| last.end() < end).map(|(last, _)| sequel(last))
        })
    }
}
