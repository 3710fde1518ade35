//! Counting bytes.
