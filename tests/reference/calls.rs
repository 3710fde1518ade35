//! "Calls".

use crate::nodes::Node;

pub fn decode(mut node: Node) -> Vec<u8> {
    let count = node.input.length();
    assert!(count <= node.n.div_ceil(256));
    let mut stretches = Vec::new();
    let mut end = 0;
    for _ in 0..count {
        let machine = node.input.integer(1);
        let start = end + node.input.length();
        end = start + node.input.length();
        assert!(end <= node.n);
        stretches.push((machine, start, end));
    }

    let mut output = node.child(node.n, None);
    for (machine, start, end) in stretches {
        match machine {
            0 => x86(&mut output[..end], start),
            1 => aarch64(&mut output[..end], start),
            _ => panic!("machine {machine} is reserved"),
        }
    }
    output
}

/// Changes the word `at` this place, if it lies wholly in the `program`.
fn change_word(program: &mut [u8], at: usize, change: impl Fn(u32) -> u32) {
    if let Some(word) = program[at..].first_chunk_mut() {
        *word = change(u32::from_le_bytes(*word)).to_le_bytes();
    }
}

fn x86(program: &mut [u8], start: usize) {
    let mut at = start;
    while at < program.len() {
        let byte = program[at];
        at += 1;
        if byte == 0xe8 {
            change_word(program, at, |word| {
                if !matches!(word >> 24, 0x00 | 0xff) {
                    return word;
                }
                let distance = word.wrapping_sub(at as u32) % (1 << 25);
                if distance >> 24 == 1 { distance | 0xff00_0000 } else { distance }
            });
            at += 4;
        }
    }
}

fn aarch64(program: &mut [u8], start: usize) {
    for at in (start..program.len()).step_by(4) {
        change_word(program, at, |word| {
            if word >> 26 != 0b100101 {
                return word;
            }
            let distance = word.wrapping_sub(at as u32 / 4) % (1 << 26);
            0b100101 << 26 | distance
        });
    }
}
