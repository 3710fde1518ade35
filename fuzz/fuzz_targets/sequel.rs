//! The body of a sequel, and so any script, with its checksum made valid.

#![no_main]

#[path = "../../tests/invariants/mod.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    invariants::any_sequel(input);
});
