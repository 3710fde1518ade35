//! What calls allocate. These tests stand apart because they replace the allocator.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../corpus/kinds.rs"]
mod kinds;
#[path = "../../corpus/tables.rs"]
mod tables;

mod counting;
mod forged;
mod limits;
mod small_calls;
mod workspace;

use self::counting::with_peak;
