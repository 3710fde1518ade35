//! Sizes as people type and read them.

use std::str::FromStr;

/// Parses a count of bytes. As in zstd and xz, `K`, `KB` and `KiB` all mean 1024.
pub fn parse(text: &str) -> Result<u64, String> {
    let (digits, suffix) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let suffix = suffix.trim_start().to_ascii_uppercase();
    let shift = match suffix.as_bytes() {
        [] | [b'B'] => Some(0),
        [unit] | [unit, b'B' | b'I'] | [unit, b'I', b'B'] => {
            b"KMGT".iter().position(|known| known == unit).map(|power| 10 * (power + 1))
        }
        _ => None,
    };
    let Some(shift) = shift.filter(|_| !digits.is_empty()) else {
        return Err(format!("{text:?} is not a size, such as 4096, 64K or 2M"));
    };
    let size = digits.parse::<u64>().ok().and_then(|count| count.checked_mul(1 << shift));
    size.ok_or_else(|| format!("{text} is too large"))
}

/// `START:LENGTH`, where no start means 0 and no length means to the end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ByteRange {
    pub start: u64,
    pub length: u64,
}

impl FromStr for ByteRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (start, length) = text.split_once(':').ok_or("expected START:LENGTH, such as 1M:4K")?;
        let parse_or =
            |text: &str, default| if text.is_empty() { Ok(default) } else { parse(text) };
        Ok(Self { start: parse_or(start, 0)?, length: parse_or(length, u64::MAX)? })
    }
}

/// How many times smaller the archive is than its content.
pub fn ratio(summary: &ranz::Summary) -> f64 {
    summary.content_size as f64 / summary.archive_size as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_are_binary_in_any_spelling() {
        for text in ["65536", "65536B", "64k", "64K", "64KB", "64Ki", "64KiB", "64 kib"] {
            assert_eq!(parse(text), Ok(65_536), "{text}");
        }
        assert_eq!(parse("3T"), Ok(3 << 40));
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "K", "-1", "1.5M", "1X", "1KK", "0x10", "16777216T", "1é"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn either_end_of_a_range_is_optional() {
        assert_eq!("1K:".parse(), Ok(ByteRange { start: 1024, length: u64::MAX }));
        assert_eq!(":5".parse(), Ok(ByteRange { start: 0, length: 5 }));
        assert!("5".parse::<ByteRange>().is_err());
    }
}
