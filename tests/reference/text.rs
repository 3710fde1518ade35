//! "Text".

use std::collections::{HashMap, VecDeque};

use crate::nodes::Node;
use crate::numbers::array;

/// The lines of a column, without their ends.
fn lines(column: &[u8]) -> VecDeque<Vec<u8>> {
    let lines = column.split_inclusive(|&byte| byte == b'\n');
    lines.map(|line| line.strip_suffix(b"\n").unwrap().to_vec()).collect()
}

fn child_if_any(node: &mut Node, n: usize) -> Vec<u8> {
    if n == 0 { Vec::new() } else { node.child(n, None) }
}

fn hash(s: &[u8]) -> u64 {
    let words = (0..s.len().div_ceil(8).max(1)).map(|i| {
        u64::from_le_bytes(std::array::from_fn(|j| s.get(8 * i + j).copied().unwrap_or(0)))
    });
    words.fold(s.len() as u64, |h, word| {
        (h.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

fn sum(s: &[u8], line: &[u8]) -> Vec<u8> {
    if let [b'"', inner @ .., b'"'] = s {
        return [&b"\""[..], &sum(inner, line), b"\""].concat();
    }
    let (s, line) = (str::from_utf8(s).unwrap(), str::from_utf8(line).unwrap());
    let sum = s.replace(['.', ','], "").parse::<i64>().unwrap() + line.parse::<i64>().unwrap();
    let Some(at) = s.find(['.', ',']) else { return sum.to_string().into_bytes() };
    let mut digits = format!("{:01$}", sum.abs(), s.len() - at);
    digits.insert_str(digits.len() - (s.len() - at - 1), &s[at..=at]);
    [if sum < 0 { "-" } else { "" }, &digits].concat().into_bytes()
}

#[derive(Default)]
struct Column {
    link: usize,
    source: usize,
    turns: Vec<(std::ops::Range<usize>, usize)>,
    sizes: [usize; 2],
    choices: VecDeque<u8>,
    values: VecDeque<Vec<u8>>,
    last: Vec<u8>,
    by_hash: HashMap<u64, Vec<u8>>,
}

pub fn fields(mut node: Node) -> Vec<u8> {
    let count = node.input.length();
    assert!((1..=1024).contains(&count));
    let (mut columns, mut literals) = (Vec::new(), 0);
    for _ in 0..count {
        let (turns, link) = (node.input.integer(1), node.input.integer(1));
        assert!(turns <= 128 && link <= 3);
        let source = if link > 0 { node.input.length() } else { 0 };
        let mut column = Column { link, source, ..Column::default() };
        for _ in 0..turns {
            let start = literals;
            literals += node.input.length();
            column.turns.push((start..literals, node.input.length()));
        }
        column.sizes = [node.input.length(), node.input.length()];
        columns.push(column);
    }
    assert!(literals + columns.iter().flat_map(|column| column.sizes).sum::<usize>() <= 3 * node.n);
    let template = node.child(literals, None);
    for column in &mut columns {
        column.choices = child_if_any(&mut node, column.sizes[1]).into();
        column.values = lines(&child_if_any(&mut node, column.sizes[0]));
    }

    let (mut output, mut at) = (Vec::new(), 0);
    while !columns[at].choices.is_empty()
        || columns[at].sizes[1] == 0 && !columns[at].values.is_empty()
    {
        let s = columns[columns[at].source].last.clone();
        let (column, slot) = (&mut columns[at], hash(&s) >> 52);
        let choice = usize::from(column.choices.pop_front().unwrap_or(0));
        column.last = match choice % 2 * column.link {
            0 => column.values.pop_front().unwrap(),
            1 => s,
            2 => column.by_hash.get(&slot).cloned().unwrap_or_default(),
            _ => sum(&s, &column.values.pop_front().unwrap()),
        };
        column.by_hash.insert(slot, column.last.clone());
        let (literal, next) = column.turns[choice / 2].clone();
        output.extend([&column.last, &template[literal]].concat());
        at = next;
    }
    assert!(columns.iter().all(|column| column.choices.is_empty() && column.values.is_empty()));
    output
}

pub fn dictionary(mut node: Node) -> Vec<u8> {
    let (kind, m, k) = (node.input.integer(1), node.input.length(), node.input.length());
    assert!(kind <= 2 && m <= node.n && k <= node.n);
    let entries = lines(&node.child(k, None));
    let wide = |bytes: Vec<u8>| array(&bytes, 2).into_iter().map(|place| usize::from(place as u16));
    let places: Vec<usize> = match kind {
        _ if entries.len() == 1 => vec![0; m],
        0 => node.child(m, None).into_iter().map(usize::from).collect(),
        1 => wide(node.child(2 * m, None)).collect(),
        _ => {
            let codes = node.child(m, None);
            let mut far =
                wide(node.child(2 * codes.iter().filter(|&&code| code == 1).count(), None));
            let (mut history, mut sequels, mut new) = (vec![0; 256], vec![0; entries.len()], 0..);
            let place = |code: u8| {
                let p = history[history.len() - 1];
                let place = match usize::from(code) {
                    0 => new.next().unwrap(),
                    1 => far.next().unwrap(),
                    2 => sequels[p],
                    code => history[history.len() - 1 - (code - 3)],
                };
                if code != 3 {
                    sequels[p] = place;
                    history.push(place);
                }
                place
            };
            codes.into_iter().map(place).collect()
        }
    };
    places.into_iter().flat_map(|place| [&entries[place][..], b"\n"].concat()).collect()
}

fn numbers(node: &mut Node, count: usize) -> std::vec::IntoIter<i64> {
    let w = if count == 0 { 1 } else { 1 << node.input.integer(1) };
    assert!(w <= 8);
    array(&child_if_any(node, count * w), w).into_iter()
}

pub fn digits(mut node: Node) -> Vec<u8> {
    let (scale, mut forms) = (node.input.integer(1), Vec::new());
    for _ in 0..node.input.integer(1) {
        let fields = [(); 4].map(|()| node.input.integer(1));
        assert!((1..=18 - scale).contains(&fields[1]) && fields[3] <= 18);
        let affixes = [(); 2].map(|()| {
            let length = node.input.integer(1);
            node.input.bytes(length)
        });
        forms.push((fields, affixes));
    }
    let (m, k) = (node.input.length(), node.input.length());
    let choices = if forms.len() > 1 || k > 0 { node.child(m, None) } else { vec![0; m] };
    let mut words = lines(&child_if_any(&mut node, k));
    let used =
        choices.iter().filter(|&&choice| choice != 255).map(|&choice| forms[usize::from(choice)].0);
    let mut values = numbers(&mut node, used.clone().count());
    let mut further = numbers(&mut node, used.filter(|form| form[3] > scale).count());

    let mut output = Vec::new();
    for choice in choices {
        if choice == 255 {
            output.extend(words.pop_front().unwrap());
        } else {
            let ([width, digits, point, places], [prefix, suffix]) = forms[usize::from(choice)];
            let v = values.next().unwrap();
            let magnitude = if v < 0 && places > scale { v + 1 } else { v }.unsigned_abs();
            let all = format!("{magnitude:00$}", digits + scale);
            let (quotient, mut remainder) =
                (&all[..all.len() - scale], all[all.len() - scale..].to_string());
            while remainder.len() > places && remainder.ends_with('0') {
                remainder.pop();
            }
            if places > scale {
                remainder += &format!("{:01$}", further.next().unwrap() as u64, places - scale);
            }
            let (sign, point) =
                (&b"-"[..usize::from(v < 0)], &[point as u8][..remainder.len().min(1)]);
            let line =
                [prefix, sign, quotient.as_bytes(), point, remainder.as_bytes(), suffix].concat();
            output.extend([vec![b' '; width.saturating_sub(line.len())], line].concat());
        }
        output.push(b'\n');
    }
    assert!(words.is_empty());
    output
}
