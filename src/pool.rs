//! An encoder's scratch buffers, kept so that no block pays to allocate, fault in or zero them.

use crate::budget::with_room_to_grow;

/// Buffers are given back in the reverse order of taking, so there is one for each depth of a tree.
#[derive(Default)]
pub(crate) struct Pool {
    spare: Vec<Vec<u8>>,
}

impl Pool {
    /// A buffer of at least `length` bytes, with any contents.
    pub fn take(&mut self, length: usize) -> Vec<u8> {
        let fitting = self.spare.pop().filter(|buffer| buffer.len() >= length);
        fitting.unwrap_or_else(|| vec![0; with_room_to_grow(length)])
    }

    /// Frees all buffers if they come to more than `most` bytes.
    pub fn limit(&mut self, most: usize) {
        if self.spare.iter().map(Vec::len).sum::<usize>() > most {
            self.spare.clear();
        }
    }

    pub fn give_back(&mut self, buffer: Vec<u8>) {
        self.spare.push(buffer);
    }
}
