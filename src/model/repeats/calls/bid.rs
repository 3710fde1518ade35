//! Decides whether to bid, and writes the node.

use super::{CALLS, Code, find};
use crate::arch::Kernel;
use crate::budget::Cost;
use crate::entropy::bits::put_length;
use crate::plan::{Bid, Input, Origin, Planner};
use crate::survey::Survey;

/// The share by which what a search would leave may seem to grow, by the luck of the survey.
const SURVEY_ERROR: u64 = 16;

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let kernel = planner.kernel;
    let code = if input.origin == Origin::Block { find::code(input, kernel) } else { Vec::new() };
    if code.is_empty() {
        return Vec::new();
    }
    // Copies of a call get different targets, which may break more repeats than it makes.
    let bytes = shifted(input.data, &code, kernel);
    let (before, after) = (input.survey(kernel), Survey::of(&bytes, input.look(kernel), kernel));
    if after.bits_left() > before.bits_left() + before.bits_left() / SURVEY_ERROR {
        return Vec::new();
    }
    // The gain has been counted, and all other models see the result.
    vec![Bid::unmeasured(move |planner, out| {
        if input.must_be_cut() {
            planner.make_room(out);
        }
        write_header(planner, &code, out);
        planner.code(&input.child(CALLS, Origin::Block, &bytes).with_survey(after), out)
    })]
}

pub(super) fn shifted(data: &[u8], code: &[Code], kernel: Kernel) -> Vec<u8> {
    let mut bytes = data.to_vec();
    for (machine, range) in code {
        machine.shift(&mut bytes, range.clone(), u32::wrapping_add, kernel);
    }
    bytes
}

pub(super) fn write_header(planner: &mut Planner, code: &[Code], out: &mut Vec<u8>) {
    planner.spent.add(Cost { steps: 0, bytes: size_of_val(code) });
    out.push(CALLS);
    put_length(out, code.len());
    let mut done = 0;
    for (machine, range) in code {
        out.push(*machine as u8);
        put_length(out, range.start - done);
        put_length(out, range.len());
        done = range.end;
    }
}
