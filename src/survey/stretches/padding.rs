//! Finds short texts padded with zeros, with which containers head their members.

use std::ops::Range;

use crate::survey::{WORD, word};

/// Zeros are looked for this far apart. A header has a longer run of them.
const STRIDE: usize = 128;
const SHORTEST_RUN: usize = 64;
/// A header has at least so many texts of these lengths that are numbers, such as a size and a time. The
/// strings of a program have none.
const FEWEST_FIELDS: usize = 4;
const FIELD_LENGTHS: Range<usize> = 5..128;
/// How far back from its zeros a header, and the padding before it, may start.
const REACH: usize = 1 << 10;

/// Each header with the zeros around it, and after one any zeros that end the block.
pub fn find(block: &[u8]) -> Vec<Range<usize>> {
    let (mut found, mut at) = (Vec::<Range<usize>>::new(), 0);
    while at + WORD <= block.len() {
        if word(block, at) != 0 {
            at += STRIDE;
            continue;
        }
        let floor = found.last().map_or(0, |last| last.end);
        let zeros = zeros_before(block, floor, at)..zeros_after(block, at);
        at = zeros.end + SHORTEST_RUN / 2;
        if zeros.len() < SHORTEST_RUN {
            continue;
        }
        let (start, fields) =
            fields_before(block, floor.max(zeros.start.saturating_sub(REACH)), zeros.start);
        match found.last_mut() {
            Some(last) if last.end == start => last.end = zeros.end,
            _ if fields >= FEWEST_FIELDS => found.push(start..zeros.end),
            Some(_) if zeros.end == block.len() => found.push(zeros),
            _ => (),
        }
    }
    found
}

/// Where the short texts that end `at` start, with their zeros, and how many are numbers.
fn fields_before(block: &[u8], floor: usize, mut at: usize) -> (usize, usize) {
    let is_text = |byte: &&u8| matches!(byte, b' '..=b'~' | b'\n');
    let mut fields = 0;
    while at > floor {
        let length =
            block[floor..at].iter().rev().take(FIELD_LENGTHS.end).take_while(is_text).count();
        let start = at - length;
        if length == 0 || length == FIELD_LENGTHS.end || start > floor && block[start - 1] != 0 {
            break;
        }
        fields += usize::from(FIELD_LENGTHS.contains(&length) && block[at - 2].is_ascii_digit());
        at = zeros_before(block, floor, start);
    }
    (at, fields)
}

fn zeros_before(block: &[u8], floor: usize, mut at: usize) -> usize {
    while at >= floor + WORD && word(block, at - WORD) == 0 {
        at -= WORD;
    }
    at - block[floor..at].iter().rev().take_while(|&&byte| byte == 0).count()
}

fn zeros_after(block: &[u8], mut at: usize) -> usize {
    while block[at..].first_chunk() == Some(&[0; 4 * WORD]) {
        at += 4 * WORD;
    }
    at + block[at..].iter().take_while(|&&byte| byte == 0).count()
}
