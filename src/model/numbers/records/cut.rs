//! Cuts a record into the fields whose numbers would cost least.

use super::field::{Field, SIZES};
use super::{CLOSE_SHARE, CUTTING_RUNS, FEWEST_RUNS, LONGEST_PIXEL, MOST_RIVALS};
use crate::arch::Kernel;
use crate::model::numbers::coarse::{self, Step};
use crate::model::numbers::{NUMBERS_OVERHEAD, ONE_BIT, Places, Sample};
use crate::plan::Kind;

/// The share that twice the fields must save. A sample flatters them, and whole numbers gain more
/// from prediction.
const CHANNELS_SHARE: u64 = 24;
/// What a field must save on each record, in 256ths of a bit. It settles ties for the wider field,
/// and is about what a sample's price is wrong by.
const FIELD_TOLL: u64 = 64;
/// The share that fields must save where planes could split the same bytes, as those are quicker.
const PLANES_SHARE: u64 = 32;

/// Data, taken as records of a size from its first byte.
#[derive(Clone, Copy)]
pub struct Records<'a> {
    pub data: &'a [u8],
    pub size: usize,
    pub kernel: Kernel,
}

impl Records<'_> {
    /// So many that a field may start in the next record and still lie within the data.
    pub fn count(self) -> usize {
        (self.data.len() / self.size).saturating_sub(2)
    }

    /// The bits of all, at a `price` for each.
    pub fn bits(self, price: u64) -> u64 {
        price * (self.data.len() / self.size) as u64 / ONE_BIT
    }

    /// The places of a quick look at every byte of a record.
    pub fn few_places(self) -> Option<Places> {
        Places::new(
            0,
            self.count(),
            (CUTTING_RUNS / self.size).clamp(FEWEST_RUNS / 2, 2 * FEWEST_RUNS),
        )
    }

    pub fn sample(self, places: &Places, (at, field): (usize, Field), back: usize) -> Sample {
        field.sample(&self.data[at..], self.size, places, back)
    }
}

/// A record cut into fields.
#[derive(Clone)]
pub struct Cut<'a> {
    pub records: Records<'a>,
    /// The bytes before the first record.
    pub lead: usize,
    pub fields: Vec<Field>,
    /// For one record: in these fields, and with a table for each of its bytes.
    pub price: u64,
    pub price_by_bytes: u64,
    /// Whether the record before helps to predict one.
    pub is_smooth: bool,
}

impl<'a> Cut<'a> {
    /// The cheapest cut, and then any into like channels that come close to it.
    pub fn likeliest(records: Records<'a>) -> Vec<Self> {
        let Records { size, kernel, .. } = records;
        let Some(places) = records.few_places() else { return Vec::new() };
        let byte = Field { size: 1, is_big_endian: false, share: 0 };
        let entropy = |at| records.sample(&places, (at, byte), 0).byte_prices(kernel).sum();
        let entropies: Vec<u64> = (0..size).map(entropy).collect();
        let overhead = NUMBERS_OVERHEAD * ONE_BIT / records.count() as u64;
        let options: Vec<_> =
            (0..size).map(|at| options(records, &places, &entropies, at)).collect();
        let cut = |lead: usize, choices: Vec<&Choice>| Self {
            records,
            lead,
            fields: choices.iter().map(|choice| choice.field).collect(),
            price: choices.iter().map(|choice| choice.price + overhead).sum(),
            price_by_bytes: entropies.iter().sum(),
            is_smooth: choices.iter().any(|choice| choice.is_smooth),
        };

        // One of any eight bytes starts a field.
        let leads = 0..size.min(8);
        let ways = leads.map(|lead| cut(lead, cheapest(&options, lead, FIELD_TOLL + overhead)));
        let Some(best) = ways.min_by_key(Self::charge) else { return Vec::new() };
        let firsts = options.iter().enumerate().filter(|_| size <= 2 * LONGEST_PIXEL);
        let firsts = firsts
            .flat_map(|(lead, choices)| choices.iter().map(move |choice| (lead, choice.field)));
        let channels = |(lead, field): (usize, Field)| {
            let alike = |at: usize| options[at].iter().find(|choice| choice.field == field);
            let all = (lead..size).step_by(field.size).map(alike).collect::<Option<_>>()?;
            (lead < field.size && size % field.size == 0).then(|| cut(lead, all))
        };
        let is_rival = |cut: &Self| {
            cut.price <= best.price + best.price / CLOSE_SHARE
                && (cut.lead, &cut.fields) != (best.lead, &best.fields)
        };
        let mut cuts: Vec<_> = firsts.filter_map(channels).filter(is_rival).collect();
        cuts.sort_by_key(|cut| cut.handicapped(cut.price));
        cuts.truncate(MOST_RIVALS);
        cuts.insert(0, best);
        cuts
    }

    fn charge(&self) -> u64 {
        self.price + FIELD_TOLL * self.fields.len() as u64
    }

    /// An `amount` for this cut, to compare with that of one into more or fewer channels.
    pub fn handicapped(&self, amount: u64) -> u64 {
        amount + amount / CHANNELS_SHARE * u64::from(self.fields.len().ilog2())
    }

    pub fn bits(&self) -> u64 {
        self.records.bits(self.price)
    }

    /// Whether there is more to it than planes would find.
    pub fn is_promising(&self) -> bool {
        let suits_planes =
            8 % self.records.size == 0 && self.fields.iter().all(|field| !field.is_big_endian);
        !suits_planes
            || self.is_smooth
            || self.price + self.price / PLANES_SHARE < self.price_by_bytes
    }

    /// Each field with where it starts.
    pub fn placed(&self) -> Vec<(usize, Field)> {
        let offsets = super::offsets(&self.fields).map(|at| self.lead + at);
        offsets.zip(self.fields.iter().copied()).collect()
    }
}

/// The cheapest way round a record from `lead`, with a `toll` on each field.
fn cheapest(options: &[Vec<Choice>], lead: usize, toll: u64) -> Vec<&Choice> {
    let size = options.len();
    let mut best: Vec<(u64, Option<&Choice>)> = vec![(0, None)];
    for end in 1..=size {
        let ending = SIZES.iter().filter(|&&last| last <= end).flat_map(|&last| {
            let (before, choices) = (best[end - last].0, &options[(lead + end - last) % size]);
            let fitting = choices.iter().filter(move |choice| choice.field.size == last);
            fitting.map(move |choice| (before + choice.price + toll, Some(choice)))
        });
        best.push(ending.min_by_key(|way| way.0).unwrap_or_default());
    }
    let (mut choices, mut end) = (Vec::new(), size);
    while let Some(choice) = best[end].1 {
        choices.push(choice);
        end -= choice.field.size;
    }
    choices.reverse();
    choices
}

/// A field that might start at some byte.
struct Choice {
    field: Field,
    price: u64,
    is_smooth: bool,
}

/// The fields that might start `at` a byte, given the entropy of each byte of a record.
fn options(records: Records, places: &Places, entropies: &[u64], at: usize) -> Vec<Choice> {
    let (mut choices, kernel) = (Vec::new(), records.kernel);
    let kinds = SIZES.iter().flat_map(|&size| [(size, false), (size, true)]);
    for (size, is_big_endian) in kinds.filter(|&kind| kind != (1, true) && kind.0 <= records.size) {
        let field = Field { size, is_big_endian, share: 0 };
        let entropy = |byte: usize| {
            entropies[(at + if is_big_endian { size - 1 - byte } else { byte }) % records.size]
        };
        // A number's bytes vary less towards its top.
        let falls = |byte: usize| entropy(byte) <= entropy(byte - 1) + ONE_BIT / 2;
        if size > 1 && !falls(size - 1) && entropy(size - 1) > entropy(size - 2) + 2 * ONE_BIT {
            continue;
        }
        // Where nothing else tells, numbers are little-endian and aligned.
        let oddities = u64::from(is_big_endian)
            + u64::from(!at.is_multiple_of(size) && records.size.is_multiple_of(size));
        // Only floats have low bytes that vary less.
        if size < 4 && size > 1 && entropy(0) == 0 && entropy(size - 1) > 0 {
            continue;
        }
        if (0..size).all(|byte| entropy(byte) == 0) {
            choices.push(Choice { field, price: oddities * FIELD_TOLL / 4, is_smooth: false });
            continue;
        }
        let sample = records.sample(places, (at, field), 0);
        let by_bytes = if (1..size).all(falls) { (0..size).map(entropy).sum() } else { u64::MAX };
        let prices = sample.prices_by_differences(kernel);
        let (own, mut different) = (prices[0].min(by_bytes), prices[prices.len() - 1]);
        let mut is_smooth = different + FIELD_TOLL < own;
        let stepped = |sample: &Sample, kind, before: u64| -> Vec<_> {
            let apply = |step| (step, coarse::apply(step, sample, kernel));
            Step::suiting(sample, kind)
                .map(apply)
                .map(|(step, (steps, marks))| (step, steps, before + marks))
                .collect()
        };
        let mut open = if size > 1 && own.min(different) > 2 * FIELD_TOLL {
            stepped(&sample, Kind::Unknown, 0)
        } else {
            Vec::new()
        };
        while let Some((step, steps, marks)) = open.pop() {
            open.extend(step.leaves().into_iter().flat_map(|kind| stepped(&steps, kind, marks)));
            let prices = steps.prices_by_differences(kernel);
            let price = prices[prices.len() - 1] + marks + 2 * FIELD_TOLL;
            if price < different.min(own) {
                (different, is_smooth) = (price, prices.len() > 1);
            }
        }
        let price = own.min(different) + oddities * FIELD_TOLL / 4;
        choices.push(Choice { field, price, is_smooth });
    }
    choices
}
