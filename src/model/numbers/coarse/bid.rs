//! Decides whether to bid, and writes the node.

use super::step::Step;
use super::{COARSE, COARSE_TIME, NEW_EXCEPTION, SAME_EXCEPTION};
use crate::arch::Kernel;
use crate::entropy::bits::put_length;
use crate::entropy::cost::sampled_entropy;
use crate::error::Result;
use crate::model::numbers::{self, COARSE_ERROR, Number, ONE_BIT, Places, Sample, by_width, wrap};
use crate::plan::{Bid, Input, Kind, Numbers, Origin, Planner};

/// Turns numbers into steps and marks.
struct Splitter {
    step: Step,
    steps: i64,
    exception: i64,
}

impl Splitter {
    fn new(step: Step) -> Self {
        Self { step, steps: 0, exception: 0 }
    }

    /// An exception repeats the last steps, which keeps them easy to predict.
    #[inline(always)]
    fn split(&mut self, number: i64, width: usize) -> (i64, u8) {
        let steps = self.step.steps(number, width);
        let missed = wrap(number.wrapping_sub(self.step.number(steps, width)), width);
        let mark = (missed << 1 ^ missed >> 63) as u64;
        if mark < u64::from(SAME_EXCEPTION) {
            self.steps = steps;
            return (steps, mark as u8);
        }
        let is_new = std::mem::replace(&mut self.exception, number) != number;
        (self.steps, if is_new { NEW_EXCEPTION } else { SAME_EXCEPTION })
    }
}

/// The steps of a sample, and the price of their marks and exceptions.
pub(in crate::model) fn apply(step: Step, sample: &Sample, kernel: Kernel) -> (Sample, u64) {
    let (mut splitter, mut marks) = (Splitter::new(step), [0; 256]);
    let steps = sample.map(step.width(sample.width), |number| {
        let (steps, mark) = splitter.split(number, sample.width);
        marks[usize::from(mark)] += 1;
        steps
    });
    let exceptions = u64::from(marks[usize::from(NEW_EXCEPTION)]) * 8 * sample.width as u64;
    (steps, (sampled_entropy(&marks, kernel) + exceptions) * ONE_BIT / sample.values().len() as u64)
}

/// Each step that suits a sample, with the price that it leads to.
pub(in crate::model) fn outlooks(
    sample: &Sample,
    above: Option<&Sample>,
    kind: Kind,
    kernel: Kernel,
) -> Vec<(Step, u64)> {
    let outlook = |step: Step| {
        let (steps, marks) = apply(step, sample, kernel);
        let above = above.map(|above| apply(step, above, kernel).0);
        let mut price = steps.outlook(above.as_ref(), kernel).min(steps.byte_prices(kernel).sum());
        if let Some(kind) = step.leaves() {
            price = outlooks(&steps, above.as_ref(), kind, kernel)
                .iter()
                .fold(price, |least, other| least.min(other.1));
        }
        (step, price + marks)
    };
    Step::suiting(sample, kind).map(outlook).collect()
}

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let Some(shape @ Numbers { width, row, kind: Kind::Unknown | Kind::Integers }) = input.numbers
    else {
        return Vec::new();
    };
    let Some(places) = Places::usual(row.unwrap_or(0), input.length / width) else {
        return Vec::new();
    };
    let take = |back| places.of_array(input.data, width, back);
    let outlooks = outlooks(&take(0), row.map(take).as_ref(), shape.kind, planner.kernel);
    let offer = |(step, price): (Step, u64)| {
        let size = numbers::estimate(input, width, price, COARSE_ERROR);
        Bid::to_write(size, COARSE_TIME, move |planner, out| {
            write(planner, input, shape, step, out)
        })
    };
    outlooks.into_iter().min_by_key(|&(_, price)| price).map(offer).into_iter().collect()
}

pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    shape: Numbers,
    step: Step,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (width, count, narrower) =
        (shape.width, input.length / shape.width, step.width(shape.width));
    let mut scratch = planner.pool.take(count * (1 + narrower) + 8);
    let (marks, steps) = scratch.split_at_mut(count);
    let exceptions = by_width!(width, split(step, input.data, marks, steps));
    out.push(COARSE);
    step.write(width, out);
    put_length(out, exceptions.len() / width);
    planner.code(&input.child(COARSE, Origin::Stream, marks), out)?;
    if !exceptions.is_empty() {
        planner.code(&input.numbers(COARSE, &exceptions, Numbers { row: None, ..shape }), out)?;
    }
    let shape = Numbers { width: narrower, kind: step.leaves().unwrap_or(Kind::Integers), ..shape };
    let steps = input.numbers(COARSE, &steps[..count * narrower], shape);
    planner.code(&if step.leaves().is_some() { steps.open_to_parent() } else { steps }, out)?;
    planner.pool.give_back(scratch);
    Ok(())
}

/// Returns the new exceptions. `steps` has room for a whole number at the last place.
fn split<N: Number>(step: Step, data: &[u8], marks: &mut [u8], steps: &mut [u8]) -> Vec<u8> {
    let (mut splitter, mut exceptions, narrower) =
        (Splitter::new(step), Vec::new(), step.width(N::WIDTH));
    for (at, (mark, &number)) in marks.iter_mut().zip(N::view(data)).enumerate() {
        let (number, count) = (N::load(number).into(), &mut steps[at * narrower..][..N::WIDTH]);
        let found = splitter.split(number, N::WIDTH);
        (N::view_mut(count)[0], *mark) = (N::wrap(found.0).store(), found.1);
        if *mark == NEW_EXCEPTION {
            exceptions.extend(&number.to_le_bytes()[..N::WIDTH]);
        }
    }
    exceptions
}
