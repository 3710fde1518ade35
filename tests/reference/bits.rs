//! The field types of "Conventions" and "Fields".

pub fn floor_log(x: usize) -> usize {
    x.ilog2() as usize
}

pub fn ceil_log(x: usize) -> usize {
    floor_log(x.next_power_of_two())
}

pub struct Reader<'a> {
    bytes: &'a [u8],
    bits_read: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, bits_read: 0 }
    }

    /// The number of bytes read.
    pub fn position(&self) -> usize {
        assert_eq!(self.bits_read % 8, 0, "a field of bytes starts inside a byte");
        self.bits_read / 8
    }

    /// The bytes read from the position `start` on.
    pub fn since(&self, start: usize) -> &'a [u8] {
        &self.bytes[start..self.position()]
    }

    /// The next byte, which is left unread.
    pub fn peek(&self) -> u8 {
        self.bytes[self.position()]
    }

    pub fn is_empty(&self) -> bool {
        self.position() == self.bytes.len()
    }

    pub fn align(&mut self) {
        self.bits_read = self.bits_read.next_multiple_of(8);
    }

    /// Aligns, and checks that no byte is left.
    pub fn finish(mut self) {
        self.align();
        assert!(self.is_empty(), "bytes are left over");
    }

    pub fn bytes(&mut self, count: usize) -> &'a [u8] {
        let start = self.position();
        self.bits_read += 8 * count;
        self.since(start)
    }

    /// A little-endian integer of `width` bytes.
    pub fn integer(&mut self, width: usize) -> usize {
        let highest_first = self.bytes(width).iter().rev();
        highest_first.fold(0, |value, &byte| value << 8 | usize::from(byte))
    }

    /// A `varint` in any spelling.
    fn loose_varint(&mut self, most_bytes: usize) -> usize {
        let mut value = 0;
        for place in 0..most_bytes {
            let byte = self.integer(1);
            value |= (byte & 0x7f) << (7 * place);
            if byte < 0x80 {
                return value;
            }
        }
        panic!("a varint is too long");
    }

    pub fn varint(&mut self) -> usize {
        let start = self.position();
        let value = self.loose_varint(9);
        assert!(!matches!(self.since(start), [_, .., 0]), "a varint is padded");
        value
    }

    pub fn size(&mut self) -> usize {
        let v = self.varint();
        if v.is_multiple_of(2) {
            assert!(v / 2 < 1 << 42, "a size is too large");
            (v / 2) << 20
        } else {
            assert!(!(v / 2).is_multiple_of(1 << 20), "a size needs the even form");
            v / 2
        }
    }

    pub fn length(&mut self) -> usize {
        self.loose_varint(4)
    }

    /// A `length`, and a reader of that many bytes.
    pub fn section(&mut self) -> Reader<'a> {
        let length = self.length();
        Reader::new(self.bytes(length))
    }

    pub fn flag(&mut self) -> bool {
        let bit = self.bytes[self.bits_read / 8] >> (self.bits_read % 8) & 1;
        self.bits_read += 1;
        bit == 1
    }

    pub fn bits(&mut self, k: usize) -> usize {
        (0..k).map(|place| usize::from(self.flag()) << place).sum()
    }

    pub fn golomb(&mut self, k: usize) -> usize {
        let mut z = 0;
        while !self.flag() {
            z += 1;
        }
        assert!(z + k <= 25);
        (1 << (z + k)) - (1 << k) + self.bits(z + k)
    }

    /// The members of a `set(m)`, in ascending order.
    pub fn set(&mut self, m: usize) -> Vec<usize> {
        let mut changes = vec![false; m];
        let mut earliest = 0;
        for _ in 0..self.golomb(1) {
            let place = earliest + self.golomb(0);
            changes[place] = true;
            earliest = place + 1;
        }
        let mut members = Vec::new();
        let mut is_member = false;
        for (place, changed) in changes.into_iter().enumerate() {
            is_member ^= changed;
            if is_member {
                members.push(place);
            }
        }
        members
    }
}
