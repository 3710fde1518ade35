//! The normalisers and the measures of a table.

#[path = "../vectors/real_fse.rs"]
mod real_fse;
#[path = "../vectors/mod.rs"]
mod vectors;

mod heuristics;
mod measures;
mod paper;
mod properties;
mod references;
