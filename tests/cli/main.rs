//! Runs the real `ranz` binary.

#![cfg(all(unix, feature = "cli"))]

mod basics;
mod changes;
#[path = "../common/mod.rs"]
mod common;
mod damage;
mod files;
mod hazards;
#[path = "../../corpus/kinds.rs"]
mod kinds;
mod sandbox;
#[cfg(target_os = "linux")]
mod scale;
mod terminal;
