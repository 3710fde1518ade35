//! File names as text, whatever bytes they hold.

use std::path::Path;

use unicode_truncate::UnicodeTruncateStr;

/// The path as it was given, with `\xNN` for each byte that is not UTF-8.
pub fn text_of(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

/// The path with control characters escaped too, so that it stays on one line, cannot steer a
/// terminal and is legal in XML.
pub fn printable(path: &Path) -> String {
    let escape = |c: char| {
        // Line separators, changes of writing direction, and the two that XML forbids.
        let is_disruptive = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
        if c.is_control() || is_disruptive { c.escape_default().to_string() } else { c.into() }
    };
    text_of(path).chars().map(escape).collect()
}

/// `text` in at most `width` columns. A long one loses its start, as a path's end says most.
pub fn shorten(text: impl ToString, width: usize) -> String {
    let text = text.to_string();
    let fits = text.unicode_truncate_start(width).0 == text;
    if fits { text } else { format!("...{}", text.unicode_truncate_start(width - 3).0) }
}
