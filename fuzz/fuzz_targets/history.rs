//! Compressing with `long` and with flushes, and reading back from anywhere.

#![no_main]

#[path = "../../tests/invariants/mod.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    invariants::any_history(input);
});
