//! "With bases: `based matches`".

use crate::bits::floor_log;
use crate::matches::{Codes, copy_match};
use crate::nodes::{Node, Queues};

/// What the contexts know of the sequence before.
#[derive(Default)]
struct Before {
    run: usize,
    base: usize,
    c: usize,
    length: usize,
}

pub fn decode(mut node: Node) -> Vec<u8> {
    let count = node.input.length();
    let [literal_count, difference_counts @ ..] = [(); 4].map(|()| node.input.length());
    let unmatched = literal_count + difference_counts.iter().sum::<usize>();
    assert!(count >= 1 && unmatched >= 1 && unmatched + 2 * count <= node.n);
    let mut codes = Codes::read(node.input);
    let runs = node.input.length();
    assert!(runs <= count);
    let mut run_codes = node.queued_child(count);
    let mut bases = node.queued_child(runs);
    let mut offset_codes = node.queued_child(count);
    let mut length_codes = node.queued_child(count);
    let mut differences = difference_counts.map(|n| node.queued_child(n));
    let mut literals = node.queued_child(literal_count);

    let mut output = Vec::new();
    let mut before = Before::default();
    for _ in 0..count {
        let p = output.len() % 4;
        let context = p + 4 * before.run.min(7) + 32 * before.c.min(3);
        let run = codes.run(run_codes.take(context + 128 * usize::from(before.length > 8)));

        let mut base = 0;
        if run > 0 {
            let context = p + 4 * (run.min(8) - 1) + 32 * before.base;
            base = usize::from(bases.take(context + 128 * usize::from(before.c == 0)));
        }
        let recent = codes.first_recent_offset();
        match base {
            0 => write_literals(&mut output, run, recent, &mut literals),
            1 => write_sums(&mut output, run, recent, &mut differences[0]),
            2 => write_sums(&mut output, run, 2, &mut differences[1]),
            3 => write_sums(&mut output, run, 4, &mut differences[2]),
            _ => panic!("base {base} is reserved"),
        }

        let p = output.len() % 4;
        let context = p + 4 * run.min(7) + 32 * before.c.min(3);
        let code = offset_codes.take(context + 128 * usize::from(base == 1));
        let (c, offset) = (usize::from(code), codes.offset(code));

        let k = if c < 3 { c } else { 3 + floor_log(offset) / 2 };
        let length = codes.length(length_codes.take(p + 4 * k + 64 * run.min(3)));
        copy_match(&mut output, offset, length, node.n);
        before = Before { run, base, c, length };
    }
    let last_run = node.n - output.len();
    write_literals(&mut output, last_run, codes.first_recent_offset(), &mut literals);

    codes.finish();
    let others = [run_codes, bases, offset_codes, length_codes, literals];
    assert!(others.iter().chain(&differences).all(Queues::is_empty), "bytes are left over");
    output
}

/// The byte `d` places before the next.
fn behind(output: &[u8], d: usize) -> u8 {
    output.len().checked_sub(d).map_or(0, |place| output[place])
}

fn write_literals(output: &mut Vec<u8>, run: usize, recent: usize, literals: &mut Queues) {
    for i in 0..run {
        let p = output.len() % 4;
        let context = if i == 0 {
            128 + 32 * p + usize::from(behind(output, recent)) / 8
        } else {
            32 * p + usize::from(behind(output, 1)) / 8
        };
        output.push(literals.take(context));
    }
}

fn write_sums(output: &mut Vec<u8>, run: usize, d: usize, differences: &mut Queues) {
    let mut e = 0;
    for i in 0..run {
        let (p, b, left) = (output.len() % 4, behind(output, d), run - 1 - i);
        let context = if i == 0 {
            128 + 32 * p + 8 * (usize::from(b) / 64) + left.min(3)
        } else {
            let steps = usize::from(e > 0) + usize::from(e > 1) + usize::from(e > 15);
            32 * p + 8 * steps + 4 * usize::from(i == 1) + left.min(3)
        };
        let difference = differences.take(context);
        output.push(b.wrapping_add(difference));
        e = (difference as i8).unsigned_abs();
    }
}
