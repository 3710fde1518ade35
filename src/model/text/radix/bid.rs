//! Decides whether to bid, and writes the node.

use std::ops::Range;

use super::{ALPHABETS, Alphabet, HEX_NUMBERS, MOST_DIGITS, NUMBER_STEPS, RADIX, runs};
use crate::arch::baseline::GLANCE;
use crate::budget::Cost;
use crate::entropy::bits::put_length;
use crate::error::Result;
use crate::model::text::lines::{self, Span};
use crate::plan::{Bid, Input, Kind, Numbers, Origin, Planner, middle};
use crate::survey::Look;

/// Shorter text cannot repay the nodes.
const SHORTEST_WRITTEN: usize = 128;
/// Enough words to judge their lengths.
const WORDS_SAMPLE: usize = 2 << 10;
/// A shorter word in base64's letters is as likely a name.
const SHORTEST_BASE64: usize = 11;
/// Shorter words than those that hold one digit in so many are taken for chance.
const CHANCE_SHARE: usize = 16;
/// The digits that are gathered and read at a time, within the first cache.
const BATCH: usize = 8 << 10;
/// What may serve as a hole. Text with them still looks like text to the other models.
const HOLES: &[u8] = b"~^`\x7f\xc0\xc1";

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    let is_text =
        (input.origin == Origin::Block || input.is_column) && input.length >= SHORTEST_WRITTEN;
    let Some(number) = is_text.then(|| likeliest_alphabet(input.look(planner.kernel))).flatten()
    else {
        return Vec::new();
    };
    let alphabet = &ALPHABETS[number];
    let sample = middle(input.data, WORDS_SAMPLE);
    let least = if alphabet.is_hex() { 2 } else { SHORTEST_BASE64 };
    let words = Vec::from_iter(runs::words(sample, alphabet).filter(|word| word.len() >= least));
    let mut lengths = Vec::from_iter(words.iter().map(Range::len));
    lengths.sort_unstable();
    let digits: usize = lengths.iter().sum();
    let is_mixed_with_text =
        || 8 * digits < 7 * sample.iter().filter(|byte| byte.is_ascii_alphanumeric()).count();
    let is_likely = match alphabet.is_hex() {
        // In a table, `fields` finds the columns that have them.
        true => input.is_column || !is_mixed_with_text(),
        false => 4 * in_whole_groups(sample, &words) >= 3 * digits,
    };
    let hole = || HOLES.iter().copied().find(|&hole| memchr::memchr(hole, input.data).is_none());
    let Some(hole) = (is_likely && 2 * digits >= sample.len()).then(hole).flatten() else {
        return Vec::new();
    };

    let are_numbers = input.is_column
        && alphabet.is_hex()
        && lengths[lengths.len() - 1] <= MOST_DIGITS
        && lengths.len() <= lines::count(sample) + 2;
    let totals = lengths
        .iter()
        .scan(0, |total, length| Some(std::mem::replace(total, *total + length) + length));
    let usual = lengths[totals.take_while(|total| total * CHANCE_SHARE <= digits).count()];
    let shortest = if alphabet.is_hex() { usual.min(MOST_DIGITS) } else { least };
    vec![Bid::unmeasured(move |planner, out| match are_numbers {
        true => write_numbers(planner, input, (number, hole), out),
        false => write_bytes(planner, input, (number, hole), shortest, out),
    })]
}

/// The digits in those `words` of base64 that have the length of whole bytes, or that of a neighbour, or
/// are cut off. Names have any length.
fn in_whole_groups(sample: &[u8], words: &[Range<usize>]) -> usize {
    let is_whole = |&(at, word): &(usize, &Range<usize>)| {
        word.len() % 4 == 0
            || word.start == 0
            || sample.get(word.end).is_none_or(|&next| next == b'=')
            || words.get(at + 1).is_none_or(|next| next.len() == word.len())
    };
    words.iter().enumerate().filter(is_whole).map(|(_, word)| word.len()).sum()
}

/// The number of the alphabet that most of a sample is in, if its digits are mixed as no words or
/// decimals are.
fn likeliest_alphabet(look: &Look) -> Option<usize> {
    let count = |bytes: &[u8]| {
        bytes.iter().map(|&byte| look.counts[usize::from(byte)] as usize).sum::<usize>()
    };
    let kinds =
        |bytes: &[u8], least: usize| bytes.iter().filter(|&&byte| count(&[byte]) > least).count();
    let hex = usize::from(count(&ALPHABETS[1].digits[10..]) > count(&ALPHABETS[0].digits[10..]));
    let (decimals, letters) = ALPHABETS[hex].digits.split_at(10);
    let (digits, base64) =
        (count(ALPHABETS[hex].digits), 2 + usize::from(count(b"-_") > count(b"+/")));
    if 2 * digits >= look.length
        && count(decimals) > count(letters) / 2
        && kinds(letters, look.length / 256) >= 5
    {
        return Some(hex);
    }
    let capitals = &ALPHABETS[base64].digits[..26];
    let is_mixed = 4 * count(capitals) >= look.length && kinds(ALPHABETS[base64].digits, 0) > 48;
    (is_mixed && 4 * count(ALPHABETS[base64].digits) >= 3 * look.length).then_some(base64)
}

/// What the planner is to take a stencil for: the same as the text.
fn stencil_of<'s>(input: &Input, method: u8, stencil: &'s [u8]) -> Input<'s> {
    match input.is_column {
        true => input.column(method, stencil).without(method),
        false => input.afresh(method, stencil),
    }
}

pub(super) fn write_bytes(
    planner: &mut Planner,
    input: &Input,
    (number, hole): (usize, u8),
    shortest: usize,
    out: &mut Vec<u8>,
) -> Result<()> {
    let alphabet = &ALPHABETS[number];
    if input.must_be_cut() {
        planner.make_room(out);
    }
    let (mut stencil, mut digits, mut bytes) =
        (input.data.to_vec(), Vec::new(), Vec::with_capacity(input.data.len()));
    let (mut count, group) = (0, alphabet.group().0);
    for run in runs::find(input.data, alphabet, shortest, !input.is_column, planner.kernel) {
        let run = &mut stencil[run.start as usize..run.end as usize];
        for batch in run.chunks(BATCH) {
            digits.extend_from_slice(batch);
            if digits.len() >= BATCH {
                bytes.extend(alphabet.read(&digits));
                digits.drain(..digits.len() / group * group);
            }
        }
        run.fill(hole);
        count += run.len();
    }
    bytes.extend(alphabet.read(&digits));
    planner.spent.add(Cost { steps: 0, bytes: count + GLANCE });
    out.extend([RADIX, number as u8, hole]);
    planner.code(&stencil_of(input, RADIX, &stencil), out)?;
    drop(stencil);
    planner.code(&input.afresh(RADIX, &bytes), out)
}

/// Takes the longest word of each line for a number.
pub(super) fn write_numbers(
    planner: &mut Planner,
    input: &Input,
    (number, hole): (usize, u8),
    out: &mut Vec<u8>,
) -> Result<()> {
    let (alphabet, text) = (&ALPHABETS[number], input.data);
    let words = lines::spans(text).filter_map(|line| longest_word(text, line, alphabet));
    // Zeros that lead a number to the usual length come back by themselves. Others stay in the stencil.
    let words = Vec::from_iter(words.map(Span::of));
    let least = words.iter().map(|word| word.length as usize).min().unwrap_or(1);
    let (mut stencil, mut numbers, mut done) = (Vec::new(), Vec::new(), 0);
    for word in words.into_iter().map(Span::range) {
        let zeros =
            text[word.start..word.end - least].iter().take_while(|&&digit| digit == b'0').count();
        stencil.extend_from_slice(&text[done..word.start + zeros]);
        stencil.push(hole);
        let values = text[word.clone()].iter().map(|&digit| alphabet.values[usize::from(digit)]);
        numbers.push(values.fold(0, |number: u64, value| number << 4 | u64::from(value)));
        done = word.end;
    }
    stencil.extend_from_slice(&text[done..]);
    let bits = u64::BITS - numbers.iter().fold(0, |any, number| any | number).leading_zeros();
    let width = (bits as usize).div_ceil(8).next_power_of_two();
    planner.spent.add(Cost { steps: NUMBER_STEPS * numbers.len() as u64, bytes: 0 });
    let array =
        Vec::from_iter(numbers.into_iter().flat_map(|it| it.to_le_bytes().into_iter().take(width)));
    out.extend([HEX_NUMBERS, number as u8, hole, least as u8, width.ilog2() as u8]);
    put_length(out, stencil.len());
    planner.code(&stencil_of(input, HEX_NUMBERS, &stencil), out)?;
    let numbers = Numbers { width, row: None, kind: Kind::Integers };
    planner.code(&input.numbers(HEX_NUMBERS, &array, numbers), out)
}

fn longest_word(text: &[u8], line: Range<usize>, alphabet: &Alphabet) -> Option<Range<usize>> {
    let word = runs::words(&text[line.clone()], alphabet).max_by_key(Range::len)?;
    (word.len() <= MOST_DIGITS).then(|| line.start + word.start..line.start + word.end)
}
