//! Tells the syntax of text from a few of its lines.

use super::habits::Habits;
use super::marked::Marked;
use super::rows::{FEWEST_FOR_LIST, mode, start_of_list};
use super::syntax::{Place, Syntax, name_length};
use crate::arch::Kernel;
use crate::model::text::lines::{self, END};
use crate::model::text::{SNIFFED_BYTES, SNIFFED_PLACES};
use crate::plan::slices;
use crate::symbols::Counts;

/// The most lines in a record.
const LONGEST_CYCLE: usize = 8;
/// The most fields of a log that come before its message.
const LONGEST_PREAMBLE: usize = 8;

/// Enough to meet each mark of a syntax often.
const SNIFFED_SAMPLE: usize = 2 << 10;
/// Marked text is a document, and better searched, unless it is regular or one byte in so many is a digit.
const NUMBERS_SHARE: usize = 10;
/// Of two that part the lines as well, the earlier is the likelier to part the fields.
const SEPARATORS: &[u8] = b"\t;|, :";

/// The syntax that most lines of `text` keep to. If it `is_column`, they are one kind of value.
pub fn sniff(text: &[u8], is_column: bool, kernel: Kernel) -> Option<Syntax> {
    let sample = slices(text, SNIFFED_SAMPLE);
    let counts = kernel.count(&sample);
    let count =
        |bytes: &[u8]| bytes.iter().map(|&byte| counts[usize::from(byte)] as usize).sum::<usize>();
    let (often, has_numbers) =
        (sample.len() / 256, count(b"0123456789") > sample.len() / NUMBERS_SHARE);
    let if_table = || {
        let habits = Some(Habits::of(text)).filter(|habits| has_numbers || habits.is_regular)?;
        Some(Syntax::Marked(habits.marked))
    };
    match marks(text, &sample, count) {
        Some(Marks::Keys) => return Some(Syntax::Marked(Habits::of(text).marked)),
        Some(Marks::Tuples) if !is_column => {
            return Some(Syntax::Marked(Marked { has_rows: true, has_counted_keys: false }));
        }
        Some(Marks::Brackets) if !is_column => return if_table(),
        _ => (),
    }
    let mut lines = lines::sample(text);
    lines.retain(|line| !line.trim_ascii().is_empty());
    if lines.len() < SNIFFED_PLACES {
        // One endless line is a list.
        let by = *SEPARATORS[..4].iter().max_by_key(|&&by| count(&[by]))?;
        return (count(&[END]) == 0 && count(&[by]) > 8 * often).then_some(Syntax::Separated {
            by,
            last: 0,
            is_list: true,
            has_quotes: true,
        });
    }
    let separators = SEPARATORS.iter().filter(|&&by| (is_column || by != b':') && count(&[by]) > 0);
    let best = separators
        .rev()
        .filter_map(|&by| separated(&lines, by, !is_column))
        .max_by_key(|&(score, _)| score);
    let best = best.map(|(_, syntax)| syntax);
    if !is_column
        && best.as_ref().is_none_or(|best| matches!(best, Syntax::Separated { by: b' ', .. }))
        && let Some(syntax) = oddly_separated(&lines, &counts)
    {
        return Some(syntax);
    }
    let named = if count(b"=") > 0 { pairs(&lines) } else { None };
    if let Some(Syntax::Separated { by, .. }) = best
        && by != b' '
        && by != b':'
        && named != Some(Syntax::Pairs { by })
    {
        return best;
    }
    let is_list = matches!(best, Some(Syntax::Separated { by, last, .. }) if by == b':' && !are_alike(&lines) || last < usize::MAX);
    let are_keyed =
        !is_column && 4 * lines.iter().filter(|line| is_keyed(line)).count() > 3 * lines.len();
    (are_keyed.then(if_table).flatten())
        .or_else(|| if is_column { None } else { cycle(text) })
        .or(named)
        .or_else(|| fixed(&lines))
        .or_else(|| stamps(&lines, is_column).filter(|_| !is_list))
        .or(best)
        .or_else(|| if is_column { None } else { preamble(&lines) })
        .or_else(|| numerals(&lines, if is_column { 16 } else { 4 }))
}

/// What shows that text is marked.
enum Marks {
    /// Quoted keys, or short arrays of numbers, as in JSON.
    Keys,
    /// Rows in round brackets, as in SQL.
    Tuples,
    /// Tags, or long arrays, which a document may have too.
    Brackets,
}

/// The marks in a `sample` of `text`, given the `count` of any bytes in it.
fn marks(text: &[u8], sample: &[u8], count: impl Fn(&[u8]) -> usize) -> Option<Marks> {
    let found = |marks: &[&[u8]]| -> usize {
        marks.iter().map(|mark| memchr::memmem::find_iter(sample, mark).count()).sum()
    };
    let often = sample.len() / 256;
    let are_joined = |close: &[u8], joints: &[&[u8]]| {
        count(close) > often / 2 && count(b",") > count(close) && found(joints) > count(close) / 2
    };
    let has_keys = count(b"\"'") > often && found(&[b"\":", b"':"]) > often;
    if has_keys
        || count(b"]") > 4 * often
            && found(&[b"],"]) > 4 * often
            && count(b"0123456789") > sample.len() / 4
    {
        return Some(Marks::Keys);
    }
    if are_joined(b")", &[b"),(", b"),\n", b"), (", b");\nINSERT"]) {
        return Some(Marks::Tuples);
    }
    let has_tags = count(b"<") > often && found(&[b"</", b"/>"]) > count(b"<") / 4;
    let is_object =
        text.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""));
    (has_tags || is_object || are_joined(b"]", &[b"],[", b"], [", b"],\n"]))
        .then_some(Marks::Brackets)
}

/// A number that tables share if they have one syntax and, as far as that tells, as many columns.
pub fn shape(text: &[u8], kernel: Kernel) -> Option<u64> {
    let syntax = sniff(text, false, kernel)?;
    Some(match syntax {
        Syntax::Separated { by, last: usize::MAX, .. } => {
            let lines = lines::sample(text);
            (mode(lines.iter().map(|line| values(&syntax, line).len()))?.0 as u64) << 8
                | u64::from(by)
        }
        Syntax::Separated { by, .. } | Syntax::Pairs { by } => by.into(),
        Syntax::Fixed(_) => 1 << 32,
        Syntax::Cycle { .. } => 2 << 32,
        Syntax::Marked(_) => 3 << 32,
        Syntax::Numerals { .. } => 4 << 32,
    })
}

/// Whether a line starts with a word and a colon, perhaps as an item of a list.
fn is_keyed(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    let name = line.strip_prefix(b"- ").unwrap_or(line);
    let end = name.iter().position(|&byte| !byte.is_ascii_alphanumeric() && !b"_-".contains(&byte));
    end.is_some_and(|end| name[0].is_ascii_alphabetic() && name[end] == b':')
}

/// Lines that an unusual byte parts in as many fields each. If it is a printed one, it outnumbers the spaces.
fn oddly_separated(lines: &[&[u8]], counts: &Counts) -> Option<Syntax> {
    let count = |byte: u8| counts[usize::from(byte)];
    let may_part = |&by: &u8| {
        count(by) >= count(END).max(1)
            && !by.is_ascii_alphanumeric()
            && !SEPARATORS.contains(&by)
            && !b"\r\n.-\"".contains(&by)
            && (!by.is_ascii_graphic() || count(by) > count(b' ').max(count(END)))
    };
    let mut candidates = Vec::from_iter((0..=255).filter(may_part));
    candidates.sort_by_key(|&by| std::cmp::Reverse(count(by)));
    let is_regular = |&by: &u8| {
        let fields = lines.iter().map(|line| memchr::memchr_iter(by, line).count());
        mode(fields).is_some_and(|(count, alike)| count > 0 && 8 * alike >= 7 * lines.len())
    };
    candidates
        .into_iter()
        .take(SEPARATORS.len())
        .filter(is_regular)
        .find_map(|by| Some(separated(lines, by, true)?.1))
}

/// Lines in which most fields have names.
fn pairs(lines: &[&[u8]]) -> Option<Syntax> {
    let count = |&by: &u8| {
        let fields = lines.iter().flat_map(|line| line.split(move |&byte| byte == by));
        let (named, all) = fields.fold((0, 0), |(named, all), field| {
            (named + usize::from(name_length(field) > 0), all + 1)
        });
        (2 * named >= 3 * lines.len() && 3 * named > all).then_some((named, by))
    };
    SEPARATORS.iter().filter_map(count).max().map(|(_, by)| Syntax::Pairs { by })
}

/// The values of a line.
fn values<'l>(syntax: &Syntax, line: &'l [u8]) -> Vec<&'l [u8]> {
    let (mut values, mut at) = (Vec::new(), 0);
    while at < line.len() {
        let token = syntax.token(line, at, Place::default());
        values.push(&line[at..token.value_end]);
        at = token.end;
    }
    values
}

/// How well a byte parts the lines, if it does.
fn separated(lines: &[&[u8]], by: u8, has_quotes: bool) -> Option<(usize, Syntax)> {
    let syntax = |last, is_list| Syntax::Separated { by, last, is_list, has_quotes };
    if 4 * lines.iter().filter(|line| line.trim_ascii().contains(&by)).count() < 3 * lines.len() {
        return None;
    }
    let rows: Vec<_> = lines.iter().map(|line| values(&syntax(usize::MAX, true), line)).collect();
    // A last field that is empty makes no value.
    let length = |(row, line): (&Vec<_>, &&[u8])| {
        row.len() + usize::from(line.trim_ascii_end().last() == Some(&by))
    };
    let (fields, regular) =
        mode(rows.iter().zip(lines).map(length).map(|fields| fields.min(2 * FEWEST_FOR_LIST)))?;
    // Prose has spaces, and spaces after its commas, in about equal numbers on each line.
    let is_spaced =
        |row: &&Vec<&[u8]>| row.get(1).is_some_and(|value| value.first() == Some(&b' '));
    let is_prose = by == b' ' || 2 * rows.iter().filter(is_spaced).count() > rows.len();
    let has_digits =
        2 * lines.iter().filter(|line| line.iter().any(u8::is_ascii_digit)).count() > lines.len();
    let eighths = if is_prose && !has_digits {
        7
    } else if is_prose || fields <= 2 || !has_quotes {
        5
    } else {
        2
    };
    if fields < 2 || 8 * regular < eighths * lines.len() {
        return None;
    }
    let last = if fields > FEWEST_FOR_LIST { start_of_list(&rows) } else { None };
    Some((regular * fields.min(5), syntax(last.unwrap_or(usize::MAX), true)))
}

/// Records of several lines, of which one always starts with the same byte and the next does not.
fn cycle(text: &[u8]) -> Option<Syntax> {
    let lines = lines::spans(&text[text.len() / 2..]).skip(1).take(6 * LONGEST_CYCLE);
    let starts: Vec<_> = lines.map(|span| &text[text.len() / 2..][span.start..=span.end]).collect();
    let is_mark = |lines: usize, phase: usize| {
        let begin = |at: usize| &starts[at][..starts[at].len().min(2)];
        let alike = |at: usize| starts[at][0] == starts[phase][0];
        let others =
            (0..starts.len()).filter(|&at| at % lines != phase && begin(at) == begin(phase));
        (phase..starts.len()).step_by(lines).all(alike) && others.count() <= 2
    };
    let cycles = (2..=LONGEST_CYCLE.min(starts.len() / 6))
        .flat_map(|lines| (0..lines).map(move |phase| (lines, phase)));
    let (lines, phase) = cycles.into_iter().find(|&(lines, phase)| is_mark(lines, phase))?;
    Some(Syntax::Cycle { lines, mark: starts[phase][0] })
}

/// Padded fields, each of which ends where nearly every line has a space.
fn fixed(lines: &[&[u8]]) -> Option<Syntax> {
    let is_padded = |line: &&&[u8]| line.trim_ascii().windows(2).any(|pair| pair == b"  ");
    if 4 * lines.iter().filter(is_padded).count() < 3 * lines.len() {
        return None;
    }
    let length = lines.iter().map(|line| line.trim_ascii_end().len()).max()?.min(SNIFFED_BYTES);
    let filled = |at: usize| {
        lines.iter().filter(|line| line.get(at).is_some_and(|&byte| byte != b' ')).count()
    };
    let filled: Vec<_> = (0..length).map(filled).collect();
    let is_gap = |at: usize| filled[at] <= lines.len() / 16;
    // Numbers end at one place, though the next field may reach back to them.
    let is_edge = |at: usize| filled[at - 1] > lines.len() * 7 / 8 && filled[at] < lines.len() / 2;
    let ends: Vec<_> =
        (1..length).filter(|&at| is_gap(at) && !is_gap(at - 1) || is_edge(at)).collect();
    let usual = mode(lines.iter().map(|line| line.len()))?;
    let is_within = |end: &&usize| filled[**end..].iter().any(|&count| count > lines.len() / 2);
    (ends.iter().filter(is_within).count() >= 2 && (2 * usual.1 > lines.len() || ends.len() > 3))
        .then_some(Syntax::Fixed(ends))
}

/// A line with its digits and its letters made alike.
fn outline(value: &[u8]) -> u64 {
    let kind = |byte: &u8| {
        if byte.is_ascii_digit() {
            b'0'
        } else if byte.is_ascii_alphabetic() {
            b'a'
        } else {
            *byte
        }
    };
    let mut kinds: Vec<_> = value.trim_ascii_start().iter().map(kind).collect();
    kinds.dedup();
    lines::hash(&kinds, 0..kinds.len())
}

/// A log: fields of a constant shape, such as the time, and then a message.
fn preamble(lines: &[&[u8]]) -> Option<Syntax> {
    let syntax = |last| Syntax::Separated { by: b' ', last, is_list: false, has_quotes: true };
    let has_time =
        |line: &&&[u8]| line.iter().take(32).filter(|byte| byte.is_ascii_digit()).count() >= 6;
    if 2 * lines.iter().filter(has_time).count() < lines.len() {
        return None;
    }
    let rows: Vec<_> = lines.iter().map(|line| values(&syntax(usize::MAX), line)).collect();
    let is_constant = |&index: &usize| {
        let shapes = rows.iter().filter_map(|row| row.get(index)).map(|value| outline(value));
        mode(shapes).is_some_and(|(_, count)| 2 * count > rows.len())
    };
    let has_digits = |&index: &usize| {
        let values = rows.iter().filter_map(|row| row.get(index));
        2 * values.filter(|value| value.iter().any(u8::is_ascii_digit)).count() > rows.len()
    };
    (0..LONGEST_PREAMBLE)
        .take_while(is_constant)
        .filter(has_digits)
        .last()
        .map(|last| syntax(last + 1))
}

/// Values of one shape with several numbers, such as dates and addresses, or lines of little
/// else whose first letter says their kind.
fn stamps(lines: &[&[u8]], is_column: bool) -> Option<Syntax> {
    if is_column && are_alike(lines) {
        return numerals(lines, 16);
    }
    let mut kinds: Vec<_> =
        lines.iter().map(|line| line[0]).filter(u8::is_ascii_alphabetic).collect();
    kinds.sort_unstable();
    kinds.dedup();
    (is_column || (2..=4).contains(&kinds.len())).then(|| numerals(lines, 2)).flatten()
}

fn are_alike(lines: &[&[u8]]) -> bool {
    mode(lines.iter().map(|line| outline(line)))
        .is_some_and(|(_, alike)| 8 * alike >= 7 * lines.len())
}

/// Lines in which at least one byte in a `share` is a digit.
fn numerals(lines: &[&[u8]], share: usize) -> Option<Syntax> {
    let digits =
        lines.iter().flat_map(|line| line.iter()).filter(|byte| byte.is_ascii_digit()).count();
    let bytes: usize = lines.iter().map(|line| line.len()).sum();
    if digits < lines.len() || digits * share < bytes {
        return None;
    }
    let counts =
        lines.iter().map(|line| values(&Syntax::Numerals { are_named: false }, line).len());
    let (_, regular) = mode(counts)?;
    let (_, like_starts) =
        mode(lines.iter().map(|line| line.first().filter(|byte| byte.is_ascii_alphabetic())))?;
    Some(Syntax::Numerals { are_named: 8 * regular.min(like_starts) < 7 * lines.len() })
}
