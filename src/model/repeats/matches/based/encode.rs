//! Writes a parse whose runs have bases.

use super::{BASES, Literal, Past, length_context};
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::repeats::matches::encode::{child, write_literals};
use crate::model::repeats::matches::{BASED_MATCHES, Sequences};
use crate::plan::{Input, Origin, Planner};

/// The context of each symbol of each stream.
#[derive(Default)]
struct Guides {
    runs: Vec<u8>,
    bases: Vec<u8>,
    offsets: Vec<u8>,
    lengths: Vec<u8>,
    literals: [Vec<u8>; BASES],
}

/// Only the utmost effort may call this. Below that, contexts would write nodes that need their
/// guide whole.
pub fn write(
    planner: &mut Planner,
    input: &Input,
    sequences: &mut Sequences,
    out: &mut Vec<u8>,
) -> Result<()> {
    sequences.write_header(planner.kernel, out);
    let (guides, bases) = (guides(input.data, sequences), sequences.bases_of_runs());
    put_length(out, bases.len());
    let codes = [
        (&sequences.run_codes, &guides.runs),
        (&bases, &guides.bases),
        (&sequences.offset_codes, &guides.offsets),
        (&sequences.length_codes, &guides.lengths),
    ];
    for (stream, guide) in
        codes.into_iter().chain(sequences.differences.iter().zip(&guides.literals[1..]))
    {
        if !stream.is_empty() {
            planner.code(
                &child(input, BASED_MATCHES, Origin::Stream, stream).guided(Some(guide)),
                out,
            )?;
        }
    }
    write_literals(planner, input, (BASED_MATCHES, Some(&guides.literals[0])), sequences, out)
}

fn guides(data: &[u8], sequences: &Sequences) -> Guides {
    let (mut guides, mut past, mut start, mut latest) = (Guides::default(), Past::default(), 0, 1);
    let mut add_run = |start: usize, run: usize, base: usize, latest: usize| {
        let context = |place| Literal { data, at: start + place, place, latest }.context(base, run);
        guides.literals[base].extend((0..run).map(context));
    };
    let codes = sequences.bases.iter().zip(&sequences.offset_codes);
    for (found, (&base, &code)) in sequences.found.iter().zip(codes) {
        let (run, length) = (found.at as usize - start, found.length as usize);
        guides.runs.push(past.run_context(start));
        if run > 0 {
            guides.bases.push(past.base_context(start, run));
        }
        add_run(start, run, base.into(), latest);
        guides.offsets.push(past.offset_context(start + run, run, base));
        guides.lengths.push(length_context(start + run, run, code, found.offset));
        past = Past::new(run, base, code, length);
        (start, latest) = (start + run + length, found.offset as usize);
    }
    add_run(start, data.len() - start, 0, latest);
    guides
}
