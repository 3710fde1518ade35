//! Whole archives: the frame, and every way of writing and reading it.

#[path = "../common/mod.rs"]
mod common;

#[path = "../invariants/mod.rs"]
mod invariants;
#[path = "../../corpus/kinds.rs"]
mod kinds;

mod adapters;
mod bridges;
mod damage;
mod errors;
mod flush;
mod frame;
mod linked;
mod long;
mod ranges;
mod retries;
mod rsyncable;
mod threads;
mod windows;
