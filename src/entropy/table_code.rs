//! Frequency tables in few bits.
//!
//! A stream names its alphabet once. Each table then says which of those symbols it has, and gives
//! their frequencies in Golomb codes: as they are, or as differences from their neighbours or from
//! the table before.

use std::hint::select_unpredictable;

use super::bits::{BitReader, BitWriter, ensure, golomb_bits};
use super::cost::floor_log2;
use super::set_code::{read_set, write_set};
use crate::arch::Kernel;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::symbols::ByteSet;
use crate::symbols::{PRECISION, Table};

/// Frequencies by symbol, which sum to a power of two.
pub(super) type Frequencies = [u32; 256];

const PRECISION_BITS: u32 = 4;
const PREDICTOR_BITS: u32 = 2;
const SPREAD_BITS: u32 = 4;
/// Frequencies that are priced at a time: a register of the widest kernel.
const ROW: usize = 16;

/// What a decoder is charged to read a table of so many `symbols`, and to spread it over its slots.
pub(crate) const fn table_steps(symbols: usize, precision: u32) -> u64 {
    512 + 12 * symbols as u64 + (1 << precision) / 4
}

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
        self.order_of(floor_log2(prediction + 1), spread)
    }

    /// The same, from the logarithm of one more than the prediction.
    #[inline(always)]
    fn order_of(self, log: u32, spread: u32) -> u32 {
        match self {
            Self::Nothing => spread,
            _ => (log + spread).saturating_sub(4) / 2,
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

#[inline(always)]
fn unfold(code: u32, prediction: u32) -> u32 {
    let below = prediction.saturating_sub(1);
    // Odd codes count downwards: complementing half of one gives minus its half rounded up.
    let near = below.wrapping_add((code / 2) ^ (code % 2).wrapping_neg());
    1 + select_unpredictable(code > 2 * below, code, near)
}

/// What the tables of one stream share.
pub(super) struct TableCode {
    /// The symbol at each of the first `size` places.
    alphabet: [u8; 256],
    size: usize,
    /// The table last written or read.
    pub table: Table,
}

impl TableCode {
    /// Writes the alphabet: the symbols that any table of the stream has.
    pub fn write_alphabet(used: ByteSet, out: &mut BitWriter) -> Self {
        write_set(used, 256, out);
        Self::with_alphabet(used)
    }

    #[inline(always)]
    pub fn read_alphabet(input: &mut BitReader) -> Result<Self> {
        Ok(Self::with_alphabet(read_set(input, 256)?))
    }

    #[inline(always)]
    fn with_alphabet(used: ByteSet) -> Self {
        let mut alphabet = [0; 256];
        alphabet.iter_mut().zip(used.iter()).for_each(|(place, symbol)| *place = symbol);
        Self { alphabet, size: used.len(), table: Table::EMPTY }
    }

    #[inline(always)]
    fn earlier(&self, symbol: u8) -> u32 {
        self.table.frequencies[usize::from(symbol)].into()
    }

    /// Writes a table of two or more symbols that sums to `2^precision`.
    pub fn write(
        &mut self,
        frequencies: &Frequencies,
        precision: u32,
        kernel: Kernel,
        out: &mut BitWriter,
    ) {
        let (mut symbols, mut is_absent, mut count) = ([0; 256], [false; 256], 0);
        let mut listed = Listed { present: [0; 258], earlier: [0; 256], count: 0, precision };
        for (is_absent, &symbol) in is_absent.iter_mut().zip(&self.alphabet[..self.size]) {
            let frequency = frequencies[usize::from(symbol)];
            (listed.present[count + 2], listed.earlier[count]) = (frequency, self.earlier(symbol));
            (symbols[count], *is_absent) = (symbol, frequency == 0);
            count += usize::from(frequency > 0);
        }
        let scaled =
            listed.present[2..].iter().map(|frequency| frequency << (PRECISION - precision));
        self.table.fill(symbols[..count].iter().copied().zip(scaled));
        // The last frequency is what the others leave.
        listed.count = count - 1;

        let mut codes = Codes { predictions: [0; 256], codes: [0; 256] };
        let (predictor, spread) = kernel.vectorise(
            #[inline(always)]
            || codes.choose(&listed),
        );
        out.put(precision, PRECISION_BITS);
        out.put(predictor as u32, PREDICTOR_BITS);
        out.put(spread, SPREAD_BITS);
        write_set(ByteSet::of_nonzero(&is_absent), self.size, out);
        for (&code, &prediction) in codes.codes.iter().zip(&codes.predictions).take(listed.count) {
            out.put_golomb(code, predictor.order(prediction, spread));
        }
    }

    /// Reads the next [`Self::table`], and returns the precision that it was written at.
    pub fn read(
        &mut self,
        input: &mut BitReader,
        (kernel, budget): (Kernel, &mut Budget),
    ) -> Result<u32> {
        let precision = input.get(PRECISION_BITS);
        ensure((1..=PRECISION).contains(&precision), "a table's precision is not from 1 to 12")?;
        let value = input.get(PREDICTOR_BITS);
        let Some(&predictor) = Predictor::ALL.get(value as usize) else {
            return Err(Error::ReservedValue { field: "table predictor", value });
        };
        let spread = input.get(SPREAD_BITS);
        let (mut symbols, mut count) = (self.alphabet, self.size);
        let absent = read_set(input, self.size)?;
        if absent != ByteSet::EMPTY {
            count = 0;
            for (place, &symbol) in (0..=u8::MAX).zip(&self.alphabet[..self.size]) {
                symbols[count % 256] = symbol;
                count += usize::from(!absent.contains(place));
            }
        }
        ensure(count >= 2, "a table has fewer than two symbols")?;
        budget.spend(table_steps(count, precision))?;

        let (symbols, mut scaled, terms) = (&symbols[..count], [0; 256], (precision, spread));
        // Each predictor gets a loop of its own.
        *input = kernel.vectorise(
            #[inline(always)]
            || match predictor {
                Predictor::Nothing => {
                    self.read_all(Predictor::Nothing, terms, symbols, input.clone(), &mut scaled)
                }
                Predictor::Neighbours => {
                    self.read_all(Predictor::Neighbours, terms, symbols, input.clone(), &mut scaled)
                }
                Predictor::Earlier => {
                    self.read_all(Predictor::Earlier, terms, symbols, input.clone(), &mut scaled)
                }
            },
        )?;
        kernel.vectorise(
            #[inline(always)]
            || self.table.fill(symbols.iter().zip(&scaled).map(|(&at, &f)| (at, f.into()))),
        );
        Ok(precision)
    }

    /// Reads the `scaled` frequency of each of the `symbols`, and gives the `input` back.
    #[inline(always)]
    fn read_all<'a>(
        &self,
        predictor: Predictor,
        (precision, spread): (u32, u32),
        symbols: &[u8],
        mut input: BitReader<'a>,
        scaled: &mut [u16; 256],
    ) -> Result<BitReader<'a>> {
        let (mut neighbours, mut left, last) = ([0; 2], 1 << precision, symbols.len() - 1);
        for (scaled, &symbol) in scaled.iter_mut().zip(&symbols[..last]) {
            let prediction = predictor.predict(neighbours, self.earlier(symbol), precision);
            let frequency = unfold(
                input.get_golomb(predictor.order_of((prediction + 1).ilog2(), spread))?,
                prediction,
            );
            ensure(frequency < left, "a table's frequencies exceed its total")?;
            (left, neighbours) = (left - frequency, [neighbours[1], frequency]);
            *scaled = (frequency << (PRECISION - precision)) as u16;
        }
        scaled[last] = (left << (PRECISION - precision)) as u16;
        Ok(input)
    }
}

/// The frequencies that a table must spell out.
struct Listed {
    /// They follow two zeros, which stand as the first one's neighbours.
    present: [u32; 258],
    /// Each one's frequency in the table before.
    earlier: [u32; 256],
    count: usize,
    precision: u32,
}

/// Those frequencies under one predictor. Whole rows are worked on, so that no loop has a tail.
struct Codes {
    predictions: [u32; 256],
    codes: [u32; 256],
}

impl Codes {
    /// Takes the predictor and the spread that need the fewest bits.
    #[inline(always)]
    fn choose(&mut self, listed: &Listed) -> (Predictor, u32) {
        let nothing = self.price(Predictor::Nothing, listed);
        let neighbours = self.price(Predictor::Neighbours, listed);
        let earlier = self.price(Predictor::Earlier, listed);
        if nothing.0 <= neighbours.0.min(earlier.0) {
            self.predict(Predictor::Nothing, listed);
            (Predictor::Nothing, nothing.1)
        } else if neighbours.0 <= earlier.0 {
            self.predict(Predictor::Neighbours, listed);
            (Predictor::Neighbours, neighbours.1)
        } else {
            (Predictor::Earlier, earlier.1)
        }
    }

    #[inline(always)]
    fn predict(&mut self, predictor: Predictor, listed: &Listed) {
        let Listed { present, earlier, precision, .. } = listed;
        for row in 0..listed.count.div_ceil(ROW).min(256 / ROW) {
            for at in row * ROW..(row + 1) * ROW {
                let neighbours = [present[at], present[at + 1]];
                self.predictions[at] = predictor.predict(neighbours, earlier[at], *precision);
                self.codes[at] = fold(present[at + 2].max(1), self.predictions[at]);
            }
        }
    }

    /// The fewest bits under this predictor, and the spread that gives them.
    #[inline(always)]
    fn price(&mut self, predictor: Predictor, listed: &Listed) -> (u32, u32) {
        self.predict(predictor, listed);
        let (mut best, mut spread) = ((u32::MAX, 0), 0);
        // The cost falls and then rises with the spread, apart from rounding.
        while spread < 1 << SPREAD_BITS {
            let (mut sums, mut left) = ([0; ROW], listed.count as i32);
            let rows =
                self.codes.as_chunks::<ROW>().0.iter().zip(self.predictions.as_chunks::<ROW>().0);
            for (codes, predictions) in rows.take(listed.count.div_ceil(ROW)) {
                for at in 0..ROW {
                    let bits = golomb_bits(codes[at], predictor.order(predictions[at], spread));
                    sums[at] += if (at as i32) < left { bits } else { 0 };
                }
                left -= ROW as i32;
            }
            let bits = sums.iter().sum();
            if bits > best.0 {
                break;
            }
            best = (bits, spread);
            spread += if predictor == Predictor::Nothing { 1 } else { 2 };
        }
        best
    }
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
            let mut code = TableCode::write_alphabet(ByteSet::below(last + 1), &mut out);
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
            let (mut input, mut budget) = (BitReader::new(&bytes), Budget::default());
            let mut code = TableCode::read_alphabet(&mut input).unwrap();
            for table in tables {
                let precision = code.read(&mut input, (Kernel::best(), &mut budget)).unwrap();
                assert_eq!((code.table.frequencies(), precision), table);
            }
            assert!(input.finish().unwrap().is_empty());
        }
    }
}
