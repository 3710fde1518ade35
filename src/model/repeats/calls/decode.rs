//! Reads a node.

use super::machine::Machine;
use super::{BYTES_PER_STRETCH, Code};
use crate::budget::{self};
use crate::entropy::bits::{ensure, take_byte, take_length};
use crate::error::{Error, Result};
use crate::node::Reader;

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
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
