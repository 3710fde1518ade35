//! Finds the runs of digits that are worth taking.

use std::ops::Range;

use super::Alphabet;
use crate::arch::Kernel;
use crate::entropy::cost;

/// Digits go on after a line's end and so many bytes of indentation.
const LONGEST_INDENT: usize = 32;
/// The digits that show where whole bytes start, in text that begins among them.
const PHASE_TRIAL: usize = 8 << 10;
/// The share that a start other than the likeliest must save on those.
const PHASE_SHARE: u64 = 128;

/// Each word of `text` that is all digits. A `0x` before it, or an escape, is left out.
pub fn words<'t>(text: &'t [u8], alphabet: &'t Alphabet) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let mut start = at + text[at..].iter().position(|&byte| alphabet.has(byte))?;
            let (eights, mut end) = (text[start..].as_chunks::<8>().0.iter(), start);
            let values = |eight: &[u8; 8]| {
                eight.iter().fold(0, |any, &byte| any | alphabet.values[usize::from(byte)])
            };
            end += 8 * eights.take_while(|eight| values(eight) < 64).count();
            end += text[end..].iter().take_while(|&&byte| alphabet.has(byte)).count();
            let before = start.checked_sub(1).map_or(0, |at| text[at]);
            (start, at) = (start + usize::from(before == b'\\'), end);
            let is_alone = (!before.is_ascii_alphanumeric() || before == b'x')
                && !text.get(end).is_some_and(u8::is_ascii_alphanumeric);
            if is_alone && start < end {
                return Some(start..end);
            }
        }
    })
}

/// The words of `text` with at least the `shortest` count of digits, cut to whole bytes. If it `may_wrap`,
/// they go on from line to line.
pub fn find(
    text: &[u8],
    alphabet: &Alphabet,
    shortest: usize,
    may_wrap: bool,
    kernel: Kernel,
) -> Vec<Range<u32>> {
    let (mut runs, group) = (Vec::<Range<u32>>::new(), alphabet.group().0);
    // The digits so far that go on from each other, and where they end.
    let (mut count, mut end) = (0, 0);
    for mut word in words(text, alphabet) {
        if count == 0 || !may_wrap || !is_line_break(&text[end..word.start]) {
            drop_last(&mut runs, std::mem::take(&mut count) % group);
            if word.len() < shortest {
                continue;
            }
            if may_wrap && word.start == 0 {
                word.start = phase(text, alphabet, kernel).min(word.end);
            }
        }
        (count, end) = (count + word.len(), word.end);
        runs.push(word.start as u32..word.end as u32);
    }
    drop_last(&mut runs, count % group);
    runs
}

fn is_line_break(gap: &[u8]) -> bool {
    gap.len() <= LONGEST_INDENT
        && matches!(gap.trim_ascii(), b"" | b"\\n" | b"\\r\\n")
        && gap != b" "
}

fn drop_last(runs: &mut Vec<Range<u32>>, mut digits: usize) {
    while let Some(last) = runs.pop_if(|_| digits > 0) {
        let dropped = digits.min(last.len());
        runs.extend((dropped < last.len()).then(|| last.start..last.end - dropped as u32));
        digits -= dropped;
    }
}

/// Where the first whole byte starts, in `text` that may have been cut from longer.
fn phase(text: &[u8], alphabet: &Alphabet, kernel: Kernel) -> usize {
    let (text, group) = (&text[..text.len().min(PHASE_TRIAL)], alphabet.group().0);
    let words = Vec::from_iter(words(text, alphabet).map(|word| &text[word]));
    let likeliest = match words[..] {
        [first, second, ..] if first.len() < second.len() && second.len().is_multiple_of(group) => {
            first.len() % group
        }
        _ => 0,
    };
    let digits = words.concat();
    let Some(length) = digits.len().checked_sub(group) else { return 0 };
    let bits = |&start: &usize| {
        let bits = cost::entropy(&kernel.count(&alphabet.read(&digits[start..][..length])), kernel);
        if start == likeliest { bits - bits / PHASE_SHARE } else { bits }
    };
    (0..group).min_by_key(bits).unwrap_or(0)
}
