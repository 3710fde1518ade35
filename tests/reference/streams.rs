//! "Streams", "rANS" and "Cargo".

use crate::bits::Reader;
use crate::tables::Table;

pub const LOWEST_STATE: usize = 1 << 16;

/// A segment whose bytes are still to come from the rANS stream.
struct CodedSegment {
    start: usize,
    length: usize,
    table: Table,
}

/// Decodes a stream to its parts, one after another.
pub fn decode(input: &mut Reader, parts: &[usize]) -> Vec<u8> {
    let (mut output, mut segments) = read_header(input.section(), parts);
    let lanes = input.bits(4);
    if lanes == 0 {
        assert!(segments.is_empty());
        input.align();
        return output;
    }
    assert!(lanes <= 9);
    let carried = input.flag().then(|| {
        let carrier = &mut segments[input.golomb(0)];
        let length = input.golomb(8);
        assert!(length <= carrier.length);
        carrier.length -= length;
        CodedSegment { start: carrier.start + carrier.length, length, table: carrier.table.clone() }
    });
    input.align();

    let mut states = rans(input, 1 << (lanes - 1), &segments, &mut output);
    if let Some(carried) = carried {
        assert!(states.iter().all(|&state| state < 1 << 17));
        let cargo: Vec<u8> = states.iter().flat_map(|&x| (x as u16).to_le_bytes()).collect();
        states = rans(&mut Reader::new(&cargo), 4, &[carried], &mut output);
    }
    assert!(states.iter().all(|&state| state == LOWEST_STATE));
    output
}

/// Returns the output, with gaps of zeros, and the coded segments that fill those gaps.
fn read_header(mut header: Reader, parts: &[usize]) -> (Vec<u8>, Vec<CodedSegment>) {
    let alphabet = header.set(256);
    let mut output = Vec::new();
    let mut segments: Vec<CodedSegment> = Vec::new();
    for part in parts {
        let end = output.len() + part;
        while output.len() < end {
            let start = output.len();
            let more = header.flag();
            let length = if more { 256 * (header.golomb(4) + 1) } else { end - start };
            assert!(!more || length < end - start);

            let is_coded = header.flag();
            let is_constant = !is_coded && header.flag();
            if is_coded {
                let previous = segments.last().map(|segment| &segment.table);
                let table = Table::read(&mut header, &alphabet, previous);
                segments.push(CodedSegment { start, length, table });
                output.resize(start + length, 0);
            } else if is_constant {
                output.resize(start + length, header.bits(8) as u8);
            } else {
                header.align();
                output.extend(header.bytes(length));
            }
        }
    }
    header.finish();
    (output, segments)
}

/// Fills in the segments from a rANS stream, and returns its final states.
fn rans(
    input: &mut Reader,
    lanes: usize,
    segments: &[CodedSegment],
    output: &mut [u8],
) -> Vec<usize> {
    let mut states = first_states(input, lanes);
    for CodedSegment { start, length, table } in segments {
        for i in 0..*length {
            output[start + i] = symbol(input, &mut states[i % lanes], table);
        }
    }
    states
}

pub fn first_states(input: &mut Reader, lanes: usize) -> Vec<usize> {
    let states: Vec<usize> = (0..lanes).map(|_| input.integer(4)).collect();
    assert!(states.iter().all(|&state| state >= LOWEST_STATE));
    states
}

/// The next symbol of the lane whose state is `x`.
pub fn symbol(input: &mut Reader, x: &mut usize, table: &Table) -> u8 {
    let slot = *x % 4096;
    let (symbol, range_start) = table.owners[slot];
    *x = table.frequencies[symbol] * (*x / 4096) + slot - range_start;
    if *x < LOWEST_STATE {
        *x = *x << 16 | input.integer(2);
    }
    symbol as u8
}
