//! Links a block to the one before without being asked, where that clearly pays.
//!
//! Each block is first coded alone. Only if a glance and then a search show that much of what it cost
//! lies in the tail of the block before is it coded again, as a script. A block's thread does all that,
//! and the verdict rests on those two blocks alone, so threads neither wait nor change the archive.

use std::mem;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};

use super::cut::Then;
use super::pipeline::lock;
use crate::error::Result;
use crate::frame::{Buffer, Header, Link, Packer, Piece, Place, Window};
use crate::history::{self, BRIDGE_WINDOW, Repeat};
use crate::model::Settings;

/// A bridge must save one byte in this many, which keeps noise within 5% of a window that is never cut.
const WORTH_DEPENDING: usize = 32;
/// And this many bytes. zstd spends more than that on a block's worth of nothing but repeats.
const LEAST_GAIN: usize = 128;
/// The probes that fall in the least that is worth having. Half of them must find it.
const PROBES: usize = 6;
/// The cost of repeated bytes is judged from up to so many slices of this length: a few per cent of a block.
const SLICES: usize = 16;
const SLICE: usize = 4 << 10;

/// What a block may be repeated from.
struct Tail {
    bytes: Arc<Mutex<Bytes>>,
    mark: u32,
}

/// A tail is copied only if its block is done before the next, which spares two threads 4 MiB.
enum Bytes {
    /// The buffer of a block that is being coded, and the block's length.
    Lent(Arc<Buffer>, usize),
    Copied(Vec<u8>),
}

impl Bytes {
    fn copied(content: &[u8], spares: &Spares) -> Self {
        let mut bytes = lock(&spares.0).pop().unwrap_or_default();
        content[content.len() - BRIDGE_WINDOW..].clone_into(&mut bytes);
        Self::Copied(bytes)
    }

    fn get(&self) -> &[u8] {
        match self {
            Self::Lent(buffer, length) => &buffer[length - BRIDGE_WINDOW..*length],
            Self::Copied(bytes) => bytes,
        }
    }
}

/// The buffers of tails that have been used. There is at most one more than there are threads.
#[derive(Default)]
pub(super) struct Spares(Mutex<Vec<Vec<u8>>>);

/// Gives each block of a frame its ends of the bridges, in order.
#[derive(Default)]
pub(super) struct Chain {
    /// The lock only keeps encoders `Sync`.
    last: Option<Mutex<Receiver<Tail>>>,
}

impl Chain {
    /// Whether the next block could repeat the last.
    pub fn is_open(&self) -> bool {
        self.last.is_some()
    }

    /// The ends for the next block, if it has a neighbour. One that a flush has cut short has none.
    pub fn next(&mut self, place: &Place, then: Then) -> Option<Ends> {
        let before = self.last.take().and_then(|last| last.into_inner().ok());
        let (after, next) = (then == Then::More).then(|| sync_channel(1)).unzip();
        self.last = next.map(Mutex::new);
        let is_free = place.window.is_none() && (before.is_some() || after.is_some());
        is_free.then_some(Ends { before, after })
    }
}

/// Where a block gets the tail of the one before, and leaves its own.
pub(super) struct Ends {
    before: Option<Receiver<Tail>>,
    after: Option<SyncSender<Tail>>,
}

impl Ends {
    /// Whether the next block may repeat this one.
    pub fn leads_on(&self) -> bool {
        self.after.is_some()
    }

    /// Appends the record of a block, which is linked if it repeats the one before.
    pub fn pack(
        self,
        (packer, buffer, spares): (&mut Packer, &mut Buffer, &Spares),
        (mut piece, place): (Piece<impl Window>, Place),
        settings: Settings,
        out: &mut Vec<u8>,
    ) -> Result<Header> {
        let alone =
            pack_alone(self.after, (packer, buffer, spares), (&mut piece, place), settings, out)?;
        let Some(tail) = self.before.and_then(|before| before.recv().ok()) else {
            return Ok(alone);
        };
        let worth = (alone.body_size / WORTH_DEPENDING).max(LEAST_GAIN);
        let found = match alone.body_size > worth {
            true => {
                search(packer, (lock(&tail.bytes).get(), piece.open(buffer)?), worth, settings)?
            }
            false => None,
        };
        let Some(repeats) = found else {
            if let Bytes::Copied(bytes) = &mut *lock(&tail.bytes) {
                lock(&spares.0).push(mem::take(bytes));
            }
            return Ok(alone);
        };
        // The second try needs the memory of the tail, and what longer records have touched.
        drop(tail.bytes);
        out.shrink_to_fit();
        let block = (Header { window: Some(BRIDGE_WINDOW), ..alone }, piece.own(buffer)?);
        let (linked, body) = packer.linked(block, (&repeats, tail.mark), settings)?;
        if linked.body_size + worth > alone.body_size {
            return Ok(alone);
        }
        out.truncate(out.len() - alone.record_size());
        out.extend_from_slice(&linked.to_bytes());
        out.extend_from_slice(&body);
        Ok(linked)
    }
}

/// Appends the record of a block that is not linked, and meanwhile offers its tail to the one `after`.
fn pack_alone(
    after: Option<SyncSender<Tail>>,
    (packer, buffer, spares): (&mut Packer, &mut Buffer, &Spares),
    (piece, place): (&mut Piece<impl Window>, Place),
    settings: Settings,
    out: &mut Vec<u8>,
) -> Result<Header> {
    let is_in_buffer = piece.keep_open(buffer)?.as_ptr() == buffer.as_ptr();
    let lent = is_in_buffer.then(|| Arc::new(mem::take(buffer)));
    let content = match &lent {
        Some(lent) => &lent[..piece.len],
        None => piece.open(buffer)?,
    };
    let checksum = crc32fast::hash(content);
    let offered = after.map(|after| {
        let bytes = Arc::new(Mutex::new(match &lent {
            Some(lent) => Bytes::Lent(Arc::clone(lent), content.len()),
            None => Bytes::copied(content, spares),
        }));
        let range = place.content_offset..place.content_offset + content.len() as u64;
        // No block waits for it if the frame has failed.
        let _ =
            after.send(Tail { bytes: Arc::clone(&bytes), mark: history::mark(&range, checksum) });
        bytes
    });
    let link = Link { checksum: Some(checksum), ..Link::NONE };
    let header = packer.block(content, link, place, settings, out)?;
    if let Some(bytes) = offered.filter(|_| is_in_buffer) {
        let is_wanted = Arc::strong_count(&bytes) > 1;
        *lock(&bytes) =
            if is_wanted { Bytes::copied(content, spares) } else { Bytes::Copied(Vec::new()) };
    }
    if let Some(lent) = lent {
        *buffer = Arc::into_inner(lent).expect("its tail has been taken back");
    }
    Ok(header)
}

/// The repeats in `content`, if those from the `tail` seem to save so many bytes as are `worth` having.
fn search(
    packer: &mut Packer,
    (tail, content): (&[u8], &[u8]),
    worth: usize,
    settings: Settings,
) -> Result<Option<Vec<Repeat>>> {
    let mut promises = |(repeats, bytes): (&[Repeat], usize), gain: usize| -> Result<bool> {
        // No byte costs more than a byte.
        let sample = if bytes < gain { Vec::new() } else { sample(content, repeats) };
        Ok(!sample.is_empty()
            && packer.measure(&sample, settings)? as u64 * bytes as u64
                >= gain as u64 * sample.len() as u64)
    };
    let (some, bytes) = history::sample_after(tail, content, worth / PROBES);
    if !promises((&some, bytes), worth / 2)? {
        return Ok(None);
    }
    let repeats = history::find_after(tail, content, settings.kernel);
    Ok(promises((&repeats, inherited(&repeats)), worth)?.then_some(repeats))
}

/// How many bytes the `repeats` take from the block before.
fn inherited(repeats: &[Repeat]) -> usize {
    repeats.iter().map(|repeat| repeat.inherited().len()).sum()
}

/// Slices from across those bytes.
fn sample(content: &[u8], repeats: &[Repeat]) -> Vec<u8> {
    let period = (inherited(repeats) / SLICES).max(SLICE);
    let (mut sample, mut passed) = (Vec::new(), 0);
    for mut bytes in repeats.iter().map(|repeat| &content[repeat.inherited()]) {
        while let Some(part) = bytes.split_off(..bytes.len().min(period - passed % period))
            && !part.is_empty()
        {
            sample
                .extend_from_slice(&part[..part.len().min(SLICE.saturating_sub(passed % period))]);
            passed += part.len();
        }
    }
    sample
}
