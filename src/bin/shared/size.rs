//! Sizes as people type them.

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
}
