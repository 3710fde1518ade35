//! What both commands use.

pub mod args;
pub mod folder;
pub mod name;
pub mod size;
pub mod wildcards;
