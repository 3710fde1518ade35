//! A histogram with no store for each byte.
//!
//! Turned into bit planes, 512 bytes take one register for each bit. The bytes that equal a
//! value are then an AND of planes and their complements, and a population count counts them.
//! That takes three instructions for each value, so the bytes are first sorted into four bins
//! by their top two bits, which leaves 64 values a bin instead of 256.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::pack::pack_bytes;
use crate::arch::baseline::prefetch;
use crate::symbols::Counts;

/// Eight registers of bytes, or the bit planes that they become.
type Tile = [__m512i; 8];
const TILE: usize = size_of::<Tile>();
/// Bytes sorted at a time: few enough to stay in the first cache, and for 16-bit sums.
const BATCH: usize = 16 << 10;
/// Below this length, summing the registers costs more than the planes save.
pub const SHORTEST: usize = 2048;

/// # Safety
///
/// The CPU has this kernel's features.
pub unsafe fn count(data: &[u8]) -> Counts {
    let mut counts = [0; 256];
    let (rows, rest) = data.as_chunks::<64>();
    // Text fills only two bins. Looking for that is wasted once a batch has failed to be text.
    let mut is_ascii = true;
    for batch in rows.chunks(BATCH / 64) {
        // SAFETY: the caller promises the features.
        unsafe {
            is_ascii = is_ascii && has_no_top_bit(batch);
            if is_ascii {
                count_batch::<2>(batch, &mut counts)
            } else {
                count_batch::<4>(batch, &mut counts)
            }
        }
    }
    rest.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

#[target_feature(enable = "avx512bw")]
fn has_no_top_bit(rows: &[[u8; 64]]) -> bool {
    rows.as_flattened().iter().fold(0, |any, byte| any | byte) < 0x80
}

#[target_feature(enable = "avx512bw,avx512vbmi2,avx512vpopcntdq,popcnt")]
fn count_batch<const BINS: usize>(rows: &[[u8; 64]], counts: &mut Counts) {
    assert!(rows.len() <= BATCH / 64);
    let mut bins = [[MaybeUninit::<Tile>::uninit(); BATCH / TILE + 1]; BINS];
    let mut filled = [0; BINS];
    for row in rows {
        // SAFETY: a row is 64 bytes.
        let bytes = unsafe { _mm512_loadu_si512(row.as_ptr().cast()) };
        prefetch(row, BATCH);
        let top_bits = _mm512_and_si512(bytes, _mm512_set1_epi8(0xC0_u8 as i8));
        for (number, (bin, filled)) in bins.iter_mut().zip(&mut filled).enumerate() {
            let members = _mm512_cmpeq_epi8_mask(top_bits, _mm512_set1_epi8((number << 6) as i8));
            let packed = pack_bytes(members, bytes);
            // SAFETY: a bin takes at most `BATCH` bytes and has a tile to spare.
            unsafe { _mm512_storeu_si512(bin.as_mut_ptr().byte_add(*filled).cast(), packed) };
            *filled += members.count_ones() as usize;
        }
    }
    for ((bin, filled), counts) in bins.iter_mut().zip(filled).zip(counts.as_chunks_mut().0) {
        if filled == 0 {
            continue;
        }
        let tiles = filled.div_ceil(TILE);
        // SAFETY: the spare tile has room for the zeros, and with them the first `tiles` tiles
        // are initialised.
        let tiles = unsafe {
            bin.as_mut_ptr().byte_add(filled).cast::<[u8; TILE]>().write([0; TILE]);
            std::slice::from_raw_parts_mut(bin.as_mut_ptr().cast::<Tile>(), tiles)
        };
        count_bin(tiles, counts);
        counts[0] -= (tiles.len() * TILE - filled) as u32;
    }
}

/// Adds the counts of the low six bits of each byte.
#[inline]
#[target_feature(enable = "avx512bw,avx512vpopcntdq")]
fn count_bin(tiles: &mut [Tile], counts: &mut [u32; 64]) {
    for tile in tiles.iter_mut() {
        let mut planes = *tile;
        swap_bits::<4>(&mut planes, 0x0F);
        swap_bits::<2>(&mut planes, 0x33);
        swap_bits::<1>(&mut planes, 0x55);
        tile[..6].copy_from_slice(&planes[..6]);
    }
    // Sixteen sums at a time fit in the registers.
    for (sixteen, counts) in counts.as_chunks_mut::<16>().0.iter_mut().enumerate() {
        let flip = |bit: usize| _mm512_set1_epi32((sixteen >> bit & 1) as i32 - 1);
        let mut sums = [[_mm512_setzero_si512(); 4]; 4];
        for planes in tiles.iter() {
            let members = _mm512_and_si512(
                _mm512_xor_si512(planes[5], flip(1)),
                _mm512_xor_si512(planes[4], flip(0)),
            );
            for (four, sums) in divide(members, planes[3], planes[2]).into_iter().zip(&mut sums) {
                for (one, sum) in divide(four, planes[1], planes[0]).into_iter().zip(sums) {
                    *sum = _mm512_add_epi64(*sum, _mm512_popcnt_epi64(one));
                }
            }
        }
        for ([a, b, c, d], counts) in sums.into_iter().zip(counts.as_chunks_mut::<4>().0) {
            let low = _mm512_or_si512(a, _mm512_slli_epi64::<16>(b));
            let high = _mm512_or_si512(_mm512_slli_epi64::<32>(c), _mm512_slli_epi64::<48>(d));
            let four = _mm512_reduce_add_epi64(_mm512_or_si512(low, high));
            for (place, count) in counts.iter_mut().enumerate() {
                *count += u32::from((four >> (16 * place)) as u16);
            }
        }
    }
}

/// One of the three steps that transpose each 8 by 8 matrix of bits across the registers.
#[inline]
#[target_feature(enable = "avx512bw")]
fn swap_bits<const DISTANCE: u32>(tile: &mut Tile, low_bits: i8) {
    const SELECT: i32 = 0xCA;
    let low_bits = _mm512_set1_epi8(low_bits);
    for first in 0..8 {
        let second = first | DISTANCE as usize;
        if first != second {
            let (a, b) = (tile[first], tile[second]);
            let (up, down) = (_mm512_slli_epi64::<DISTANCE>(b), _mm512_srli_epi64::<DISTANCE>(a));
            tile[first] = _mm512_ternarylogic_epi64::<SELECT>(low_bits, a, up);
            tile[second] = _mm512_ternarylogic_epi64::<SELECT>(low_bits, down, b);
        }
    }
}

/// The members whose bits in two planes are 00, 01, 10 and 11.
#[inline]
#[target_feature(enable = "avx512bw")]
fn divide(members: __m512i, high: __m512i, low: __m512i) -> [__m512i; 4] {
    [
        _mm512_ternarylogic_epi64::<0x10>(members, high, low),
        _mm512_ternarylogic_epi64::<0x20>(members, high, low),
        _mm512_ternarylogic_epi64::<0x40>(members, high, low),
        _mm512_ternarylogic_epi64::<0x80>(members, high, low),
    ]
}
