//! Reads a node.

use super::step::Step;
use super::{NEW_EXCEPTION, SAME_EXCEPTION};
use crate::entropy::bits::{ensure, take_length};
use crate::error::Result;
use crate::model::numbers::{Number, by_width};
use crate::node::Reader;

/// Undoes [`split`], with steps of type `S`. Returns whether that took just the `exceptions`.
fn join<N: Number, S: Number>(
    step: Step,
    [marks, exceptions, steps]: [&[u8]; 3],
    out: &mut [u8],
) -> bool {
    let (exceptions, mut taken, mut exception) = (N::view(exceptions), 0, N::default().store());
    for ((out, &mark), &steps) in N::view_mut(out).iter_mut().zip(marks).zip(S::view(steps)) {
        if mark < SAME_EXCEPTION {
            let missed = i64::from(mark >> 1) ^ -i64::from(mark & 1);
            *out =
                N::wrap(step.number(S::load(steps).into(), N::WIDTH).wrapping_add(missed)).store();
            continue;
        }
        if mark == NEW_EXCEPTION {
            (exception, taken) = (*exceptions.get(taken).unwrap_or(&exception), taken + 1);
        }
        *out = exception;
    }
    taken == exceptions.len()
}

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    fn join_alike<N: Number>(step: Step, parts: [&[u8]; 3], out: &mut [u8]) -> bool {
        join::<N, N>(step, parts, out)
    }
    let (width, step) = Step::read(&mut reader.input, out.len())?;
    let (count, exception_count) = (out.len() / width, take_length(&mut reader.input)?);
    ensure(exception_count <= count, "there are more exceptions than numbers")?;
    reader.describe(|| step.to_string());

    let length = count * (1 + step.width(width)) + exception_count * width;
    let mut scratch = reader.budget.take(length)?;
    let (marks, rest) = scratch[..length].split_at_mut(count);
    let (exceptions, steps) = rest.split_at_mut(exception_count * width);
    let marks = reader.child_in_place("marks", None, marks)?;
    if exception_count > 0 {
        reader.child("exceptions", None, exceptions)?;
    }
    let parts = [marks, exceptions, reader.child_in_place("steps", None, steps)?];
    let is_spent = match step {
        Step::Widened => join::<i64, i32>(step, parts, out),
        _ => by_width!(width, join_alike(step, parts, out)),
    };
    reader.budget.give_back(scratch);
    ensure(is_spent, "the exceptions do not match their marks")
}
