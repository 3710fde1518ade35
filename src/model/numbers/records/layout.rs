//! Settles the layout of records: their size and cut, how fields lean on each other, and their rows.

use super::cut::{Cut, Records};
use super::field::{Field, SIZES, centred};
use super::period::Periods;
use super::rows;
use super::{CLOSE_SHARE, FEWEST_RUNS, MOST_FIELDS, MOST_RIVALS, PRICING_RUNS};
use crate::arch::Kernel;
use crate::model::numbers::grid::SHORTEST_ROW;
use crate::model::numbers::{self, NUMBER_RUNS, NUMBERS_OVERHEAD, Places, Sample, coarse};
use crate::plan::Kind;
use crate::plan::tuning::GUESSING_ERROR;

/// What leaning on the field before must save, likewise.
const LEAST_LINK: u64 = 64;

pub struct Layout {
    /// The bytes before the first record.
    pub lead: usize,
    pub fields: Vec<Field>,
    /// The records in a row, if they form a grid.
    pub row: Option<usize>,
    /// About what all the data takes.
    pub bits: u64,
}

impl Layout {
    /// The best layout of `data`, unless planes would do as well.
    pub fn find(data: &[u8], periods: &Periods, kernel: Kernel) -> Option<Self> {
        let likeliest =
            |size| Cut::likeliest(Records { data, size, kernel }).into_iter().map(Cut::linked);
        let mut cuts = likeliest(periods.size);
        let first = cuts.next().filter(Cut::is_promising)?;
        let other_sizes = periods.rivals().filter(|_| first.is_smooth).flat_map(likeliest);
        let mut cuts: Vec<_> = [first.clone()].into_iter().chain(cuts).chain(other_sizes).collect();

        cuts.sort_by_key(|cut| cut.handicapped(cut.bits()));
        let least = cuts[0].bits();
        cuts.retain(|cut| cut.bits() <= least + least / CLOSE_SHARE);
        cuts.truncate(1 + MOST_RIVALS);
        if cuts.len() > 1 {
            cuts.sort_by_cached_key(|cut| {
                cut.places(0)
                    .map_or(u64::MAX, |places| cut.handicapped(cut.layout(&places, None).bits))
            });
        }
        cuts[0].best_layout()
    }

    /// An array of coarse numbers. Of all layouts, only this is as quick to find and code as planes.
    pub fn find_coarse(data: &[u8], periods: &Periods, kernel: Kernel) -> Option<Self> {
        let size = Some(periods.size).filter(|&size| size == 4 || size == 8)?;
        let records = Records { data, size, kernel };
        let places = Places::new(0, records.count(), FEWEST_RUNS)?;
        let outlook = |(lead, is_big_endian)| {
            let field = Field { size, is_big_endian, share: 0 };
            let outlooks = coarse::outlooks(
                &records.sample(&places, (lead, field), 0),
                None,
                Kind::Unknown,
                kernel,
            );
            outlooks.iter().map(|&(_, price)| (price, lead, field)).min_by_key(|best| best.0)
        };
        let kinds = (0..size).flat_map(|lead| [(lead, false), (lead, true)]);
        let (price, lead, field) = kinds.filter_map(outlook).min_by_key(|best| best.0)?;
        let bits = records.bits(price) + NUMBERS_OVERHEAD;
        Some(Self { lead, fields: vec![field], row: None, bits })
    }

    /// The grid of like numbers that best suits rows of so many bytes.
    pub fn find_grid(data: &[u8], stride: usize, kernel: Kernel) -> Option<Self> {
        let sizes = SIZES
            .into_iter()
            .filter(|&size| stride.is_multiple_of(size) && stride / size >= SHORTEST_ROW);
        let kinds = sizes.flat_map(|size| {
            (0..size).flat_map(move |lead| [(size, lead, false), (size, lead, true)])
        });
        let priced = |(size, lead, is_big_endian), runs| {
            let (records, row) = (Records { data, size, kernel }, stride / size);
            let fields = vec![Field { size, is_big_endian, share: 0 }];
            let cut = Cut { records, lead, fields, price: 0, price_by_bytes: 0, is_smooth: false };
            Some(cut.layout(&Places::new(row + 1, records.count(), runs)?, Some(row)))
        };
        // Where little else tells, numbers are wide, little-endian and aligned.
        let charge = |kind @ (size, lead, is_big_endian): (usize, usize, bool)| {
            let oddities =
                u64::from(lead > 0) + u64::from(is_big_endian) + u64::from(3 - size.ilog2());
            priced(kind, 4 * FEWEST_RUNS)
                .map_or(u64::MAX, |it| it.bits + it.bits * oddities / GUESSING_ERROR)
        };
        priced(
            kinds.filter(|&kind| kind != (1, 0, true)).min_by_key(|&kind| charge(kind))?,
            NUMBER_RUNS,
        )
    }

    /// The fields of long records of this `size`, unless they are too many.
    pub fn find_fields(data: &[u8], size: usize, kernel: Kernel) -> Option<Self> {
        let cut = Cut::likeliest(Records { data, size, kernel }).into_iter().next()?;
        let cut = Some(cut).filter(|cut| cut.fields.len() <= MOST_FIELDS)?;
        let (bits, Cut { lead, fields, .. }) = (cut.bits(), cut);
        Some(Self { lead, fields, row: None, bits })
    }

    /// About the bits of `data` in records of `size` bytes, by a quicker look that sees no grid.
    pub fn rough_bits(data: &[u8], size: usize, kernel: Kernel) -> Option<u64> {
        let cut = Cut::likeliest(Records { data, size, kernel }).into_iter().next()?.linked();
        cut.is_promising().then(|| cut.bits())
    }
}

impl Cut<'_> {
    /// Lets each field lean on the one before, and starts the record where that helps least.
    fn linked(mut self) -> Self {
        let (placed, records) = (self.placed(), self.records);
        let Some(places) = &records.few_places().filter(|_| placed.len() > 1) else { return self };
        let mut gains = Vec::new();
        for (number, &own) in placed.iter().enumerate() {
            let before = placed[number.checked_sub(1).unwrap_or(placed.len() - 1)];
            // The first field is compared with the last of the record before.
            let own = if number == 0 { (own.0 + records.size, own.1) } else { own };
            let (mut share, mut gain) = (0, 0);
            if before.1.width() == own.1.width() {
                let (own, before) =
                    (records.sample(places, own, 0), records.sample(places, before, 0));
                let ([fitted], _) =
                    numbers::fit(&own.differences(), [&before.differences()], records.kernel);
                let outlook =
                    |share| less_share(&own, share, &before).outlook(None, records.kernel);
                let whole = 1 << numbers::fraction(own.width);
                if fitted != 0 {
                    let best = [whole, fitted]
                        .map(|share| (outlook(share), share))
                        .into_iter()
                        .min_by_key(|best| best.0);
                    (gain, share) = best
                        .map_or((0, 0), |(price, share)| (outlook(0).saturating_sub(price), share));
                }
            }
            gain *= u64::from(gain >= LEAST_LINK);
            self.fields[number].share = if gain > 0 { share } else { 0 };
            gains.push(gain);
        }
        let first = (0..gains.len()).min_by_key(|&number| gains[number]).unwrap_or(0);
        self.price = self.price.saturating_sub(gains.iter().sum::<u64>() - gains[first]);
        self.lead = placed[first].0 % records.size;
        self.fields.rotate_left(first);
        self.fields[0].share = 0;
        self
    }

    /// The places of a larger sample, none before the `first` record.
    fn places(&self, first: usize) -> Option<Places> {
        let runs = (PRICING_RUNS / self.fields.len()).clamp(FEWEST_RUNS, NUMBER_RUNS);
        Places::new(first, self.records.count(), runs)
    }

    /// This cut, priced with the row above if rows have this length.
    fn layout(&self, places: &Places, row: Option<usize>) -> Layout {
        let (placed, Records { kernel, .. }) = (self.placed(), self.records);
        let price = |number: usize| {
            let take = |back: usize| {
                let (own, share) =
                    (self.records.sample(places, placed[number], back), placed[number].1.share);
                if share == 0 {
                    own
                } else {
                    less_share(&own, share, &self.records.sample(places, placed[number - 1], back))
                }
            };
            let (sample, above) = (take(0), row.map(take));
            let plain =
                sample.outlook(above.as_ref(), kernel).min(sample.byte_prices(kernel).sum());
            coarse::outlooks(&sample, above.as_ref(), Kind::Unknown, kernel)
                .iter()
                .fold(plain, |least, other| least.min(other.1))
        };
        let bits = self.records.bits((0..placed.len()).map(price).sum())
            + NUMBERS_OVERHEAD * placed.len() as u64;
        Layout { lead: self.lead, fields: self.fields.clone(), row, bits }
    }

    /// The layout with the likeliest rows. Whether they help is for `grid` to say.
    fn best_layout(&self) -> Option<Layout> {
        let Records { data, size, kernel } = self.records;
        let row = self.is_smooth.then(|| rows::row(data, size, kernel)).flatten();
        Some(self.layout(&self.places(row.map_or(0, |row| row + 1))?, row))
    }
}

/// What is left of a field once its share of the one before is taken.
fn less_share(own: &Sample, share: i16, before: &Sample) -> Sample {
    let fraction = numbers::fraction(own.width);
    let part = |number: i64| {
        centred(number, own.width).wrapping_mul(share.into()).wrapping_add(1 << (fraction - 1))
            >> fraction
    };
    own.minus(&before.map(own.width, part))
}
