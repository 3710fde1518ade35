//! "Sorted".

use std::cmp::Reverse;
use std::iter::repeat_n;

use crate::bits::{Reader, floor_log};
use crate::matches::number;
use crate::nodes::{Node, Queues};

pub fn decode(Node { input, n, .. }: Node) -> Vec<u8> {
    let k = input.integer(1);
    assert!(k <= 24);
    let chains = n.div_ceil(1 << k);
    assert!((1..=32).contains(&chains));
    let starts: Vec<usize> = (0..chains).map(|_| input.length()).collect();
    assert!(starts.iter().all(|&start| start < n));
    undo_order(&sorted_bytes(input, n), &starts, 1 << k)
}

fn sorted_bytes(input: &mut Reader, n: usize) -> Vec<u8> {
    let runs = input.length();
    assert!((1..=n).contains(&runs));
    let mut extra = input.section();
    let mut codes = Queues::read(input, 2 * runs);

    let (mut ranking, mut means) = (Ranking::new(), Means::new());
    let mut bytes: Vec<u8> = Vec::new();
    for _ in 0..runs {
        let last = bytes.last().copied().map(usize::from);
        let at_rank = |rank| ranking.without(last).nth(rank).expect("a rank is too high");
        let (last, likeliest) = (last.unwrap_or(0), at_rank(0));
        let rank = usize::from(codes.take(means.rank_context(last, likeliest)));
        let byte = at_rank(rank);
        let length = number(codes.take(means.length_context(rank, byte)), &mut extra) + 1;
        assert!(bytes.len() + length <= n);
        bytes.extend(repeat_n(byte as u8, length));
        ranking.update(byte, length);
        means.update(last, likeliest, rank, byte, length);
    }
    extra.finish();
    assert_eq!(bytes.len(), n);
    bytes
}

struct Ranking {
    clock: usize,
    stamps: [usize; 256],
    list: Vec<usize>,
}

impl Ranking {
    fn new() -> Self {
        Self { clock: 16, stamps: [1; 256], list: (0..256).collect() }
    }

    fn without(&self, last: Option<usize>) -> impl Iterator<Item = usize> {
        self.list.iter().copied().filter(move |&value| Some(value) != last)
    }

    fn update(&mut self, byte: usize, length: usize) {
        self.clock += 16;
        self.stamps[byte] = self.clock - (self.clock - self.stamps[byte]) / (1 << length.min(4));
        // One stamp has risen, so only the values up to its own can be out of order.
        let mut unsettled = self.list.iter().position(|&value| value == byte).unwrap() + 1;
        if self.clock == (1 << 24) - 16 {
            self.clock -= 1 << 23;
            self.stamps = self.stamps.map(|stamp| stamp.saturating_sub(1 << 23));
            unsettled = 256;
        }
        self.list[..unsettled].sort_by_key(|&value| (Reverse(self.stamps[value]), value));
    }
}

struct Means {
    a: usize,
    b: usize,
    c: [usize; 256],
    l: [usize; 256],
    h: [usize; 256],
    p: [[usize; 64]; 64],
}

impl Means {
    fn new() -> Self {
        Self { a: 0, b: 0, c: [0; 256], l: [0; 256], h: [1024; 256], p: [[1024; 64]; 64] }
    }

    fn rank_context(&self, last: usize, likeliest: usize) -> usize {
        let hits = self.h[likeliest] + self.p[last % 64][likeliest % 64];
        8 * grade((self.a + self.b + self.c[last]) / 24) + (hits / 1024).min(7)
    }

    fn length_context(&self, rank: usize, byte: usize) -> usize {
        128 + 32 * rank.min(3) + grade(self.l[byte] / 12)
    }

    fn update(&mut self, last: usize, likeliest: usize, rank: usize, byte: usize, length: usize) {
        let blend = |mean: &mut usize, value, parts| *mean = *mean - *mean / parts + value / parts;
        let hit = if rank == 0 { 4096 } else { 0 };
        blend(&mut self.a, size(rank + 1), 8);
        blend(&mut self.b, size(rank + 1), 32);
        blend(&mut self.c[last], size(rank + 1), 16);
        blend(&mut self.l[byte], size(length), 8);
        blend(&mut self.h[likeliest], hit, 16);
        blend(&mut self.p[last % 64][likeliest % 64], hit, 16);
    }
}

fn size(x: usize) -> usize {
    128 * floor_log(x.min(256).pow(4))
}

fn grade(x: usize) -> usize {
    x.isqrt().min(15)
}

fn undo_order(sorted: &[u8], starts: &[usize], chain_length: usize) -> Vec<u8> {
    let w = starts[0];
    let next = |i| match i {
        0 => w,
        _ if i <= w => i - 1,
        _ => i,
    };
    let mut pairs: Vec<(u8, usize)> = sorted.iter().copied().zip((0..).map(next)).collect();
    pairs.sort_by_key(|&(byte, _)| byte);

    // Each chain ends where the next starts, so one walk follows them all.
    let (mut output, mut place) = (Vec::new(), w);
    for i in 0..sorted.len() {
        assert!(i % chain_length != 0 || place == starts[i / chain_length], "a chain's start");
        output.push(pairs[place].0);
        place = pairs[place].1;
    }
    assert_eq!(place, w, "the last chain's end");
    output
}
