//! What is known of the 256 byte values: which occur, how often, and the slots that each owns.

mod set;
mod table;

pub(crate) use self::set::{ByteSet, mask_of};
pub(crate) use self::table::PRECISION;
pub use self::table::{TOTAL, Table};

/// How often each byte occurs in fewer than 2^32 bytes.
pub(crate) type Counts = [u32; 256];

/// Adds `more` to `counts`.
#[inline(always)]
pub(crate) fn add_counts(counts: &mut Counts, more: &Counts) {
    counts.iter_mut().zip(more).for_each(|(count, more)| *count += more);
}
