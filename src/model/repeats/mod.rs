//! Models that find what has come before, and one that helps them to in machine code.

pub(super) mod calls;
pub(super) mod matches;
pub(super) mod sorted;
