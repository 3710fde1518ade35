//! "Spellings".

use crate::nodes::Node;

pub fn line_ends(mut node: Node) -> Vec<u8> {
    let end = node.input.integer(1) as u8;
    let swap = |byte| {
        if byte == end {
            b'\n'
        } else if byte == b'\n' {
            end
        } else {
            byte
        }
    };
    node.child(node.n, None).into_iter().map(swap).collect()
}

pub fn utf_16(mut node: Node) -> Vec<u8> {
    let flags = node.input.integer(1);
    assert!(flags < 4);
    let mut output = node.input.bytes((flags / 2).min(node.n)).to_vec();
    let (m, odd) = ((node.n - output.len()) / 2, (node.n - output.len()) % 2);
    let (tail, k) = (node.input.bytes(odd), node.input.length());
    assert!(k <= 3 * m);
    let mut text = node.child(k, None).into_iter().map(u16::from);
    while let Some(first) = text.next() {
        let (start, more) = match first {
            0..0x80 => (first, 0),
            0xC0..0xE0 => (first % 32, 1),
            0xE0..0xF0 => (first % 16, 2),
            _ => panic!("no unit starts with {first}"),
        };
        let unit = (0..more).fold(start, |unit, _| unit * 64 + text.next().unwrap() % 64);
        output.extend(if flags % 2 == 1 { unit.to_be_bytes() } else { unit.to_le_bytes() });
    }
    [&output, tail].concat()
}

fn alphabet(number: usize) -> Vec<u8> {
    let letters = || (b'A'..=b'Z').chain(b'a'..=b'z').chain(b'0'..=b'9');
    match number {
        0 => (b'0'..=b'9').chain(b'a'..=b'f').collect(),
        1 => (b'0'..=b'9').chain(b'A'..=b'F').collect(),
        2 => letters().chain(*b"+/").collect(),
        3 => letters().chain(*b"-_").collect(),
        _ => panic!("alphabet {number} is reserved"),
    }
}

pub fn radix(mut node: Node) -> Vec<u8> {
    let (alphabet, hole) = (alphabet(node.input.integer(1)), node.input.integer(1) as u8);
    let (mut output, b) = (node.child(node.n, None), alphabet.len().ilog2() as usize);
    let m = output.iter().filter(|&&byte| byte == hole).count();
    assert_eq!(m * b % 8, 0);
    let bytes = node.child(m * b / 8, None);
    let mut bits =
        bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| usize::from(byte >> bit & 1)));
    for byte in output.iter_mut().filter(|byte| **byte == hole) {
        *byte = alphabet[bits.by_ref().take(b).fold(0, |value, bit| 2 * value + bit)];
    }
    output
}

pub fn hex_numbers(mut node: Node) -> Vec<u8> {
    let [alphabet, hole, digits, log] = [(); 4].map(|()| node.input.integer(1));
    let k = node.input.length();
    assert!(alphabet < 2 && (1..=16).contains(&digits) && log <= 3 && k <= node.n);
    let stencil = node.child(k, None);
    let m = stencil.iter().filter(|&&byte| usize::from(byte) == hole).count();
    let numbers = node.child(m << log, None);
    let mut numbers = numbers
        .chunks(1 << log)
        .map(|bytes| bytes.iter().rfold(0, |value, &byte| value * 256 + u64::from(byte)));
    let written = |byte: u8| match (usize::from(byte) == hole).then(|| numbers.next().unwrap()) {
        Some(number) if alphabet == 0 => format!("{number:0digits$x}").into_bytes(),
        Some(number) => format!("{number:0digits$X}").into_bytes(),
        None => vec![byte],
    };
    stencil.into_iter().flat_map(written).collect()
}
