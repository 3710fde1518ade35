//! Runs the real `ranz` binary.

#![cfg(all(unix, feature = "cli"))]

#[cfg(target_os = "linux")]
mod access;
mod basics;
mod changes;
#[path = "../common/mod.rs"]
mod common;
mod damage;
mod files;
mod habits;
mod hazards;
#[cfg(target_os = "linux")]
mod holes;
#[path = "../../corpus/kinds.rs"]
mod kinds;
#[cfg(target_os = "linux")]
mod lists;
mod long;
mod padding;
#[cfg(target_os = "linux")]
mod removal;
mod sandbox;
#[cfg(target_os = "linux")]
mod scale;
#[cfg(target_os = "linux")]
mod signals;
#[path = "../common/skip.rs"]
mod skip;
#[cfg(target_os = "linux")]
mod streams;
mod terminal;
mod tools;
