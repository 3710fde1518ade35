//! Whole archives: the frame, and every way of writing and reading it.

#[path = "../common/mod.rs"]
mod common;

mod adapters;
mod damage;
mod frame;
mod rsyncable;
mod windows;
