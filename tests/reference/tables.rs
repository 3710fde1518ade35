//! "Tables".

use std::iter::repeat_n;

use crate::bits::{Reader, floor_log};

#[derive(Clone)]
pub struct Table {
    /// The scaled frequency of each symbol.
    pub frequencies: [usize; 256],
    /// For each slot, its symbol and the start of that symbol's range.
    pub owners: Vec<(usize, usize)>,
}

impl Table {
    pub fn read(header: &mut Reader, alphabet: &[usize], previous: Option<&Table>) -> Self {
        let precision = header.bits(4);
        let predictor = header.bits(2);
        let spread = header.bits(4);
        assert!((1..=12).contains(&precision) && predictor <= 2);
        let scale = 1 << (12 - precision);
        let absent = header.set(alphabet.len());
        let present = (0..alphabet.len()).filter(|place| !absent.contains(place));
        let symbols: Vec<usize> = present.map(|place| alphabet[place]).collect();
        assert!(symbols.len() >= 2);
        let (&last, listed) = symbols.split_last().unwrap();

        let mut frequencies = [0; 256];
        let mut last_two = [0, 0];
        for &symbol in listed {
            let prediction = match predictor {
                0 => 0,
                1 => (last_two[0] + last_two[1]) / 2,
                _ => previous.map_or(0, |table| table.frequencies[symbol] / scale),
            };
            let order = match predictor {
                0 => spread,
                _ => (floor_log(prediction + 1) + spread).saturating_sub(4) / 2,
            };
            let frequency = frequency(header.golomb(order), prediction);
            last_two = [last_two[1], frequency];
            frequencies[symbol] = frequency * scale;
        }
        let taken: usize = frequencies.iter().sum();
        assert!(taken < 4096);
        frequencies[last] = 4096 - taken;
        Self::new(frequencies)
    }

    pub fn new(frequencies: [usize; 256]) -> Self {
        let mut owners = Vec::new();
        for (symbol, &frequency) in frequencies.iter().enumerate() {
            owners.extend(repeat_n((symbol, owners.len()), frequency));
        }
        Self { frequencies, owners }
    }
}

fn frequency(code: usize, prediction: usize) -> usize {
    let b = prediction.saturating_sub(1);
    if code > 2 * b {
        code + 1
    } else if code.is_multiple_of(2) {
        b + 1 + code / 2
    } else {
        b + 1 - code.div_ceil(2)
    }
}
