//! Decides whether to bid, and writes the node.

use super::{CALLS, Code, find};
use crate::budget::Cost;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::plan::{Bid, Input, Origin, Planner};

pub(super) fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let code =
        if input.origin == Origin::Block { find::code(input, planner.kernel) } else { Vec::new() };
    if code.is_empty() {
        return Vec::new();
    }
    // The gain has been counted, and all other models see the result.
    vec![Bid::on_trust(true, move |planner, out| write(planner, input, &code, out))]
}

pub(super) fn write(
    planner: &mut Planner,
    input: &Input,
    code: &[Code],
    out: &mut Vec<u8>,
) -> Result<()> {
    if input.must_be_cut() {
        planner.make_room(out);
    }
    let (mut bytes, mut done) = (input.data.to_vec(), 0);
    planner.spent.add(Cost { steps: 0, bytes: size_of_val(code) });
    out.push(CALLS);
    put_length(out, code.len());
    for (machine, range) in code {
        out.push(*machine as u8);
        put_length(out, range.start - done);
        put_length(out, range.len());
        machine.shift(&mut bytes, range.clone(), u32::wrapping_add, planner.kernel);
        done = range.end;
    }
    planner.code(&input.child(CALLS, Origin::Block, &bytes), out)
}
