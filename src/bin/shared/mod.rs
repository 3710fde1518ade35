//! What both commands use.

pub mod name;
pub mod size;
