//! Reads a list of counts as people type or save it, and never guesses in silence.

mod encoding;
mod field;
mod layout;

pub use encoding::decode;

/// The counts in a text, and notes on how it was read if it has another, unlikely reading.
///
/// The error is a message that names the text at fault.
pub fn parse(text: &str) -> Result<(Vec<u64>, Vec<String>), String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // Joined files leave byte-order marks inside, and DOS ends a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a').replace('\u{feff}', " ");
    let listed = without_brackets(&text);
    let (fields, skipped) = field::split(listed.as_deref().unwrap_or(&text), listed.is_none());
    if fields.is_empty() {
        return Err("no counts were given".to_owned());
    }
    // Brackets settle what commas and lines mean.
    let note = if listed.is_some() { None } else { layout::check(&fields)? };
    let counts = fields.iter().map(|field| field.count()).collect::<Result<_, _>>()?;
    let skipped = skipped.map(|line| {
        format!("line {line}: empty cells from here on were skipped; write 0 for none")
    });
    Ok((counts, note.into_iter().chain(skipped).collect()))
}

/// The inside of a bracketed list, on its original lines.
fn without_brackets(text: &str) -> Option<String> {
    let list = text.trim_start();
    let indent = &text[..text.len() - list.len()];
    let pairs = [('[', ']'), ('(', ')'), ('{', '}')];
    let inside =
        |&(open, close): &(char, char)| list.trim_end().strip_prefix(open)?.strip_suffix(close);
    pairs.iter().find_map(inside).map(|inside| format!("{indent}{inside}"))
}

/// Text fit for a one-line message.
fn quote(text: &str) -> String {
    const LONGEST: usize = 40;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
