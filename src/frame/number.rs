//! The variable-length integers of headers and the index.

/// The most bytes in a varint, which therefore holds 63 bits.
pub(super) const MAX_VARINT_SIZE: usize = 9;
const MEBIBYTE: u64 = 1 << 20;
/// Every size is below this, so adding two cannot overflow.
pub(crate) const SIZE_LIMIT: u64 = 1 << 62;

pub(super) fn put_varint(mut value: u64, out: &mut impl Extend<u8>) {
    while value >= 0x80 {
        out.extend([value as u8 | 0x80]);
        value >>= 7;
    }
    out.extend([value as u8]);
}

/// Where the varint at `start` ends, or at the earliest does if `bytes` end first.
pub(super) fn varint_end(bytes: &[u8], start: usize) -> usize {
    let digits = bytes.iter().skip(start).take(MAX_VARINT_SIZE - 1);
    start + 1 + digits.take_while(|&&byte| byte >= 0x80).count()
}

/// Takes a varint in its shortest form off the front of `bytes`.
pub(super) fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let last = bytes.iter().take(MAX_VARINT_SIZE).position(|&byte| byte < 0x80)?;
    let digits = bytes.split_off(..=last)?;
    let value = digits.iter().rev().fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f));
    (last == 0 || digits[last] != 0).then_some(value)
}

/// Most lengths and offsets are whole mebibytes, so the low bit chooses that unit.
pub(super) fn put_size(size: u64, out: &mut impl Extend<u8>) {
    let code = if size.is_multiple_of(MEBIBYTE) { (size / MEBIBYTE) << 1 } else { size << 1 | 1 };
    put_varint(code, out);
}

/// Takes a size, in the one form that [`put_size`] gives it, off the front of `bytes`.
pub(super) fn take_size(bytes: &mut &[u8]) -> Option<u64> {
    let code = take_varint(bytes)?;
    let count = code >> 1;
    if code & 1 == 0 {
        count.checked_mul(MEBIBYTE).filter(|&size| size < SIZE_LIMIT)
    } else {
        (!count.is_multiple_of(MEBIBYTE)).then_some(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_round_trip_around_every_power_of_two() {
        for size in (0..62).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (2 << bit) - 1]) {
            let mut coded = Vec::new();
            put_size(size, &mut coded);
            let mut rest = &coded[..];
            assert_eq!(take_size(&mut rest), Some(size));
            assert!(rest.is_empty());
        }
    }

    #[test]
    fn other_spellings_are_refused() {
        let too_many_mebibytes = [0xfe, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f];
        for mut coded in [&[][..], &[0x80], &[0x82, 0], &[1], &[0xff; 10], &too_many_mebibytes] {
            assert_eq!(take_size(&mut coded), None);
        }
    }
}
