//! Scratch buffers, kept so that no block pays to allocate, fault in or zero them.

#[derive(Default)]
pub(super) struct Pool {
    spare: Vec<Vec<u8>>,
}

impl Pool {
    /// A buffer of at least `length` bytes, with any contents.
    pub fn take(&mut self, length: usize) -> Vec<u8> {
        let fitting = (0..self.spare.len()).filter(|&at| self.spare[at].len() >= length);
        if let Some(smallest) = fitting.min_by_key(|&at| self.spare[at].len()) {
            return self.spare.swap_remove(smallest);
        }
        // Dropping one that is too small keeps their number to the most ever in use at once.
        self.spare.pop();
        // Pages are touched only when written, so rounding up costs nothing and spares regrowth.
        vec![0; length.next_power_of_two()]
    }

    pub fn give_back(&mut self, buffer: Vec<u8>) {
        self.spare.push(buffer);
    }
}
