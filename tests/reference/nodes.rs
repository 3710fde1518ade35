//! "Block bodies": the tree of nodes, and the methods that have no file of their own.

use std::cell::Cell;
use std::collections::VecDeque;
use std::iter::repeat_n;

use crate::bits::{Reader, ceil_log};
use crate::tables::Table;
use crate::{based, calls, matches, numbers, sorted, spellings, streams, text};

const GUIDED: u8 = 3;

/// A node whose method has been read.
pub struct Node<'r, 'a> {
    pub input: &'r mut Reader<'a>,
    /// The length that it decodes to.
    pub n: usize,
    method: usize,
    depth: usize,
    /// The bytes that the block's nodes may still decode to.
    work: &'r Cell<usize>,
}

pub fn root(input: &mut Reader, n: usize) -> Vec<u8> {
    Node { input, n, method: usize::MAX, depth: 0, work: &Cell::new(16 * n) }.child(n, None)
}

impl<'a> Node<'_, 'a> {
    /// Reads the method of a child, and counts the child against the block's limits.
    fn open(&mut self, n: usize) -> Node<'_, 'a> {
        let (method, is_raised) = (self.input.bits(7), self.input.flag());
        assert_eq!(is_raised, method < 10 && method >= self.method, "the raised bit");
        assert!(self.depth < 16 && n <= self.work.get(), "the tree is too large");
        self.work.set(self.work.get() - n);
        Node { input: self.input, n, method, depth: self.depth + 1, work: self.work }
    }

    /// A child of `based matches`. One that is not dealt is a single queue for every context.
    pub fn queued_child(&mut self, n: usize) -> Queues {
        if n == 0 {
            Queues::single(Vec::new())
        } else if self.input.peek() == GUIDED {
            Queues::read(self.open(n).input, n)
        } else {
            Queues::single(self.child(n, None))
        }
    }

    pub fn child(&mut self, n: usize, guide: Option<&[u8]>) -> Vec<u8> {
        let node = self.open(n);
        let method = node.method;
        let output = match method {
            0 => node.input.bytes(n).to_vec(),
            1 => streams::decode(node.input, &[n]),
            2 => contexts(node),
            3 => guided(node, guide.expect("a guided node has no guide")),
            4 => pack(node),
            5 => runs(node),
            6 => planes(node),
            7 => parts(node),
            8 => matches::in_fixed_codes(node),
            9 => matches::with_tables(node),
            10 => direct(node, guide),
            11 => numbers::records(node),
            12 => numbers::coarse(node),
            13 => numbers::grid(node),
            14 => numbers::wave(node),
            15 => numbers::buckets(node),
            16 => text::fields(node),
            17 => text::dictionary(node),
            18 => text::digits(node),
            19 => sorted::decode(node),
            20 => calls::decode(node),
            21 => based::decode(node),
            22 => numbers::palette(node),
            23 => regions(node),
            24 => spellings::line_ends(node),
            25 => spellings::utf_16(node),
            26 => spellings::radix(node),
            27 => spellings::hex_numbers(node),
            _ => panic!("method {method} is reserved"),
        };
        assert_eq!(output.len(), n, "the output of method {method}");
        output
    }
}

fn parts(mut node: Node) -> Vec<u8> {
    let mut output = Vec::new();
    while output.len() < node.n {
        let length = node.input.length();
        assert!((1..=node.n - output.len()).contains(&length));
        output.extend(node.child(length, None));
    }
    output
}

fn regions(mut node: Node) -> Vec<u8> {
    let m = node.input.length();
    assert!(m <= node.n);
    let (groups, lengths) = (node.child(m, None), node.child(4 * m, None));
    let lengths =
        lengths.chunks(4).map(|bytes| u32::from_le_bytes(bytes.try_into().unwrap()) as usize);
    let regions = Vec::from_iter(groups.into_iter().map(usize::from).zip(lengths));
    assert!(regions.iter().all(|region| region.1 > 0));
    let mut children = Vec::from_iter((0..256).map(|group| {
        let length = regions.iter().filter(|region| region.0 == group).map(|region| region.1).sum();
        VecDeque::from(if length > 0 { node.child(length, None) } else { Vec::new() })
    }));
    let mut output = Vec::new();
    regions.into_iter().for_each(|(group, length)| output.extend(children[group].drain(..length)));
    output
}

/// The cluster of each context, and how many clusters there are.
fn clusters(input: &mut Reader) -> ([usize; 256], usize) {
    let mut cluster_of = [0; 256];
    let mut clusters = 0;
    for context in input.set(256) {
        if input.flag() {
            cluster_of[context] = clusters;
            clusters += 1;
        } else {
            cluster_of[context] = input.bits(ceil_log(clusters));
            assert!(cluster_of[context] < clusters);
        }
    }
    assert!(clusters >= 1);
    (cluster_of, clusters)
}

/// Their lengths sum to `n`, so taking `n` bytes uses up every queue.
pub struct Queues {
    cluster_of: [usize; 256],
    queues: Vec<VecDeque<u8>>,
}

impl Queues {
    fn single(bytes: Vec<u8>) -> Self {
        Self { cluster_of: [0; 256], queues: vec![bytes.into()] }
    }

    pub fn read(input: &mut Reader, n: usize) -> Self {
        let (cluster_of, clusters) = clusters(input);
        let order = ceil_log(n).saturating_sub(ceil_log(clusters) + 1);
        let mut lengths: Vec<usize> = (1..clusters).map(|_| input.golomb(order) + 1).collect();
        let listed: usize = lengths.iter().sum();
        assert!(listed < n);
        lengths.push(n - listed);
        input.align();

        let mut bytes = streams::decode(input, &lengths).into_iter();
        let queues = lengths.iter().map(|&length| bytes.by_ref().take(length).collect()).collect();
        Self { cluster_of, queues }
    }

    pub fn take(&mut self, context: usize) -> u8 {
        self.queues[self.cluster_of[context]].pop_front().expect("a queue is empty")
    }

    pub fn is_empty(&self) -> bool {
        self.queues.iter().all(VecDeque::is_empty)
    }
}

fn guided(node: Node, guide: &[u8]) -> Vec<u8> {
    let mut queues = Queues::read(node.input, node.n);
    guide.iter().map(|&context| queues.take(context.into())).collect()
}

fn contexts(node: Node) -> Vec<u8> {
    let n = node.n;
    let chains = 8 << node.input.bits(3);
    let mut queues = Queues::read(node.input, n);
    chained(n, chains, |context| queues.take(context.into()))
}

/// The output of so many chains, whose bytes `next` gives in turns.
fn chained(n: usize, chains: usize, mut next: impl FnMut(u8) -> u8) -> Vec<u8> {
    let mut s = Vec::new();
    for i in 0..n {
        let context = if i < chains { 0 } else { s[i - chains] };
        s.push(next(context));
    }
    (0..chains).flat_map(|chain| s.iter().skip(chain).step_by(chains)).copied().collect()
}

fn direct(Node { input, n, .. }: Node, guide: Option<&[u8]>) -> Vec<u8> {
    let is_guided = input.flag();
    let lanes = 1 << input.bits(4);
    assert!(lanes <= 256);
    let (cluster_of, clusters) = clusters(input);
    let alphabet = input.set(256);
    let (mut tables, mut last_coded) = (Vec::new(), None);
    for _ in 0..clusters {
        tables.push(if input.flag() {
            let table = Table::read(input, &alphabet, last_coded.as_ref());
            last_coded.insert(table).clone()
        } else if input.flag() {
            let only = input.bits(8);
            Table::new(std::array::from_fn(|symbol| if symbol == only { 4096 } else { 0 }))
        } else {
            Table::new([16; 256])
        });
    }
    input.align();

    let mut states = streams::first_states(input, lanes);
    let mut turns = (0..lanes).cycle();
    let next = |context: u8| {
        let table = &tables[cluster_of[usize::from(context)]];
        streams::symbol(input, &mut states[turns.next().unwrap()], table)
    };
    let output = if is_guided {
        guide.expect("a guided node has no guide").iter().copied().map(next).collect()
    } else {
        chained(n, lanes, next)
    };
    assert!(states.iter().all(|&state| state == streams::LOWEST_STATE));
    output
}

fn pack(mut node: Node) -> Vec<u8> {
    let d = node.input.integer(1);
    let b = node.input.integer(1);
    assert!((2..=8).contains(&d) && (2..=16).contains(&b) && b.pow(d as u32) <= 256);
    let alphabet = node.input.bytes(b);
    let packed = node.child(node.n.div_ceil(d), None);
    let digit = |i: usize| usize::from(packed[i / d]) / b.pow((i % d) as u32) % b;
    (0..node.n).map(|i| alphabet[digit(i)]).collect()
}

fn runs(mut node: Node) -> Vec<u8> {
    let count = node.input.length();
    assert!(count <= node.n);
    let values = node.child(count, None);
    let lengths = node.child(count, Some(&values));
    (0..count).flat_map(|i| repeat_n(values[i], usize::from(lengths[i]) + 1)).collect()
}

fn planes(mut node: Node) -> Vec<u8> {
    let width = 1 << node.input.bits(2);
    let transform = node.input.bits(2);
    let lead = node.input.bits(4);
    assert!(lead < width && lead <= node.n);
    assert!(transform != 3 && (transform, width) != (1, 1));
    let elements = (node.n - lead) / width;
    let mut output = node.input.bytes(lead).to_vec();
    let tail = node.input.bytes(node.n - lead - elements * width);

    let mut planes: Vec<Vec<u8>> = Vec::new();
    for _ in 0..width {
        planes.push(node.child(elements, planes.last().map(Vec::as_slice)));
    }

    // Bytes above the width hold rubbish, which never reaches the bytes below.
    let mut element = 0_u64;
    for i in 0..elements {
        let value = planes.iter().fold(0, |value, plane| value << 8 | u64::from(plane[i]));
        element = match transform {
            0 => value,
            1 => rotate_words_right(value),
            _ => element.wrapping_add(value).wrapping_sub(0x8080_8080_8080_8080),
        };
        output.extend(&element.to_le_bytes()[..width]);
    }
    output.extend(tail);
    output
}

fn rotate_words_right(value: u64) -> u64 {
    let rotated = |shift: u32| u64::from(((value >> shift) as u16).rotate_right(1)) << shift;
    rotated(0) | rotated(16) | rotated(32) | rotated(48)
}
