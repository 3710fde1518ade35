//! Each model's inverse at awkward lengths, whether or not the planner would pick it.

use fastrand::Rng;

use super::contexts::{Chains, PairCounts, Pairs, Plan};
use super::method::Method;
use super::pack::Packing;
use super::planes::{Shape, Transform};
use super::{BlockDecoder, runs};
use crate::entropy::segment::Segment;
use crate::entropy::{self, Style};
use crate::pool::Pool;
use crate::{Error, Kernel, Normaliser, Result};

/// Lengths around the widths of registers, tiles and chains.
fn awkward_lengths() -> impl Iterator<Item = usize> {
    (8..=80).chain([255, 256, 257, 511, 512, 513, 519, 1023, 1025, 4095, 4096, 4104, 4111, 9001])
}

/// Bytes below `base` that often repeat or follow from the one before.
fn chain(random: &mut Rng, length: usize, base: usize) -> Vec<u8> {
    let mut last = 0;
    let mut next = || {
        last = [last, last, (last * 3 + 1) % base, random.usize(..base)][random.usize(..4)];
        last as u8
    };
    (0..length).map(|_| next()).collect()
}

fn store(data: &[u8], body: &mut Vec<u8>) {
    body.push(Method::Stored as u8);
    body.extend(data);
}

fn decode(body: &[u8], length: usize, kernel: Kernel) -> Result<Vec<u8>> {
    let mut block = vec![0xEE; length];
    BlockDecoder::default().decode(body, kernel, &mut block).map(|()| block)
}

fn assert_decodes_to(body: &[u8], data: &[u8]) {
    for kernel in Kernel::available() {
        assert!(
            decode(body, data.len(), kernel).unwrap() == data,
            "{kernel}, {} bytes",
            data.len()
        );
    }
}

fn contexts(data: &[u8], guide: Option<&[u8]>, random: &mut Rng, body: &mut Vec<u8>) {
    let kernel = Kernel::best();
    let mut pool = Pool::default();
    let chains = Chains::with_count(data, 8 << random.usize(..8), &mut pool, kernel);
    let counts = kernel.count(guide.unwrap_or(data));
    let pairs = guide.map_or(chains.pairs(&counts), |guide| Pairs::guided(data, guide, &counts));
    let plan = Plan::new(pairs, (0, random.usize(..3)), &mut PairCounts::default(), kernel);
    let (mut queues, mut portable) = (vec![0; data.len()], vec![0; data.len()]);
    plan.encode(&mut queues, &mut pool, kernel, body);
    plan.encode(&mut portable, &mut pool, Kernel::PORTABLE, &mut Vec::new());
    assert!(queues == portable);
    let parts: Vec<&[Segment]> = plan.queues().chunks(1).collect();
    let coding = (Style::Balanced, Normaliser::Optimal, kernel);
    entropy::Encoder::default().encode(&queues, &parts, coding, body).unwrap();
}

#[test]
fn planes_invert_in_every_shape() {
    let mut random = Rng::with_seed(7);
    for length in awkward_lengths() {
        let data: Vec<u8> = (0..length + 8).map(|_| random.u8(..)).collect();
        for width in [1, 2, 4, 8] {
            for transform in [Transform::None, Transform::Float, Transform::Delta] {
                if (width, transform) == (1, Transform::Float) {
                    continue;
                }
                let shape = Shape { width, lead: random.usize(..width), transform };
                let count = shape.elements(data.len());
                for kernel in Kernel::available() {
                    let (mut planes, mut body) = (vec![0; count * width], Vec::new());
                    shape.write_header(&data, &mut body);
                    shape.split(&data, &mut planes, kernel);
                    planes.chunks(count).for_each(|plane| store(plane, &mut body));
                    assert_decodes_to(&body, &data);
                }
            }
        }
    }
}

#[test]
fn the_float_transform_gathers_the_exponent() {
    let data: Vec<u8> = [1.5f32, -1.0, 0.25].iter().flat_map(|value| value.to_le_bytes()).collect();
    let mut planes = [0; 12];
    Shape { width: 4, lead: 0, transform: Transform::Float }.split(
        &data,
        &mut planes,
        Kernel::best(),
    );
    assert_eq!(planes[..3], [127, 127, 125]);
}

#[test]
fn contexts_invert() {
    let mut random = Rng::with_seed(8);
    for length in awkward_lengths().chain(1..8).chain([16_384, 16_385, 262_143, 262_144, 300_007]) {
        for base in [1, 3, 40, 256] {
            let (data, mut body) = (chain(&mut random, length, base), Vec::new());
            contexts(&data, None, &mut random, &mut body);
            assert_decodes_to(&body, &data);
        }
    }
}

#[test]
fn any_number_of_queues_inverts_with_chains_and_with_a_guide() {
    let mut random = Rng::with_seed(11);
    for base in (2..=256).step_by(7).chain([255, 256]) {
        // Each byte all but names the next, so no two contexts share a cluster.
        let mut last = 0;
        let mut next = || {
            last = (last + 1 + usize::from(random.u8(..) < 9)) % base;
            last as u8
        };
        let guide: Vec<u8> = (0..140_001).map(|_| next()).collect();
        let mut body = Vec::new();
        contexts(&guide, None, &mut random, &mut body);
        assert_decodes_to(&body, &guide);

        let data: Vec<u8> = guide.iter().flat_map(|&high| [!high, high]).collect();
        let low: Vec<u8> = data.iter().step_by(2).copied().collect();
        body.clear();
        Shape { width: 2, lead: 0, transform: Transform::None }.write_header(&data, &mut body);
        store(&guide, &mut body);
        contexts(&low, Some(&guide), &mut random, &mut body);
        assert_decodes_to(&body, &data);
        let layout = BlockDecoder::default().inspect(&body, Kernel::best(), &mut data.clone());
        assert_eq!(layout.unwrap().children[1].parameters, format!("{base} clusters"));
    }
}

#[test]
fn queues_that_run_out_are_refused_alike_by_every_kernel() {
    let (mut random, mut run_out) = (Rng::with_seed(12), 0);
    for base in [5, 40, 256] {
        let (data, mut body) = (chain(&mut random, 40_000, base), Vec::new());
        contexts(&data, None, &mut random, &mut body);
        // The node's own header, which says which queue each context draws on.
        for _ in 0..300 {
            let mut damaged = body.clone();
            damaged[random.usize(1..4 + base / 2)] ^= 1 << random.u8(..8);
            let outcome =
                |kernel| decode(&damaged, data.len(), kernel).map_err(|error| error.to_string());
            let expected = outcome(Kernel::PORTABLE);
            assert!(Kernel::available().into_iter().all(|kernel| outcome(kernel) == expected));
            run_out += usize::from(expected.is_err_and(|error| error.contains("its contexts")));
        }
    }
    assert!(run_out > 20, "{run_out}");
}

#[test]
fn runs_and_guided_contexts_invert() {
    let mut random = Rng::with_seed(9);
    for length in awkward_lengths() {
        for base in [1, 2, 256] {
            let (data, mut body) = (chain(&mut random, length, base), Vec::new());
            let runs = runs::encode(&data, &mut body);
            store(&runs.values, &mut body);
            contexts(&runs.lengths, Some(&runs.values), &mut random, &mut body);
            assert_decodes_to(&body, &data);
        }
    }
}

#[test]
fn packing_inverts() {
    let (mut random, mut tried) = (Rng::with_seed(10), 0);
    for length in awkward_lengths() {
        for base in 2..=16 {
            let data: Vec<u8> =
                chain(&mut random, length, base).iter().map(|digit| digit * 17).collect();
            for packing in Packing::all(&Kernel::best().count(&data)) {
                let mut body = Vec::new();
                store(&packing.encode(&data, &mut body), &mut body);
                assert_decodes_to(&body, &data);
                tried += 1;
            }
        }
    }
    assert!(tried > 1000);
}

#[test]
fn a_method_may_not_hold_its_own_kind() {
    let parts = Method::Parts as u8;
    assert_decodes_to(&[parts, 1, 0, b'x'], b"x");
    let nested = decode(&[parts, 1, parts, 1, 0, b'x'], 1, Kernel::best());
    assert!(matches!(nested, Err(Error::Malformed { .. })));
}

#[test]
fn reserved_values_ask_for_a_newer_version() {
    let predictor = [1, 2, 0xC9, 0x03, 1, 0, 0, 1, 0];
    for (body, field) in [
        (&[200][..], "block method"),
        (&[6, 0x0C], "transform"),
        (&[1, 0, 10], "lane setting"),
        (&predictor, "table predictor"),
    ] {
        let error = decode(body, 8, Kernel::best()).unwrap_err().to_string();
        assert!(error.starts_with(field) && error.ends_with("needs a newer ranz"), "{error}");
    }
}
