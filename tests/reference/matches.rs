//! "Matches", but for those with bases.

use crate::bits::{Reader, floor_log};
use crate::nodes::Node;

struct Sequence {
    run: usize,
    offset: usize,
    length: usize,
}

pub fn copy_match(output: &mut Vec<u8>, offset: usize, length: usize, n: usize) {
    assert!(offset <= output.len() && output.len() + length <= n);
    for _ in 0..length {
        output.push(output[output.len() - offset]);
    }
}

fn expand(sequences: &[Sequence], mut literals: &[u8], n: usize) -> Vec<u8> {
    let mut output = Vec::new();
    for &Sequence { run, offset, length } in sequences {
        output.extend(&literals[..run]);
        literals = &literals[run..];
        copy_match(&mut output, offset, length, n);
    }
    output.extend(literals);
    output
}

pub fn with_tables(mut node: Node) -> Vec<u8> {
    let count = node.input.length();
    let literal_count = node.input.length();
    assert!(count >= 1 && literal_count >= 1 && literal_count + 2 * count <= node.n);
    let mut codes = Codes::read(node.input);
    let run_codes = node.child(count, None);
    let offset_codes = node.child(count, Some(&run_codes));
    let length_codes = node.child(count, Some(&offset_codes));
    let literals = node.child(literal_count, None);

    let mut sequences = Vec::new();
    for i in 0..count {
        let run = codes.run(run_codes[i]);
        let offset = codes.offset(offset_codes[i]);
        let length = codes.length(length_codes[i]);
        sequences.push(Sequence { run, offset, length });
    }
    codes.finish();
    expand(&sequences, &literals, node.n)
}

/// What turns the codes of each sequence, in order, into its numbers.
pub struct Codes<'a> {
    high: usize,
    low: usize,
    length_bits: Reader<'a>,
    offset_bits: Reader<'a>,
    recent: Vec<usize>,
}

impl<'a> Codes<'a> {
    pub fn read(input: &mut Reader<'a>) -> Self {
        let (high, low) = (input.bits(4), input.bits(4));
        assert!(high + low <= 3);
        let (length_bits, offset_bits) = (input.section(), input.section());
        Self { high, low, length_bits, offset_bits, recent: vec![1, 2, 4] }
    }

    pub fn run(&mut self, code: u8) -> usize {
        number(code, &mut self.length_bits)
    }

    pub fn length(&mut self, code: u8) -> usize {
        number(code, &mut self.length_bits) + 2
    }

    pub fn offset(&mut self, code: u8) -> usize {
        let (high, low) = (self.high, self.low);
        let offset = match usize::from(code) {
            place @ 0..3 => self.recent.remove(place),
            code => {
                let d = code - 3;
                assert!(d < (25 - high - low) << (high + low));
                self.recent.pop();
                (bucket(d >> low, high, &mut self.offset_bits) << low) + d % (1 << low) + 1
            }
        };
        self.recent.insert(0, offset);
        offset
    }

    pub fn first_recent_offset(&self) -> usize {
        self.recent[0]
    }

    pub fn finish(self) {
        self.length_bits.finish();
        self.offset_bits.finish();
    }
}

pub fn number(code: u8, extra: &mut Reader) -> usize {
    match usize::from(code) {
        c @ 0..32 => c,
        c @ 32..=107 => bucket(c - 16, 2, extra),
        c => panic!("{c} is not the code of a run or length"),
    }
}

fn bucket(b: usize, m: usize, extra: &mut Reader) -> usize {
    let n = (b >> m).saturating_sub(1);
    ((b - (n << m)) << n) + extra.bits(n)
}

pub fn in_fixed_codes(mut node: Node) -> Vec<u8> {
    let input = &mut *node.input;
    let count = input.golomb(6) + 1;
    assert!(count <= 4096);
    let shortest = input.golomb(1) + 2;
    let (run_order, length_order, offset_order) = (input.bits(4), input.bits(4), input.bits(4));

    let mut sequences = Vec::new();
    let mut written = 0;
    for _ in 0..count {
        let run = input.golomb(run_order);
        let length = input.golomb(length_order) + shortest;
        written += run;
        assert!(written >= 1);
        let offset = below(written, offset_order, input) + 1;
        written += length;
        sequences.push(Sequence { run, offset, length });
    }
    input.align();
    assert!(written <= node.n);

    let matched: usize = sequences.iter().map(|sequence| sequence.length).sum();
    let literals = node.child(node.n - matched, None);
    expand(&sequences, &literals, node.n)
}

fn below(mut bound: usize, mut k: usize, input: &mut Reader) -> usize {
    let mut passed = 0;
    while bound > 1 << (k + 1) {
        if input.flag() {
            return passed + input.bits(k);
        }
        passed += 1 << k;
        bound -= 1 << k;
        k += 1;
    }
    let n = floor_log(bound);
    let short = (1 << (n + 1)) - bound;
    let v = input.bits(n);
    if v < short { passed + v } else { passed + 2 * v + input.bits(1) - short }
}
