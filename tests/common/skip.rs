//! What a test does when the machine lacks something that it needs.

use std::fmt::Display;
use std::io::{self, Write};
use std::{env, thread};

/// Says that the running test leaves `what` out, or fails it if `RANZ_FORBID_SKIPS` is set.
#[track_caller]
pub fn skip(what: &str, why: impl Display) {
    let line = format!("{} SKIPS {what}: {why}", thread::current().name().unwrap_or("a test"));
    assert!(env::var_os("RANZ_FORBID_SKIPS").is_none(), "{line}");
    // The harness swallows what a passing test prints, but not what it writes to standard error.
    io::stderr().write_all(format!("warning: {line}\n").as_bytes()).unwrap();
}
