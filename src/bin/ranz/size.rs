//! Ranges and ratios of sizes.

use std::str::FromStr;

use crate::shared::size::parse;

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
    fn either_end_of_a_range_is_optional() {
        assert_eq!("1K:".parse(), Ok(ByteRange { start: 1024, length: u64::MAX }));
        assert_eq!(":5".parse(), Ok(ByteRange { start: 0, length: 5 }));
        assert!("5".parse::<ByteRange>().is_err());
    }
}
