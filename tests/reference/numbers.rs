//! "Numbers".

use crate::bits::Reader;
use crate::nodes::Node;

fn cut(value: i64, w: usize) -> i64 {
    value << (64 - 8 * w) >> (64 - 8 * w)
}

fn number(input: &mut Reader, w: usize) -> i64 {
    cut(input.integer(w) as i64, w)
}

pub fn array(bytes: &[u8], w: usize) -> Vec<i64> {
    bytes.chunks(w).map(|bytes| number(&mut Reader::new(bytes), w)).collect()
}

fn bytes(numbers: &[i64], w: usize) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(w)).collect()
}

/// The width, the count of numbers, and the setting.
fn shape(node: &mut Node) -> (usize, usize, usize) {
    let w = 1 << node.input.bits(2);
    assert_eq!(node.n % w, 0);
    (w, node.n / w, node.input.bits(6))
}

fn mix(terms: impl Iterator<Item = (i64, i64)>, w: usize) -> i64 {
    let f = if w == 1 { 5 } else { 11 };
    terms.fold(1i64 << (f - 1), |sum, (a, b)| sum.wrapping_add(a.wrapping_mul(b))) >> f
}

pub fn records(mut node: Node) -> Vec<u8> {
    let count = node.input.length();
    assert!((1..=1024).contains(&count));
    let mut fields = Vec::new();
    for _ in 0..count {
        let (size, is_big_endian) = (node.input.bits(3) + 1, node.input.flag());
        let has_share = node.input.flag();
        assert!([1, 2, 3, 4, 8].contains(&size) && node.input.bits(3) == 0);
        fields.push((size, is_big_endian, has_share.then(|| number(node.input, 2))));
    }
    let (size, lead) = (fields.iter().map(|field| field.0).sum::<usize>(), node.input.length());
    let m = (node.n - lead) / size;
    assert!(m >= 1);
    let mut output = node.input.bytes(lead).to_vec();
    let tail = node.input.bytes(node.n - lead - m * size);

    let (mut columns, mut child): (Vec<Vec<i64>>, _) = (Vec::new(), Vec::new());
    for &(size, _, share) in &fields {
        let w = size.next_power_of_two();
        let guide = (child.len() == m * w).then_some(&child[..]);
        assert!(share.is_none() || guide.is_some());
        child = node.child(m * w, guide);
        let mut column = array(&child, w);
        if let Some(share) = share {
            for (x, &y) in column.iter_mut().zip(columns.last().unwrap()) {
                let y = if w == 1 { cut(y ^ 0x80, 1) } else { y };
                *x = cut(x.wrapping_add(mix([(share, y)].into_iter(), w)), w);
            }
        }
        columns.push(column);
    }
    for i in 0..m {
        for (&(size, is_big_endian, _), column) in fields.iter().zip(&columns) {
            let mut field = bytes(&column[i..=i], size);
            if is_big_endian {
                field.reverse();
            }
            output.extend(field);
        }
    }
    output.extend(tail);
    output
}

pub fn coarse(mut node: Node) -> Vec<u8> {
    let (w, m, setting) = shape(&mut node);
    let number_for: Box<dyn Fn(i64) -> i64> = match (setting, w) {
        (0, _) => {
            let (origin, divisor) = (number(node.input, w), number(node.input, w));
            Box::new(move |t| origin.wrapping_add(t.wrapping_mul(divisor)))
        }
        (1 | 3, 4 | 8) => {
            let (base, most) = if setting == 1 { (10u64, 18) } else { (2, 63) };
            let p = node.input.integer(1);
            assert!(p <= most);
            Box::new(move |t| {
                let quotient = t as f64 / base.pow(p as u32) as f64;
                if w == 4 { (quotient as f32).to_bits().into() } else { quotient.to_bits() as i64 }
            })
        }
        (2, 8) => Box::new(|t| {
            let single = f32::from_bits(t as u32);
            if single.is_nan() { 0 } else { f64::from(single).to_bits() as i64 }
        }),
        _ => panic!("setting {setting} for numbers of {w} bytes"),
    };
    let e = node.input.length();
    assert!(e <= m);
    let marks = node.child(m, None);
    let exceptions = if e > 0 { array(&node.child(e * w, None), w) } else { Vec::new() };
    let step_width = if setting == 2 { 4 } else { w };
    let steps = array(&node.child(m * step_width, None), step_width);
    let (mut exceptions, mut last, mut x) = (exceptions.into_iter(), 0, Vec::new());
    for (mark, t) in marks.into_iter().map(i64::from).zip(steps) {
        if mark == 255 {
            last = exceptions.next().unwrap();
        }
        x.push(match mark {
            254.. => last,
            _ if mark % 2 == 0 => number_for(t).wrapping_add(mark / 2),
            _ => number_for(t).wrapping_sub((mark + 1) / 2),
        });
    }
    assert!(exceptions.next().is_none());
    bytes(&x, w)
}

pub fn grid(mut node: Node) -> Vec<u8> {
    let (w, m, setting) = shape(&mut node);
    let r = node.input.length();
    assert!(setting == 0 && (8..=m).contains(&r));
    let weights = array(node.input.bytes(6), 2);
    let mut x = array(&node.child(m * w, None), w);
    for i in 1..m {
        let mut prediction = x[if i < r { i - 1 } else { i - r }];
        if i >= 2 * r {
            let others =
                [i - r - 1, i - r + 1, i - 2 * r].map(|at| cut(x[at].wrapping_sub(prediction), w));
            prediction = prediction.wrapping_add(mix(weights.iter().copied().zip(others), w));
        }
        x[i] = cut(x[i].wrapping_add(prediction), w);
    }
    bytes(&x, w)
}

pub fn wave(mut node: Node) -> Vec<u8> {
    let (w, m, setting) = shape(&mut node);
    let order = node.input.integer(1);
    assert!(setting <= 3 && order <= 32);
    let (mut frames, mut weights) = (1, Vec::new());
    if order > 0 {
        frames = node.input.length();
        assert!(frames >= 1 && 32 * frames * order <= node.n);
        weights = array(&node.child(32 * frames * order, None), 2);
    }
    let (mut x, length) = (array(&node.child(m * w, None), w), m.div_ceil(16 * frames));
    for i in 0..m {
        let before = x[i - i % (length * frames)..i].iter().rev().copied();
        let own = weights[i / length * order..][..order].iter().copied();
        x[i] = cut(x[i].wrapping_add(mix(own.zip(before), w)), w);
    }
    for i in (0..setting).flat_map(|_| 1..m) {
        x[i] = x[i].wrapping_add(x[i - 1]);
    }
    bytes(&x, w)
}

pub fn buckets(mut node: Node) -> Vec<u8> {
    let (w, m, setting) = shape(&mut node);
    let (mantissa, s) = (setting % 8, setting / 8);
    assert_ne!(mantissa, 0);
    let centre = number(node.input, w);
    let mut extra = node.input.section();
    let guide = (s > 0).then(|| {
        let scales = node.child(m.div_ceil(8 << s), None);
        (0..m).map(|i| scales[i / (8 << s)]).collect::<Vec<_>>()
    });
    let mut x = Vec::new();
    for code in node.child(m, guide.as_deref()) {
        let b = usize::from(code / 2);
        let e = (b >> mantissa).saturating_sub(1);
        let magnitude = match b {
            127 => extra.bits(8 * w - 1),
            _ => ((b - (e << mantissa)) << e).wrapping_add(extra.bits(e.min(8 * w - 1))),
        } as i64;
        x.push(centre.wrapping_add(if code % 2 == 0 { magnitude } else { !magnitude }));
    }
    extra.finish();
    bytes(&x, w)
}

pub fn palette(mut node: Node) -> Vec<u8> {
    let (shape, entries) = (node.input.integer(1), node.input.length());
    let (w, lead) = (1 << (shape & 3), shape >> 2);
    let m = (node.n - lead) / w;
    assert!(lead < w && (1..=m.min(65_536)).contains(&entries));
    let mut output = node.input.bytes(lead).to_vec();
    let tail = node.input.bytes((node.n - lead) % w).to_vec();
    let values = node.child(entries * w, None);
    let size = if entries <= 256 { 1 } else { 2 };
    for bytes in node.child(m * size, None).chunks(size) {
        let place = bytes.iter().rev().fold(0, |place, &byte| place << 8 | usize::from(byte));
        output.extend(&values[place * w..][..w]);
    }
    [output, tail].concat()
}
