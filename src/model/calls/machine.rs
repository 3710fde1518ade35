//! Where each kind of machine keeps the targets of its calls.

use std::ops::Range;

use crate::arch::Kernel;
use crate::arch::baseline::GLANCE;

/// The first byte of an x86 call, which four bytes of distance follow.
const X86_CALL: u8 = 0xE8;
/// The top six bits of an aarch64 call, whose others hold the distance in words.
const AARCH64_CALL: u32 = 0b100101;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Machine {
    X86,
    Aarch64,
}

impl Machine {
    pub const ALL: [Self; 2] = [Self::X86, Self::Aarch64];

    pub fn name(self) -> &'static str {
        ["x86", "aarch64"][self as usize]
    }

    /// The bytes that an instruction's start and a call's distance are counted in.
    pub fn unit(self) -> usize {
        [1, 4][self as usize]
    }

    /// The low bits of a call's word that hold its distance.
    pub fn distance_bits(self) -> u32 {
        [25, 26][self as usize]
    }

    /// The word of the same call, with the low bits of `distance`.
    #[inline(always)]
    pub fn word(self, distance: u32) -> u32 {
        match self {
            Self::X86 => ((distance << 7) as i32 >> 7) as u32,
            Self::Aarch64 => AARCH64_CALL << 26 | distance << 6 >> 6,
        }
    }

    /// Gives `visit` where the word of each call in `code` starts, and that word. The same places are
    /// found whatever the calls' distances are changed to.
    #[inline(always)]
    pub fn calls(self, code: &[u8], kernel: Kernel, mut visit: impl FnMut(usize, u32)) {
        let mut check = |at: usize| {
            let word = code[at..].first_chunk().map(|&bytes| u32::from_le_bytes(bytes));
            word.into_iter()
                .filter(|&word| self.word(word) == word)
                .for_each(|word| visit(at, word));
        };
        // The first byte that is not part of an earlier x86 call.
        let mut free = 0;
        for (start, bytes) in (0..).step_by(GLANCE).zip(code.chunks(GLANCE)) {
            let mut glance = [0; GLANCE];
            match bytes.first_chunk() {
                Some(whole) => glance = *whole,
                None => glance[..bytes.len()].copy_from_slice(bytes),
            }
            let mut marks = match self {
                Self::X86 => kernel.equal(&glance, &[X86_CALL; GLANCE]),
                Self::Aarch64 => {
                    let tops = glance.map(|byte| byte & 0xFC);
                    kernel.equal(&tops, &[(AARCH64_CALL << 2) as u8; GLANCE]) >> 3 & 0x1111_1111
                }
            };
            while marks != 0 {
                let at = start + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                if self == Self::Aarch64 {
                    check(at);
                } else if at >= free {
                    check(at + 1);
                    free = at + 5;
                }
            }
        }
    }

    /// Moves the distance of each call in a `range` of `bytes` by the call's own position.
    pub fn shift(
        self,
        bytes: &mut [u8],
        range: Range<usize>,
        by: impl Fn(u32, u32) -> u32,
        kernel: Kernel,
    ) {
        let mut calls = Vec::new();
        kernel.specialise(
            #[inline(always)]
            |kernel| {
                self.calls(&bytes[range.clone()], kernel, |at, word| {
                    calls.push(((range.start + at) as u32, word))
                })
            },
        );
        let unit = self.unit().ilog2();
        for (at, word) in calls {
            bytes[at as usize..][..4]
                .copy_from_slice(&self.word(by(word, at >> unit)).to_le_bytes());
        }
    }
}
