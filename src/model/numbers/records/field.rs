//! One number in each record, and its way to and from an array.

use crate::arch::Kernel;
use crate::entropy::bits::{ensure, take_byte};
use crate::error::{Error, Result};
use crate::model::numbers::{self, Number, Places, Sample, by_width};

/// The bytes that a field may have.
pub const SIZES: [usize; 5] = [1, 2, 3, 4, 8];
const BIG_ENDIAN: u8 = 8;
const HAS_SHARE: u8 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Field {
    pub size: usize,
    pub is_big_endian: bool,
    /// The weight by which the field before, which is as wide, predicts this one.
    pub share: i16,
}

/// Calls a function with a field's [`Number`], size and order of bytes as constants.
macro_rules! by_field {
    ($field:expr, $function:ident $arguments:tt) => {
        match ($field.size, $field.is_big_endian) {
            (1, _) => $function::<i8, 1, false> $arguments,
            (2, false) => $function::<i16, 2, false> $arguments,
            (2, true) => $function::<i16, 2, true> $arguments,
            (3, false) => $function::<i32, 3, false> $arguments,
            (3, true) => $function::<i32, 3, true> $arguments,
            (4, false) => $function::<i32, 4, false> $arguments,
            (4, true) => $function::<i32, 4, true> $arguments,
            (_, false) => $function::<i64, 8, false> $arguments,
            (_, true) => $function::<i64, 8, true> $arguments,
        }
    };
}

impl Field {
    /// The bytes of a number in its array.
    pub fn width(&self) -> usize {
        self.size.next_power_of_two()
    }

    /// Whether records of this field alone are its array already.
    pub fn is_plain(&self) -> bool {
        self.size == self.width() && !self.is_big_endian
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let flags =
            (BIG_ENDIAN * u8::from(self.is_big_endian)) | (HAS_SHARE * u8::from(self.share != 0));
        out.push((self.size - 1) as u8 | flags);
        out.extend(self.share.to_le_bytes().iter().filter(|_| self.share != 0));
    }

    pub fn read(input: &mut &[u8], before: Option<&Self>) -> Result<Self> {
        let byte = take_byte(input)?;
        let mut field = Self {
            size: usize::from(byte & 7) + 1,
            is_big_endian: byte & BIG_ENDIAN != 0,
            share: 0,
        };
        if !SIZES.contains(&field.size) || byte >= 2 * HAS_SHARE {
            return Err(Error::ReservedValue { field: "kind of field", value: byte.into() });
        }
        if byte & HAS_SHARE != 0 {
            ensure(
                before.map(Self::width) == Some(field.width()),
                "a field leans on one of another width",
            )?;
            field.share = numbers::take_weight(input)?;
        }
        Ok(field)
    }

    /// A sample of the number at the start of `records`, and each `stride` bytes on.
    pub fn sample(&self, records: &[u8], stride: usize, places: &Places, back: usize) -> Sample {
        by_field!(self, sample(records, stride, places, back))
    }

    /// Copies the number at the start of `records`, and each `stride` bytes on, to `column`.
    pub fn gather(&self, records: &[u8], stride: usize, column: &mut [u8], kernel: Kernel) {
        by_field!(self, gather(records, stride, column, kernel));
    }

    /// Undoes [`Self::gather`].
    pub fn scatter(&self, column: &[u8], stride: usize, records: &mut [u8], kernel: Kernel) {
        by_field!(self, scatter(column, stride, records, kernel));
    }

    pub fn subtract_share(&self, before: &[u8], own: &mut [u8], kernel: Kernel) {
        by_width!(self.width(), apply_share::<false>(self.share, before, own, kernel));
    }

    pub fn add_share(&self, before: &[u8], own: &mut [u8], kernel: Kernel) {
        by_width!(self.width(), apply_share::<true>(self.share, before, own, kernel));
    }
}

/// A number as a share is taken of it. Bytes are most often unsigned, and wider numbers signed.
#[inline(always)]
pub fn centred(number: i64, width: usize) -> i64 {
    if width == 1 { number ^ -128 } else { number }
}

fn apply_share<N: Number, const ADDS: bool>(
    share: i16,
    before: &[u8],
    own: &mut [u8],
    kernel: Kernel,
) {
    if share == 0 {
        return;
    }
    kernel.vectorise(
        #[inline(always)]
        || {
            for (own, &before) in N::view_mut(own).iter_mut().zip(N::view(before)) {
                let before = N::wrap(centred(N::load(before).into(), N::WIDTH));
                let (number, part) =
                    (N::load(*own), N::round(before.weigh(share, N::Sum::default())));
                *own = (if ADDS { number.plus(part) } else { number.minus(part) }).store();
            }
        },
    );
}

#[inline(always)]
fn get<N: Number, const SIZE: usize, const IS_BIG_ENDIAN: bool>(bytes: &[u8]) -> i64 {
    let mut word = [0; 8];
    word[..SIZE].copy_from_slice(&bytes[..SIZE]);
    let high = if IS_BIG_ENDIAN {
        i64::from_be_bytes(word)
    } else {
        i64::from_le_bytes(word) << (64 - 8 * SIZE)
    };
    N::wrap(high >> (64 - 8 * SIZE)).into()
}

#[inline(always)]
fn put<const SIZE: usize, const IS_BIG_ENDIAN: bool>(number: i64, bytes: &mut [u8]) {
    let word = if IS_BIG_ENDIAN {
        (number << (64 - 8 * SIZE)).to_be_bytes()
    } else {
        number.to_le_bytes()
    };
    bytes[..SIZE].copy_from_slice(&word[..SIZE]);
}

fn sample<N: Number, const SIZE: usize, const IS_BIG_ENDIAN: bool>(
    records: &[u8],
    stride: usize,
    places: &Places,
    back: usize,
) -> Sample {
    places.take((records, stride), (N::WIDTH, back), get::<N, SIZE, IS_BIG_ENDIAN>)
}

fn gather<N: Number, const SIZE: usize, const IS_BIG_ENDIAN: bool>(
    records: &[u8],
    stride: usize,
    column: &mut [u8],
    kernel: Kernel,
) {
    let (column, get) =
        (N::view_mut(column), |bytes: &[u8]| N::wrap(get::<N, SIZE, IS_BIG_ENDIAN>(bytes)).store());
    if stride == SIZE {
        return kernel.vectorise(
            #[inline(always)]
            || {
                column
                    .iter_mut()
                    .zip(records.as_chunks::<SIZE>().0)
                    .for_each(|(number, bytes)| *number = get(bytes))
            },
        );
    }
    // The last record may end with this field.
    let whole = (records.len() - SIZE) / stride;
    assert!(stride >= SIZE);
    column
        .iter_mut()
        .zip(records.chunks_exact(stride))
        .for_each(|(number, bytes)| *number = get(bytes));
    column[whole] = get(&records[whole * stride..]);
}

fn scatter<N: Number, const SIZE: usize, const IS_BIG_ENDIAN: bool>(
    column: &[u8],
    stride: usize,
    records: &mut [u8],
    kernel: Kernel,
) {
    let (column, put) = (N::view(column), |(&number, bytes): (&N::Bytes, &mut [u8])| {
        put::<SIZE, IS_BIG_ENDIAN>(N::load(number).into(), bytes);
    });
    if stride == SIZE {
        return kernel.vectorise(
            #[inline(always)]
            || column.iter().zip(records.chunks_exact_mut(SIZE)).for_each(put),
        );
    }
    let whole = (records.len() - SIZE) / stride;
    assert!(stride >= SIZE);
    column.iter().zip(records.chunks_exact_mut(stride)).for_each(put);
    put((&column[whole], &mut records[whole * stride..]));
}
