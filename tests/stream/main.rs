//! Whole archives: the frame, and every way of writing and reading it.

#[path = "../common/mod.rs"]
mod common;

mod adapters;
mod damage;
mod errors;
mod frame;
mod retries;
mod rsyncable;
mod threads;
mod windows;
