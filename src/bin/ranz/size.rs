//! Ranges and ratios of sizes.

use std::str::FromStr;

use crate::shared::size::parse;

/// `START:LENGTH`, where no start means 0 and no length means to the end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ByteRange {
    pub start: Start,
    pub length: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    At(u64),
    /// Written with a minus sign.
    BeforeEnd(u64),
}

impl Start {
    /// The nearest offset that content of this size has.
    pub fn within(self, size: u64) -> u64 {
        match self {
            Self::At(offset) => offset.min(size),
            Self::BeforeEnd(distance) => size.saturating_sub(distance),
        }
    }
}

impl FromStr for ByteRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let forms = "expected START:LENGTH, such as 1M:4K, or -4K: for the last 4K";
        let (start, length) = text.split_once(':').ok_or(forms)?;
        let start = match start.strip_prefix('-') {
            Some(distance) => Start::BeforeEnd(parse(distance)?),
            None if start.is_empty() => Start::At(0),
            None => Start::At(parse(start)?),
        };
        if length.starts_with('-') {
            return Err("the length cannot be negative; only the start counts from the end".into());
        }
        Ok(Self { start, length: if length.is_empty() { u64::MAX } else { parse(length)? } })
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
        assert_eq!("1K:".parse(), Ok(ByteRange { start: Start::At(1024), length: u64::MAX }));
        assert_eq!(":5".parse(), Ok(ByteRange { start: Start::At(0), length: 5 }));
        assert!("5".parse::<ByteRange>().is_err());
    }
}
