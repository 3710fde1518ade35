//! `ranz-lab`, run as a user runs it.
#![cfg(feature = "lab")]

mod bench;
mod compare;
mod inspect;
mod normalise;
#[path = "../common/skip.rs"]
mod skip;
mod support;
