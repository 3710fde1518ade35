//! Writes a stream from its segments.

use super::bits::{BitWriter, put_length};
use super::segment::Segment;
use super::table_code::{Frequencies, TableCode};
use super::{CARGO_ORDER, LANES_BITS, SEGMENT_ORDER, SEGMENT_UNIT, cargo_lanes, cost};
use crate::arch::Kernel;
use crate::error::Result;
use crate::normalise::{Normaliser, Workspace};
use crate::rans::{self, Lanes, Table};
use crate::symbols::ByteSet;
use crate::symbols::PRECISION;

/// The trade between size and speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    /// Tables that sum to 4096, and a tenth of a per cent spent on lanes.
    Fastest,
    /// Coarser tables where they pay, and about half as much spent on lanes.
    Balanced,
    /// The same, but a few thousand symbols get enough lanes for a vector.
    Wide,
    /// Few lanes, and even near-noise is coded.
    Smallest,
}

impl Style {
    /// The lanes for `symbols` that code to about `size` bytes.
    pub fn lanes(self, symbols: usize, size: usize) -> Lanes {
        let balanced = (size / 128).min(24) + size / 2048 + symbols / 8192;
        let budget = match self {
            Self::Fastest => (size / 48).min(96) + size / 1024,
            Self::Balanced => balanced,
            Self::Wide if symbols >= SHORTEST_FOR_64_LANES => balanced.max(price_of(64)),
            Self::Wide => balanced.max((symbols / 96).min(price_of(32))),
            Self::Smallest => (size / 256).min(12) + size / 8192 + symbols / 16_384,
        };
        // Fewer than four lanes leave even a scalar decoder waiting.
        let least = match symbols {
            ..256 => 1,
            _ if symbols < 384 || self == Self::Smallest => 2,
            _ => 4,
        };
        // A lane wastes three bytes, or little over one if it carries cargo, which has its price.
        let with_cargo = budget.saturating_sub(CARGO_OVERHEAD) * 8 / 9;
        Lanes::at_most((budget / 3).max(with_cargo).max(least))
    }

    /// Whether coding saves too little to be worth its time.
    fn is_noise(self, segment: &Segment) -> bool {
        let stored = 8 * segment.length as u64;
        let least_gain = match self {
            Self::Fastest => stored / 1024,
            Self::Balanced | Self::Wide => stored / 256,
            Self::Smallest => stored / 16_384,
        };
        segment.cost + least_gain >= stored
    }
}

/// About what the cargo's own states and its length take.
const CARGO_OVERHEAD: usize = 18;
/// With 32 lanes a vector kernel still waits for its look-ups. From here, twice as many cost a byte
/// in a thousand symbols.
const SHORTEST_FOR_64_LANES: usize = 32 << 10;

/// The bytes that so many `lanes` waste when they carry cargo.
fn price_of(lanes: usize) -> usize {
    CARGO_OVERHEAD + lanes * 9 / 8
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Stored,
    Constant,
    Coded,
}

impl Kind {
    pub fn of(segment: &Segment, style: Style) -> Self {
        if segment.counts.contains(&(segment.length as u32)) {
            Self::Constant
        } else if style.is_noise(segment) {
            Self::Stored
        } else {
            Self::Coded
        }
    }
}

/// A segment in its place in the stream.
struct Entry<'a> {
    segment: &'a Segment,
    symbols: &'a [u8],
    kind: Kind,
    /// Whether another segment of the same part follows.
    has_next: bool,
}

/// The table at this precision, or at the next finer one where a heuristic has none.
pub(super) fn normalise(
    segment: &Segment,
    precision: u32,
    normaliser: Normaliser,
    workspace: &mut Workspace,
) -> Result<(Frequencies, u32)> {
    let (counts, mut frequencies) = (segment.counts.map(u64::from), [0; 256]);
    match normaliser.normalise_into(&counts, 1 << precision, &mut frequencies, workspace) {
        Err(_) if precision < PRECISION => normalise(segment, precision + 1, normaliser, workspace),
        outcome => outcome.map(|()| (frequencies, precision)),
    }
}

/// Writes streams, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct Encoder {
    workspace: Workspace,
    main: rans::Encoder,
    cargo: rans::Encoder,
    header: Vec<u8>,
    tables: Vec<Table>,
}

impl Encoder {
    /// Whether a stream of these segments would hold nothing but stored bytes.
    pub fn would_store(segments: &[Segment], style: Style) -> bool {
        segments.iter().all(|segment| style.is_noise(segment))
    }

    /// About how many bits a stream of these segments takes, its lanes included.
    pub fn estimate(segments: &[Segment], style: Style) -> u64 {
        let (mut bits, mut coded_bits, mut symbols) = (0, 0, 0);
        for segment in segments {
            match Kind::of(segment, style) {
                Kind::Stored => bits += 8 * segment.length as u64,
                Kind::Constant => bits += 16,
                Kind::Coded => {
                    (coded_bits, symbols) = (coded_bits + segment.cost, symbols + segment.length)
                }
            }
        }
        let lanes =
            if symbols == 0 { 0 } else { style.lanes(symbols, coded_bits as usize / 8).count() };
        bits + coded_bits + 8 * (3 * lanes).min(lanes + CARGO_OVERHEAD) as u64
    }

    /// Appends the stream of `data`, whose consecutive parts are each a series of segments.
    pub fn encode(
        &mut self,
        data: &[u8],
        parts: &[&[Segment]],
        (style, normaliser, kernel): (Style, Normaliser, Kernel),
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let mut rest = data;
        let mut entries = Vec::new();
        for part in parts {
            for (number, segment) in (1..).zip(*part) {
                let symbols;
                (symbols, rest) = rest.split_at(segment.length);
                let kind = Kind::of(segment, style);
                entries.push(Entry { segment, symbols, kind, has_next: number < part.len() });
            }
        }
        let coded: Vec<_> = entries.iter().filter(|entry| entry.kind == Kind::Coded).collect();
        let used = coded.iter().fold(ByteSet::EMPTY, |used, entry| {
            used.union(ByteSet::of_nonzero(&entry.segment.counts))
        });

        self.header.clear();
        self.tables.clear();
        self.tables.reserve_exact(coded.len());
        let mut header = BitWriter::new(&mut self.header);
        let mut table_code = TableCode::write_alphabet(used, &mut header);
        for &Entry { segment, symbols, kind, has_next } in &entries {
            header.put_flag(has_next);
            if has_next {
                header.put_golomb((segment.length / SEGMENT_UNIT - 1) as u32, SEGMENT_ORDER);
            }
            header.put_flag(kind == Kind::Coded);
            match kind {
                Kind::Stored => {
                    header.put_flag(false);
                    header.align().extend_from_slice(symbols);
                }
                Kind::Constant => {
                    header.put_flag(true);
                    header.put(symbols[0].into(), 8);
                }
                Kind::Coded => {
                    let precision = match style {
                        Style::Fastest => PRECISION,
                        _ => cost::best_precision(&segment.counts, PRECISION, kernel).0,
                    };
                    let (frequencies, precision) =
                        normalise(segment, precision, normaliser, &mut self.workspace)?;
                    table_code.write(&frequencies, precision, kernel, &mut header);
                    self.tables.push(table_code.table.clone());
                }
            }
        }
        header.align();
        put_length(out, self.header.len());
        out.extend_from_slice(&self.header);

        self.encode_payload(&coded, style, kernel, out);
        Ok(())
    }

    /// Appends the rANS stream of the coded segments, whose tables are ready.
    fn encode_payload(
        &mut self,
        coded: &[&Entry],
        style: Style,
        kernel: Kernel,
        out: &mut Vec<u8>,
    ) {
        let mut fields = BitWriter::new(out);
        let Some(carrier) = (0..coded.len()).max_by_key(|&at| coded[at].segment.cost) else {
            fields.put(0, LANES_BITS);
            fields.align();
            return;
        };
        let symbols = coded.iter().map(|entry| entry.symbols.len()).sum();
        let bits: u64 = coded.iter().map(|entry| entry.segment.cost).sum();
        let lanes = style.lanes(symbols, (bits / 8) as usize);
        let mut segments: Vec<_> =
            self.tables.iter().zip(coded.iter().map(|entry| entry.symbols)).collect();

        // The end of the dearest segment fills the first states. It decodes slowly, hence the cap.
        let (table, carried) = segments[carrier];
        let room = if lanes.count() >= 16 { 2 * lanes.count() } else { 0 };
        let room_bits = 8 * room.saturating_sub(CARGO_OVERHEAD) as u64;
        let fitting = (room_bits * carried.len() as u64 / coded[carrier].segment.cost) as usize;
        let mut count = fitting.min(carried.len()).min(symbols / 32);
        let mut cargo: &[u8] = &[];
        while count > 0 {
            let (kept, tail) = carried.split_at(carried.len() - count);
            cargo = self.cargo.encode_with_cargo(kernel, cargo_lanes(), &[(table, tail)], &[]);
            if cargo.len() <= room {
                segments[carrier].1 = kept;
                break;
            }
            (count, cargo) = (count * (room - room / 32) / cargo.len(), &[]);
        }

        fields.put(lanes.count().ilog2() + 1, LANES_BITS);
        fields.put_flag(count > 0);
        if count > 0 {
            fields.put_golomb(carrier as u32, 0);
            fields.put_golomb(count as u32, CARGO_ORDER);
        }
        fields
            .align()
            .extend_from_slice(self.main.encode_with_cargo(kernel, lanes, &segments, cargo));
    }
}
