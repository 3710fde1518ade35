//! Turns a line of bytes from each of some chains into rows with a byte from each, and back.
//!
//! A riffle of a square's two halves moves the top bit of each byte's place to the bottom, and is an
//! instruction on every vector unit. Four of them transpose it.

/// The chains that are transposed at a time, and so the bytes of a row.
pub const SIDE: usize = 16;
/// The bytes of each chain that are transposed at a time, and so the rows.
pub const LINE: usize = 64;

#[repr(align(64))]
pub struct Lines(pub [[u8; LINE]; SIDE]);

/// The bytes from the start of the first row to the end of the last.
pub fn extent(stride: usize) -> usize {
    stride.saturating_mul(LINE - 1).saturating_add(SIDE)
}

/// Four riffles of `square`, each by `riffle` for every two rows.
#[inline(always)]
pub fn transposed<R: Copy>(square: [R; SIDE], riffle: impl Fn(R, R) -> [R; 2]) -> [R; SIDE] {
    #[inline(always)]
    fn riffled<R: Copy>(square: [R; SIDE], riffle: impl Fn(R, R) -> [R; 2]) -> [R; SIDE] {
        let mut riffled = square;
        for row in 0..SIDE / 2 {
            [riffled[2 * row], riffled[2 * row + 1]] = riffle(square[row], square[row + SIDE / 2]);
        }
        riffled
    }
    riffled(riffled(riffled(riffled(square, &riffle), &riffle), &riffle), &riffle)
}

/// All the lines, or all the rows, one after another.
type Bytes = [u8; SIDE * LINE];

/// Riffles all the bytes so many `times`, in a loop that is long enough to vectorise.
fn riffle_all(mut bytes: Bytes, times: u32) -> Bytes {
    for _ in 0..times {
        let before = bytes;
        let (low, high) = before.split_at(before.len() / 2);
        for (two, (&low, &high)) in bytes.as_chunks_mut().0.iter_mut().zip(low.iter().zip(high)) {
            *two = [low, high];
        }
    }
    bytes
}

pub fn to_rows(lines: &Lines, rows: &mut [u8], stride: usize) {
    let bytes = lines.0.as_flattened().try_into().expect("they are so many");
    for (turn, row) in riffle_all(bytes, SIDE.ilog2()).as_chunks::<SIDE>().0.iter().enumerate() {
        rows[turn * stride..][..SIDE].copy_from_slice(row);
    }
}

pub fn to_lines(rows: &[u8], stride: usize, lines: &mut Lines) {
    let mut bytes = [0; SIDE * LINE];
    for (turn, row) in bytes.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
        row.copy_from_slice(&rows[turn * stride..][..SIDE]);
    }
    lines.0.as_flattened_mut().copy_from_slice(&riffle_all(bytes, LINE.ilog2()));
}
