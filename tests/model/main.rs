//! Blocks: what each level finds, and what must hold for any bytes.

#[path = "../common/mod.rs"]
mod common;
#[path = "../invariants/mod.rs"]
mod invariants;
#[path = "../../corpus/kinds.rs"]
mod kinds;

mod arrays;
mod fuzz;
mod layers;
mod levels;
mod matches;
