//! Finds texts whose fields are all counts, but which may not mean a list of them.

use super::field::{Field, is_digits};
use super::quote;

const REMEDY: &str = "give one count a line in digits alone, or put the list in [brackets]";

/// An error if another reading is likely, and a note if one is merely possible.
pub fn check(fields: &[Field]) -> Result<Option<String>, String> {
    let commas = check_commas(fields)?;
    Ok(check_columns(fields)?.or(commas))
}

/// A comma with a digit on each side may also mark thousands or decimals.
fn check_commas(fields: &[Field]) -> Result<Option<String>, String> {
    let runs: Vec<_> = fields.chunk_by(|_, next| next.gap == ",").collect();
    let joined: Vec<_> = runs.iter().copied().filter(|run| run.len() > 1).collect();
    // One run that cannot be a number shows what the writer's commas mean.
    if joined.is_empty() || !joined.iter().all(|run| is_grouped(run) || is_decimal(run)) {
        return Ok(None);
    }
    let grouped = joined.iter().copied().find(|run| is_grouped(run));
    let run = grouped.unwrap_or(joined[0]);
    let place = place(run, ",");
    let meaning = if grouped.is_some() { "thousands" } else { "decimals" };

    let padded = run.iter().any(|field| field.text.len() > 1 && field.text.starts_with('0'));
    let other_delimiter = fields.iter().any(|field| field.gap.contains([';', '\t']));
    // A lone number is no histogram, so a lone run is most likely a list.
    let alone = runs.len() == 1;
    if padded || (!alone && (grouped.is_some() || other_delimiter || joined.len() > 2)) {
        Err(format!("{place} is ambiguous: a comma may part counts or mark {meaning}; {REMEDY}"))
    } else if alone && grouped.is_none() {
        Ok(None)
    } else {
        Ok(Some(format!("{place} was read as {} counts, not as one with {meaning}", run.len())))
    }
}

fn place(run: &[Field], separator: &str) -> String {
    let texts: Vec<_> = run.iter().map(|field| field.text).collect();
    format!("line {}: {}", run[0].line, quote(&texts.join(separator)))
}

/// Whether a run could be one number, as in `1,234,567` or the Indian `12,34,567`.
fn is_grouped(run: &[Field]) -> bool {
    let [first, middle @ .., last] = run else { return false };
    let first = first.text.trim_start_matches('+');
    let last = last.text.split_once('.').map_or(last.text, |(whole, _)| whole);
    let has = |text: &str, digits| text.len() == digits && is_digits(text);
    let groups_of = |size| {
        (1..=size).any(|digits| has(first, digits)) && middle.iter().all(|f| has(f.text, size))
    };
    !first.starts_with('0') && has(last, 3) && (groups_of(3) || groups_of(2))
}

fn is_decimal(run: &[Field]) -> bool {
    run.len() == 2 && run.iter().all(|field| is_digits(field.text))
}

/// Lines of several fields may be spaced numbers, or a table with a column of symbols.
fn check_columns(fields: &[Field]) -> Result<Option<String>, String> {
    let rows: Vec<_> = fields.chunk_by(|a, b| a.line == b.line).collect();
    let widest = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    if rows.len() < 2 || widest < 2 {
        return Ok(None);
    }
    let mut wide = rows.iter().filter(|row| row.len() > 1).peekable();
    let spaced = |row: &&[Field]| is_grouped(row) && row[1..].iter().all(|field| field.gap == " ");
    if let Some(row) = wide.peek().copied()
        && wide.all(spaced)
    {
        let place = place(row, " ");
        return Err(format!("{place} is ambiguous: a space may mark thousands; {REMEDY}"));
    }
    let number = |row: &[Field]| row[0].count().ok();
    let numbered = rows.windows(2).all(|pair| {
        let next = number(pair[0]).and_then(|number| number.checked_add(1));
        next.is_some() && next == number(pair[1])
    });
    let table = rows.iter().all(|row| row.len() == widest);
    if table && rows.len() > 2 && (widest == 2 || numbered) {
        let line = fields[0].line;
        Err(format!("line {line}: {widest} columns are ambiguous: one may hold symbols; {REMEDY}"))
    } else {
        Ok((widest == 2).then(|| "both columns were read as counts, row by row".to_owned()))
    }
}
