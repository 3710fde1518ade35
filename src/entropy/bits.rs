//! Fields of bits, least significant first, and the whole-byte fields around them.

use crate::error::{Error, Result};

const CUT_SHORT: Error = Error::Malformed { reason: "a block's body ends too soon" };

/// An error unless `rule` holds.
#[inline(always)]
pub(crate) fn ensure(rule: bool, reason: &'static str) -> Result<()> {
    if rule { Ok(()) } else { Err(Error::Malformed { reason }) }
}

/// Removes `count` bytes from the front of `input`.
#[inline]
pub(crate) fn take<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8]> {
    let Some(bytes) = input.split_off(..count) else { return Err(CUT_SHORT) };
    Ok(bytes)
}

#[inline]
pub(crate) fn take_byte(input: &mut &[u8]) -> Result<u8> {
    take(input, 1).map(|bytes| bytes[0])
}

/// Appends a length below 2^28, seven bits to a byte.
pub(crate) fn put_length(out: &mut Vec<u8>, mut length: usize) {
    while length >= 0x80 {
        out.push(length as u8 | 0x80);
        length >>= 7;
    }
    out.push(length as u8);
}

pub(crate) fn take_length(input: &mut &[u8]) -> Result<usize> {
    let mut length = 0;
    for shift in [0, 7, 14, 21] {
        let byte = take_byte(input)?;
        length |= usize::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(length);
        }
    }
    Err(Error::Malformed { reason: "a length takes more than four bytes" })
}

/// The bits in the exponential Golomb code of `value`.
#[inline(always)]
pub(crate) fn golomb_bits(value: u32, order: u32) -> u32 {
    2 * super::cost::floor_log2((value >> order) + 1) + 1 + order
}

/// Appends fields to a vector. [`Self::align`] must follow the last.
pub(crate) struct BitWriter<'a> {
    bytes: &'a mut Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(bytes: &'a mut Vec<u8>) -> Self {
        Self { bytes, pending: 0, pending_bits: 0 }
    }

    /// Writes a `value` that fits `bits` bits, at most 32.
    #[inline]
    pub fn put(&mut self, value: u32, bits: u32) {
        self.pending |= u64::from(value) << self.pending_bits;
        self.pending_bits += bits;
        if self.pending_bits >= 32 {
            self.bytes.extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.pending_bits -= 32;
        }
    }

    pub fn put_flag(&mut self, flag: bool) {
        self.put(flag.into(), 1);
    }

    /// Writes `value + 2^order` as a zero for each bit past `order + 1`, its leading one, and
    /// then its other bits.
    #[inline]
    pub fn put_golomb(&mut self, value: u32, order: u32) {
        let biased = value + (1 << order);
        let top = biased.ilog2();
        self.put(1 << (top - order), top - order + 1);
        self.put(biased - (1 << top), top);
    }

    /// Pads with zeros to a whole byte, and gives the vector for whole bytes to follow.
    pub fn align(&mut self) -> &mut Vec<u8> {
        self.bytes.extend_from_slice(
            &self.pending.to_le_bytes()[..self.pending_bits.div_ceil(8) as usize],
        );
        (self.pending, self.pending_bits) = (0, 0);
        self.bytes
    }
}

/// The Golomb code at the start of `word`, and its bits. The value is arbitrary if it needs over 31.
#[inline(always)]
pub(crate) fn golomb(word: u64, order: u32) -> (u32, u32) {
    let zeros = word.trailing_zeros();
    let (top, rest) = (1u32.wrapping_shl(zeros + order), word.wrapping_shr(zeros + 1) as u32);
    ((top | rest & (top - 1)).wrapping_sub(1 << order), 2 * zeros + 1 + order)
}

/// Reads fields, and zeros past the end, which [`Self::finish`] then reports.
#[derive(Clone)]
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// Bits read so far.
    pub fn position(&self) -> usize {
        self.position
    }

    /// At least the next 57 bits.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        #[cold]
        fn last_word(bytes: &[u8], at: usize) -> u64 {
            bytes.iter().skip(at).rfold(0, |word, &byte| word << 8 | u64::from(byte))
        }
        let at = self.position / 8;
        let word = match self.bytes.get(at..at + 8) {
            Some(word) => u64::from_le_bytes(word.try_into().expect("it is eight bytes")),
            None => last_word(self.bytes, at),
        };
        word >> (self.position % 8)
    }

    #[inline]
    pub fn skip(&mut self, bits: u32) {
        self.position += bits as usize;
    }

    #[inline]
    pub fn get(&mut self, bits: u32) -> u32 {
        let value = self.peek() & ((1 << bits) - 1);
        self.position += bits as usize;
        value as u32
    }

    pub fn get_flag(&mut self) -> bool {
        self.get(1) == 1
    }

    #[inline(always)]
    pub fn get_golomb(&mut self, order: u32) -> Result<u32> {
        let word = self.peek();
        ensure(word.trailing_zeros() + order <= 25, "a number in a stream's header is too large")?;
        let (value, bits) = golomb(word, order);
        self.position += bits as usize;
        Ok(value)
    }

    /// Skips to a whole byte and takes `count` bytes.
    pub fn get_bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        let start = self.position.div_ceil(8);
        let bytes = self.bytes.get(start..start + count).ok_or(CUT_SHORT)?;
        self.position = 8 * (start + count);
        Ok(bytes)
    }

    /// Skips to a whole byte and returns all that follows.
    pub fn finish(self) -> Result<&'a [u8]> {
        self.bytes.get(self.position.div_ceil(8)..).ok_or(CUT_SHORT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn golomb_codes_read_back_and_have_the_stated_size() {
        for order in 0..=12 {
            for value in [0, 1, 2, 3, 255, 256, 4095, (1 << 24) - 2] {
                let mut bytes = Vec::new();
                let mut writer = BitWriter::new(&mut bytes);
                writer.put(5, 3);
                writer.put_golomb(value, order);
                writer.align();
                let mut reader = BitReader::new(&bytes);
                assert_eq!((reader.get(3), reader.get_golomb(order).unwrap()), (5, value));
                assert_eq!(reader.position(), 3 + golomb_bits(value, order) as usize);
                assert!(reader.finish().unwrap().is_empty());
            }
        }
    }
}
