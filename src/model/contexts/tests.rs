use fastrand::Rng;

use super::{Cut, PairCounts, Pairs, Plan, Source};
use crate::Kernel;
use crate::model::BlockDecoder;
use crate::model::planes::{Shape, Transform};
use crate::model::tests::{assert_decodes_to, awkward_lengths, chain, decode, planner, store};
use crate::plan::Level;

/// Appends a node with any number of chains, which every kernel must write alike.
fn contexts(data: &[u8], guide: Option<&[u8]>, random: &mut Rng, body: &mut Vec<u8>) {
    let chains = Source::Chains(Cut::new(data.len(), 8 << random.usize(..8)));
    let pairs = Pairs { bytes: data, source: guide.map_or(chains, Source::Guide) };
    let plan = Plan::new(pairs, (0, random.usize(..3)), &mut PairCounts::default(), Kernel::best());
    let mut portable = body.clone();
    plan.write(&mut planner(Kernel::best()), Level::of(3), body).unwrap();
    plan.write(&mut planner(Kernel::PORTABLE), Level::of(3), &mut portable).unwrap();
    assert!(*body == portable);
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
