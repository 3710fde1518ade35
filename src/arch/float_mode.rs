//! The floating-point mode, which a host program may have changed for its thread.
//!
//! Estimates, reciprocals and `coarse` all need IEEE 754's default: rounding to the nearest, subnormals
//! kept and no traps. C's `fesetround` changes that, and so does loading a library that was built with
//! `-ffast-math`. A new thread inherits the change.

use std::hint::black_box;

/// Runs `work` in the default mode, and then puts back the caller's, even after a panic.
///
/// All floating-point arithmetic in the library happens within this. No reader or writer is called
/// there, so the host's own code always runs in its own mode.
#[inline(always)]
pub(crate) fn in_default_float_mode<T>(work: impl FnOnce() -> T) -> T {
    /// Compilers take the mode for constant, and move arithmetic across a change unless it is hidden.
    #[inline(never)]
    fn hidden<T>(work: impl FnOnce() -> T) -> T {
        black_box(black_box(work)())
    }

    struct Restore(register::Word);

    impl Drop for Restore {
        fn drop(&mut self) {
            register::set(self.0);
        }
    }

    let theirs = register::get();
    let _restore = (theirs & register::MODE != register::DEFAULT).then(|| {
        register::set(register::DEFAULT);
        Restore(theirs)
    });
    hidden(work)
}

#[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse"))]
mod register {
    use std::arch::asm;

    pub type Word = u32;
    /// All of MXCSR but the flags that note exceptions.
    pub const MODE: Word = !0x3f;
    /// Every exception is masked.
    pub const DEFAULT: Word = 0x1f80;

    #[inline(always)]
    pub fn get() -> Word {
        let mut word = 0;
        // SAFETY: this writes the four bytes of `word`, and nothing else.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    pub fn set(word: Word) {
        // SAFETY: the word is the default or one that the register held, so no reserved bit is set.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod register {
    use std::arch::asm;

    pub type Word = u64;
    /// FPCR holds nothing but the mode.
    pub const MODE: Word = !0;
    pub const DEFAULT: Word = 0;

    #[inline(always)]
    pub fn get() -> Word {
        let word;
        // SAFETY: any program may read the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    pub fn set(word: Word) {
        // SAFETY: the word is the default or one that the register held.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

/// WebAssembly has one mode. On the other targets it is left as it is.
#[cfg(not(any(
    all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse"),
    all(target_arch = "aarch64", target_feature = "neon"),
)))]
mod register {
    pub type Word = u8;
    pub const MODE: Word = !0;
    pub const DEFAULT: Word = 0;

    pub fn get() -> Word {
        DEFAULT
    }

    pub fn set(_: Word) {}
}

#[cfg(test)]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod tests {
    use std::io::{self, Write};

    use super::register::{self, DEFAULT, MODE, Word};
    use crate::normalise::{Normaliser, divergence, gap, improving_move};
    use crate::{Decompressor, Kernel, Options, histogram, rans};

    /// The three other ways to round, subnormals flushed, and traps.
    #[cfg(target_arch = "x86_64")]
    const MODES: [Word; 5] = [0x3f80, 0x5f80, 0x7f80, 0x9fc0, 0];
    #[cfg(target_arch = "aarch64")]
    const MODES: [Word; 5] = [1 << 22, 2 << 22, 3 << 22, 1 << 24, 1 << 25];

    /// Runs `work` as a host with this `mode` would, which must still have it afterwards.
    fn in_mode<T>(mode: Word, work: impl FnOnce() -> T) -> T {
        register::set(mode);
        let (result, left) = (work(), register::get());
        register::set(DEFAULT);
        assert_eq!(left & MODE, mode);
        result
    }

    /// Decimals, widened subnormals and skewed bytes, each long enough to start a thread.
    fn content() -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(1);
        let decimals = (0..20_000).map(|at| f64::from(at + random.i32(0..4)) / 100.0);
        let mut content: Vec<_> = decimals.flat_map(f64::to_le_bytes).collect();
        let widened = (0..20_000).map(|_| f64::from(f32::from_bits(random.u32(1..1 << 25))));
        content.extend(widened.flat_map(f64::to_le_bytes));
        content.extend((0..160_000).map(|_| random.u8(..) & random.u8(..) & random.u8(..)));
        content
    }

    #[test]
    fn archives_do_not_depend_on_the_mode_of_the_host() {
        let content = content();
        for (kernel, level) in Kernel::available().into_iter().flat_map(|k| [(k, 1), (k, 6)]) {
            let options = Options::new().kernel(kernel).level(level).unwrap().threads(2);
            let options = options.block_size(160_000).unwrap();
            let archive = crate::compress_with(&content, &options).unwrap();
            for mode in MODES {
                let theirs = in_mode(mode, || crate::compress_with(&content, &options));
                assert!(theirs.unwrap() == archive, "{kernel}, -{level}, {mode:#x}");
                let restored = in_mode(mode, || crate::decompress_with(&archive, &options));
                assert!(restored.unwrap() == content, "{kernel}, -{level}, {mode:#x}");
            }
        }
    }

    #[test]
    fn nor_do_tables_their_measures_or_bare_streams() {
        let (bytes, kernel) = (&content()[320_000..], Kernel::best());
        let counts = histogram::count(bytes, kernel);
        let results = |normaliser: Normaliser| {
            let table = normaliser.normalise(&counts, rans::TOTAL).unwrap();
            let measures = (divergence(&counts, &table).unwrap(), gap(&counts, &table).unwrap());
            let segments = [(&rans::Table::new(&table).unwrap(), bytes)];
            let mut encoder = rans::Encoder::default();
            let stream = encoder.encode(kernel, rans::Lanes::at_most(64), &segments).unwrap();
            (improving_move(&counts, &table).unwrap(), measures, stream.to_vec(), table)
        };
        for &normaliser in Normaliser::ALL {
            for mode in MODES {
                let theirs = in_mode(mode, || results(normaliser));
                assert!(theirs == results(normaliser), "{normaliser}, {mode:#x}");
            }
        }
    }

    #[test]
    fn the_hosts_writer_runs_in_the_hosts_mode() {
        struct Modes(Vec<Word>);
        impl Write for Modes {
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                self.0.push(register::get() & MODE);
                Ok(bytes.len())
            }
            fn flush(&mut self) -> io::Result<()> {
                Ok(())
            }
        }
        let (archive, mut modes) = (crate::compress(&content()), Modes(Vec::new()));
        in_mode(MODES[0], || Decompressor::default().decompress_stream(&archive[..], &mut modes))
            .unwrap();
        assert_eq!(modes.0, [MODES[0]]);
    }
}
