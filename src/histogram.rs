//! Counting bytes.

use crate::arch::Kernel;

/// How often each byte value occurs in `data`.
///
/// ```
/// let counts = ranz::histogram::count(b"banana", ranz::Kernel::best());
/// assert_eq!(counts[usize::from(b'a')], 3);
/// ```
pub fn count(data: &[u8], kernel: Kernel) -> [u64; 256] {
    let mut totals = [0; 256];
    for piece in data.chunks(1 << 30) {
        for (total, count) in totals.iter_mut().zip(kernel.count(piece)) {
            *total += u64::from(count);
        }
    }
    totals
}
