//! Every way of decoding a whole archive, with its header checks made valid.

#![no_main]

#[path = "../../tests/invariants/mod.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    invariants::any_archive(input);
});
