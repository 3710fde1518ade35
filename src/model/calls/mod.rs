//! Makes the targets of calls in machine code absolute, so that all calls of a function look alike.

mod find;
mod machine;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::machine::Machine;
use crate::budget::{self, Cost};
use crate::entropy::bits::{ensure, put_length, take_byte, take_length};
use crate::error::{Error, Result};
use crate::node::{Method, Reader};
use crate::plan::{Bid, Effort, Input, Model, Origin, Planner};

const CALLS: u8 = 20;
/// A node has at most one stretch of code for so many bytes.
const BYTES_PER_STRETCH: usize = 256;

pub(super) const MODEL: Model = Model {
    methods: &[Method { number: CALLS, name: "calls", pace: 3, decode }],
    effort: Effort::Keen,
    takes_long_blocks: true,
    bid,
};

/// A stretch of bytes that holds code.
type Code = (Machine, Range<usize>);

fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let code =
        if input.origin == Origin::Block { find::code(input, planner.kernel) } else { Vec::new() };
    if code.is_empty() {
        return Vec::new();
    }
    // The gain has been counted, and all other models see the result.
    vec![Bid::on_trust(true, move |planner, out| write(planner, input, &code, out))]
}

fn write(planner: &mut Planner, input: &Input, code: &[Code], out: &mut Vec<u8>) -> Result<()> {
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

fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let (mut code, mut done) = (Vec::<Code>::new(), 0);
    let count = take_length(&mut reader.input)?;
    ensure(count <= out.len().div_ceil(BYTES_PER_STRETCH), "there are too many stretches of code")?;
    reader.budget.hold(count * size_of::<Code>())?;
    budget::reserve(&mut code, count)?;
    for _ in 0..count {
        let number = take_byte(&mut reader.input)?;
        let &machine = (Machine::ALL.get(usize::from(number)))
            .ok_or(Error::ReservedValue { field: "machine", value: number.into() })?;
        let start = done + take_length(&mut reader.input)?;
        done = start + take_length(&mut reader.input)?;
        ensure(done <= out.len(), "a stretch of code goes past the end")?;
        code.push((machine, start..done));
    }
    reader.describe(|| {
        let bytes =
            |machine| code.iter().filter(|code| code.0 == machine).map(|code| code.1.len()).sum();
        let present = Machine::ALL
            .map(|machine| (machine, bytes(machine)))
            .into_iter()
            .filter(|found| found.1 > 0);
        let words = present.map(|(machine, bytes): (_, usize)| {
            format!("{bytes} bytes of {} code", machine.name())
        });
        Vec::from_iter(words).join(", ")
    });
    reader.child("program", None, out)?;
    for (machine, range) in code {
        machine.shift(out, range, u32::wrapping_sub, reader.kernel);
    }
    Ok(())
}
