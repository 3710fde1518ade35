//! Text to fields, and a field to its count.

use super::quote;

/// The text of one count.
pub struct Field<'a> {
    pub text: &'a str,
    /// What stands between it and the field before.
    pub gap: &'a str,
    pub line: usize,
}

/// Spaces that group digits, as in French or SI style, and so never part two counts.
fn groups_digits(c: char) -> bool {
    matches!(c, '\u{a0}' | '\u{2007}' | '\u{2009}' | '\u{202f}')
}

fn is_delimiter(c: char) -> bool {
    matches!(c, ',' | ';')
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || is_delimiter(c)
}

/// Splits at white space, commas and semicolons, except inside double quotes. With `rows`, each
/// line is a row of cells; otherwise a line break is only white space.
///
/// Also returns the first line on which it skipped what may be an empty cell.
pub fn split(mut rest: &str, rows: bool) -> (Vec<Field<'_>>, Option<usize>) {
    let (mut fields, mut skipped) = (Vec::new(), None);
    let mut line = 1;
    loop {
        let (gap, tail) = rest.split_at(rest.find(|c| !is_separator(c)).unwrap_or(rest.len()));
        let last_line = line + gap.matches('\n').count();
        let (after_count, before_count) = (!fields.is_empty(), !tail.is_empty());
        if let Some(offset) = empty_cell(gap, after_count, before_count, rows) {
            fields.push(Field { text: "", gap, line: line + offset });
        } else if let Some(offset) = doubtful_cell(gap, after_count, before_count, rows) {
            skipped.get_or_insert(line + offset);
        }
        line = last_line;
        if tail.is_empty() {
            return (fields, skipped);
        }
        let mut quoted = false;
        let end = tail.find(|c| {
            quoted ^= c == '"';
            c == '\n' || (!quoted && is_separator(c) && !groups_digits(c))
        });
        let (text, after) = tail.split_at(end.unwrap_or(tail.len()));
        fields.push(Field { text: text.trim_end(), gap, line });
        rest = after;
    }
}

/// On which of its lines a gap holds an empty cell. A row with no count at all is a blank line.
fn empty_cell(gap: &str, after_count: bool, before_count: bool, rows: bool) -> Option<usize> {
    let delimiters = |text: &str| text.matches(is_delimiter).count();
    match (gap.split_once('\n'), gap.rsplit_once('\n')) {
        (Some((end, _)), Some((_, start))) if rows => {
            if after_count && delimiters(end) > 1 {
                Some(0)
            } else {
                (before_count && delimiters(start) > 0).then(|| gap.matches('\n').count())
            }
        }
        _ => (delimiters(gap) > usize::from(after_count)).then_some(0),
    }
}

/// On which of its lines a gap holds what a spreadsheet would mean as an empty cell, but a person
/// as layout: a delimiter that ends a row, a spare tab, or a row with no count.
fn doubtful_cell(gap: &str, after_count: bool, before_count: bool, rows: bool) -> Option<usize> {
    if !rows {
        return gap.split('\n').position(|line| !before_count && line.contains(is_delimiter));
    }
    let last = gap.matches('\n').count();
    gap.split('\n').enumerate().position(|(at, line)| {
        let is_inside = after_count && before_count;
        let delimiters = match line.matches(is_delimiter).count() {
            0 => line.matches('\t').count(),
            count => count,
        };
        delimiters > usize::from(is_inside && last == 0) || (is_inside && 0 < at && at < last)
    })
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Field<'_> {
    pub fn count(&self) -> Result<u64, String> {
        let unquoted = self.text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        let number = unquoted.unwrap_or(self.text).trim();
        let fault = |cause| format!("line {}: {} {cause}", self.line, quote(number));
        if number.is_empty() {
            // It may be a zero or nothing, and the symbols after it depend on which.
            return Err(format!("line {}: a count is missing; write 0 for none", self.line));
        }
        parse_number(number).map_err(fault)
    }
}

/// Reads digits, or a whole number in the dress of a float: `12.0`, `1.2e+01`.
fn parse_number(number: &str) -> Result<u64, &'static str> {
    const NOT_A_COUNT: &str = "is not a count; write a whole number from 0 up, in digits alone";
    const TOO_LARGE: &str = "is above the largest count, 18446744073709551615";

    let unsigned = number.strip_prefix('+').unwrap_or(number);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let exponent: i16 = exponent.parse().map_err(|_| NOT_A_COUNT)?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    if !is_digits(whole) || !is_digits(fraction) {
        return Err(NOT_A_COUNT);
    }
    if mantissa == unsigned && fraction.len() == 3 && whole.len() <= 3 && whole != "0" {
        return Err("is ambiguous: the point may mark thousands or decimals; write digits alone");
    }
    if whole.len() > 1 && whole.starts_with('0') {
        return Err(
            "is ambiguous: it may end a number such as 1 000; write counts without leading \
                    zeros or thousands separators",
        );
    }

    let point = whole.len().saturating_add_signed(exponent.into());
    let mut digits = whole.bytes().chain(fraction.bytes()).map(|digit| u64::from(digit - b'0'));
    let mut count = 0u64;
    for _ in 0..point {
        let digit = digits.next().unwrap_or(0);
        count = count.checked_mul(10).and_then(|tens| tens.checked_add(digit)).ok_or(TOO_LARGE)?;
    }
    if digits.all(|digit| digit == 0) { Ok(count) } else { Err("is not a whole number") }
}
