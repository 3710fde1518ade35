//! The coder in plain Rust, which defines what the other kernels do.
//!
//! Symbol `i` of a segment belongs to lane `i % lanes`. The lanes do not depend on each other, so
//! the CPU overlaps them as long as no branch is mispredicted: a word is therefore always written
//! or read, and only the position moves conditionally. `encode_with` and [`decode_with`] are the
//! whole coder; the rest is ways to feed them faster.

/// Runs `$body` with `$states` as an array if the lanes are few, so that they stay in registers.
macro_rules! with_few_in_registers {
    ($states:ident, $body:expr) => {
        with_few_in_registers!($states, $body, 1 2 4 8)
    };
    ($states:ident, $body:expr, $($lanes:literal)+) => {
        match $states.len() {
            $($lanes => {
                let mut copy: [u32; $lanes] = std::array::from_fn(|lane| $states[lane]);
                let result = {
                    let $states = &mut copy;
                    $body
                };
                $states.copy_from_slice(&copy);
                result
            })+
            _ => $body,
        }
    };
}

pub mod clusters;
mod contexts;
mod decode;
mod encode;
pub mod shares;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub mod shuffles;
pub mod slots;

#[allow(unused_imports, reason = "some targets have only the portable kernel")]
pub use self::{
    contexts::{decode_pairs, finish_pairs},
    decode::{decode, decode_with},
    encode::{encode, encode_pairs},
};

/// The least state, at which each lane starts encoding and ends decoding.
pub const LEAST_STATE: u32 = 1 << 16;
pub const MOST_LANES: usize = 256;

/// The words that one row can write or read. An index of one byte cannot leave it, so the loops
/// check no bounds.
type Window = [[u8; 2]; MOST_LANES];
pub const WINDOW: usize = size_of::<Window>();
