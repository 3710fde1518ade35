//! Runs of zeros that need no space on disk.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};

/// The unit in which most file systems give out space.
const PAGE: usize = 4096;

/// How many zeros can be skipped at the start of `bytes`, which belong at `position`, and what must
/// then be written before the next hole. Only the ends of `bytes` can be parts of a page.
pub fn split(bytes: &[u8], position: u64) -> (usize, &[u8]) {
    let (first, rest) = bytes.split_at(bytes.len().min(position.wrapping_neg() as usize % PAGE));
    let pages = [first].into_iter().filter(|first| !first.is_empty()).chain(rest.chunks(PAGE));
    let is_zero = |page: &&[u8]| **page == [0; PAGE][..page.len()];
    let mut pages = pages.peekable();
    let zeros: usize = std::iter::from_fn(|| pages.next_if(is_zero)).map(<[u8]>::len).sum();
    let data: usize = pages.take_while(|page| !is_zero(page)).map(<[u8]>::len).sum();
    (zeros, &bytes[zeros..][..data])
}

/// Moves to `end`. A hole that `may_be_last` has to lengthen the file, as no write need follow.
pub fn skip_to(mut file: &File, end: u64, may_be_last: bool) -> io::Result<()> {
    if may_be_last {
        file.set_len(end)?;
    }
    file.seek(SeekFrom::Start(end)).map(drop)
}
