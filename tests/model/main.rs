//! Blocks: what each level finds, and what must hold for any bytes.

#[path = "../common/mod.rs"]
mod common;
#[path = "../invariants/mod.rs"]
mod invariants;
#[path = "../../corpus/kinds.rs"]
mod kinds;
#[path = "../../corpus/shapes.rs"]
mod shapes;
#[path = "../../corpus/tables.rs"]
mod tables;
#[path = "../../corpus/wrappers.rs"]
mod wrappers;

mod arrays;
mod found;
mod fuzz;
mod layers;
mod levels;
mod matches;
mod numbers;
mod text;
mod top;
mod wrapped;
