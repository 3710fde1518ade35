//! Frequency tables in few bits.
//!
//! A stream names its alphabet once. Each table then says which of those symbols it has, and gives
//! their frequencies in Golomb codes: as they are, or as differences from their neighbours or from
//! the table before.

use super::bits::{BitReader, BitWriter, ensure, golomb_bits};
use super::cost::floor_log2;
use crate::error::{Error, Result};
use crate::kernel::Kernel;
use crate::rans::PRECISION;

/// Frequencies by symbol, which sum to a power of two.
pub(super) type Frequencies = [u32; 256];

const PRECISION_BITS: u32 = 4;
const PREDICTOR_BITS: u32 = 2;
const SPREAD_BITS: u32 = 4;
const RUN_COUNT_ORDER: u32 = 1;

/// What a frequency is expected to be.
#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    /// Nothing, as in text.
    Nothing,
    /// The mean of the two before it, as in measurements.
    Neighbours,
    /// What it was in the table before, as in data that drifts.
    Earlier,
}

impl Predictor {
    const ALL: [Self; 3] = [Self::Nothing, Self::Neighbours, Self::Earlier];

    #[inline(always)]
    fn predict(self, neighbours: [u32; 2], earlier: u32, precision: u32) -> u32 {
        match self {
            Self::Nothing => 0,
            Self::Neighbours => (neighbours[0] + neighbours[1]) / 2,
            Self::Earlier => earlier >> (PRECISION - precision),
        }
    }

    /// The Golomb order. Sampling error grows with the square root of a count.
    #[inline(always)]
    fn order(self, prediction: u32, spread: u32) -> u32 {
        match self {
            Self::Nothing => spread,
            _ => (floor_log2(prediction + 1) + spread).saturating_sub(4) / 2,
        }
    }
}

/// Numbers the frequencies from 1 up by their distance from the prediction, lower ones first.
#[inline(always)]
fn fold(frequency: u32, prediction: u32) -> u32 {
    let below = prediction.saturating_sub(1);
    let value = frequency - 1;
    if value > 2 * below {
        value
    } else if value >= below {
        2 * (value - below)
    } else {
        2 * (below - value) - 1
    }
}

fn unfold(code: u32, prediction: u32) -> u32 {
    let below = prediction.saturating_sub(1);
    let near = if code.is_multiple_of(2) {
        below + code / 2
    } else {
        below.wrapping_sub(code.div_ceil(2))
    };
    1 + if code > 2 * below { code } else { near }
}

/// What the tables of one stream share.
pub(super) struct TableCode {
    alphabet: Vec<u8>,
    /// The table before, scaled to 4096, by place in the alphabet.
    earlier: [u32; 256],
}

impl TableCode {
    /// Writes the alphabet: the symbols that any table of the stream has.
    pub fn write_alphabet(is_used: &[bool; 256], out: &mut BitWriter) -> Self {
        write_flags(is_used, out);
        Self::with_alphabet(is_used)
    }

    pub fn read_alphabet(input: &mut BitReader) -> Result<Self> {
        let mut is_used = [false; 256];
        read_flags(input, &mut is_used)?;
        Ok(Self::with_alphabet(&is_used))
    }

    fn with_alphabet(is_used: &[bool; 256]) -> Self {
        let mut alphabet = Vec::with_capacity(256);
        alphabet.extend((0..=u8::MAX).filter(|&symbol| is_used[usize::from(symbol)]));
        Self { alphabet, earlier: [0; 256] }
    }

    /// Writes a table of two or more symbols that sums to `2^precision`.
    pub fn write(
        &mut self,
        frequencies: &Frequencies,
        precision: u32,
        kernel: Kernel,
        out: &mut BitWriter,
    ) {
        // The present frequencies follow two zeros, which stand as the first one's neighbours.
        let (mut present, mut earlier, mut is_absent) = ([0; 258], [0; 256], [false; 256]);
        let mut count = 0;
        for (place, &symbol) in self.alphabet.iter().enumerate() {
            let frequency = frequencies[usize::from(symbol)];
            (present[count + 2], earlier[count]) = (frequency, self.earlier[place]);
            is_absent[place] = frequency == 0;
            count += usize::from(frequency > 0);
            self.earlier[place] = frequency << (PRECISION - precision);
        }
        // The last frequency is what the others leave.
        let (present, earlier) = (&present[..count + 1], &earlier[..count - 1]);
        let plan = |predictor| Plan::new(predictor, present, earlier, precision, kernel);
        let mut best = plan(Predictor::Nothing);
        for predictor in [Predictor::Neighbours, Predictor::Earlier] {
            let other = plan(predictor);
            if other.bits < best.bits {
                best = other;
            }
        }
        out.put(precision, PRECISION_BITS);
        out.put(best.predictor as u32, PREDICTOR_BITS);
        out.put(best.spread, SPREAD_BITS);
        write_flags(&is_absent[..self.alphabet.len()], out);
        for (&code, &prediction) in best.codes.iter().zip(&best.predictions).take(earlier.len()) {
            out.put_golomb(code, best.predictor.order(prediction, best.spread));
        }
    }

    /// Reads a table, scaled to 4096, and the precision that it was written at.
    pub fn read(&mut self, input: &mut BitReader) -> Result<(Frequencies, u32)> {
        let precision = input.get(PRECISION_BITS);
        ensure((1..=PRECISION).contains(&precision), "a table's precision is not from 1 to 12")?;
        let value = input.get(PREDICTOR_BITS);
        let predictor = *Predictor::ALL
            .get(value as usize)
            .ok_or(Error::ReservedValue { field: "table predictor", value })?;
        let spread = input.get(SPREAD_BITS);
        let mut is_absent = [false; 256];
        read_flags(input, &mut is_absent[..self.alphabet.len()])?;
        let (mut places, mut count) = ([0u8; 256], 0);
        for (place, &is_absent) in is_absent[..self.alphabet.len()].iter().enumerate() {
            places[count] = place as u8;
            count += usize::from(!is_absent);
        }
        ensure(count >= 2, "a table has fewer than two symbols")?;

        let earlier = std::mem::replace(&mut self.earlier, [0; 256]);
        let (mut frequencies, mut neighbours, mut left) = ([0; 256], [0; 2], 1 << precision);
        for (rank, &place) in places[..count].iter().enumerate() {
            let place = usize::from(place);
            let mut frequency = left;
            if rank + 1 < count {
                let prediction = predictor.predict(neighbours, earlier[place], precision);
                frequency =
                    unfold(input.get_golomb(predictor.order(prediction, spread))?, prediction);
                ensure(frequency < left, "a table's frequencies exceed its total")?;
            }
            left -= frequency;
            neighbours = [neighbours[1], frequency];
            self.earlier[place] = frequency << (PRECISION - precision);
            frequencies[usize::from(self.alphabet[place])] = self.earlier[place];
        }
        Ok((frequencies, precision))
    }
}

/// A table's frequencies under one predictor, at the spread that suits them.
struct Plan {
    predictor: Predictor,
    spread: u32,
    predictions: [u32; 256],
    codes: [u32; 256],
    bits: u32,
}

impl Plan {
    #[inline(always)]
    fn new(
        predictor: Predictor,
        present: &[u32],
        earlier: &[u32],
        precision: u32,
        kernel: Kernel,
    ) -> Self {
        let mut plan =
            Self { predictor, spread: 0, predictions: [0; 256], codes: [0; 256], bits: u32::MAX };
        let count = earlier.len();
        let (predictions, codes) = (&mut plan.predictions[..count], &mut plan.codes[..count]);
        let (present, next, last) =
            (&present[..count], &present[1..][..count], &present[2..][..count]);
        kernel.vectorise(
            #[inline(always)]
            || {
                for at in 0..count {
                    predictions[at] =
                        predictor.predict([present[at], next[at]], earlier[at], precision);
                    codes[at] = fold(last[at], predictions[at]);
                }
                // The cost falls and then rises with the spread, apart from rounding.
                let step = if predictor == Predictor::Nothing { 1 } else { 2 };
                for spread in (0..1 << SPREAD_BITS).step_by(step) {
                    let mut bits = 0;
                    for at in 0..count {
                        bits += golomb_bits(codes[at], predictor.order(predictions[at], spread));
                    }
                    if bits > plan.bits {
                        break;
                    }
                    (plan.spread, plan.bits) = (spread, bits);
                }
            },
        );
        plan
    }
}

/// Writes where the flags change, starting from false: how often, and then each distance.
pub(crate) fn write_flags(flags: &[bool], out: &mut BitWriter) {
    let (mut changes, mut count, mut before) = ([0; 257], 0, false);
    for (place, &flag) in (0..).zip(flags) {
        changes[count] = place;
        count += usize::from(flag != before);
        before = flag;
    }
    out.put_golomb(count as u32, RUN_COUNT_ORDER);
    let mut earliest = 0;
    for &place in &changes[..count] {
        out.put_golomb(place - earliest, 0);
        earliest = place + 1;
    }
}

/// Reads what [`write_flags`] wrote into `flags`, which start false.
pub(crate) fn read_flags(input: &mut BitReader, flags: &mut [bool]) -> Result<()> {
    let mut earliest = 0;
    for _ in 0..input.get_golomb(RUN_COUNT_ORDER)? {
        let place = earliest + input.get_golomb(0)? as usize;
        ensure(place < flags.len(), "a set of symbols runs past its end")?;
        flags[place] = true;
        earliest = place + 1;
    }
    let mut flag = false;
    for change in flags {
        flag ^= *change;
        *change = flag;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::normalise::normalise;

    #[test]
    fn series_of_tables_read_back() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..300 {
            let (last, mut bytes, mut tables) = (random.usize(1..256), Vec::new(), Vec::new());
            let mut out = BitWriter::new(&mut bytes);
            let mut code =
                TableCode::write_alphabet(&std::array::from_fn(|at| at <= last), &mut out);
            let mut counts = [0; 256];
            for _ in 0..6 {
                let (floor, range) = (random.u64(..2) * 500, 1 << random.u32(1..12));
                for count in &mut counts[..=last] {
                    *count = *count * random.u64(..2) + floor + random.u64(..range);
                }
                (counts[0], counts[last]) = (counts[0] + 1, counts[last] + 1);
                let precision = random.u32((last + 1).next_power_of_two().ilog2()..=PRECISION);
                let table: Frequencies =
                    normalise(&counts, 1 << precision).unwrap().try_into().unwrap();
                code.write(&table, precision, Kernel::best(), &mut out);
                tables
                    .push((table.map(|frequency| frequency << (PRECISION - precision)), precision));
            }
            out.align();
            let mut input = BitReader::new(&bytes);
            let mut code = TableCode::read_alphabet(&mut input).unwrap();
            for table in tables {
                assert_eq!(code.read(&mut input).unwrap(), table);
            }
            assert!(input.finish().unwrap().is_empty());
        }
    }
}
