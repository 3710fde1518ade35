use fastrand::Rng;
use proptest::prelude::*;

use super::DIRECT;
use super::cluster::Clusters;
use super::direct::Plan;
use super::pairs::{PairCounts, Pairs};
use super::queues::{self, FEWEST_CHAINS};
use crate::budget::Ceiling;
use crate::model::BlockDecoder;
use crate::model::numbers::planes::{Shape, Transform};
use crate::model::tests::{assert_decodes_to, awkward_lengths, chain, decode, planner, store};
use crate::{Kernel, Layout};

/// Appends a node, with any settings, for some bytes and perhaps their guide.
type Write = fn(&[u8], Option<&[u8]>, &mut Rng, &mut Vec<u8>);

fn plan<'a>(bytes: &'a [u8], guide: Option<&'a [u8]>, chains: usize, random: &mut Rng) -> Plan<'a> {
    let pairs = Pairs { bytes, guide, chains };
    let contexts = pairs.count(&mut PairCounts::default(), Kernel::best());
    Plan { pairs, clusters: Clusters::new(&contexts, 0, random.usize(..3), Kernel::best()) }
}

/// Every kernel must write it alike.
fn direct(data: &[u8], guide: Option<&[u8]>, random: &mut Rng, body: &mut Vec<u8>) {
    let (plan, spare) = (plan(data, guide, 1 << random.u32(..=8), random), random.u64(..2) << 30);
    let node = |kernel| {
        let mut node = Vec::new();
        plan.write(spare, &mut planner(kernel), &mut node).unwrap();
        node
    };
    let nodes: Vec<_> = Kernel::available().into_iter().map(node).collect();
    assert!(nodes.iter().all(|node| *node == nodes[0]));
    body.extend(&nodes[0]);
}

fn queued(data: &[u8], guide: Option<&[u8]>, random: &mut Rng, body: &mut Vec<u8>) {
    let plan = plan(data, guide, FEWEST_CHAINS << random.u32(..8), random);
    queues::write(&plan, &crate::plan::Level::of(9).block, &mut planner(Kernel::best()), body)
        .unwrap();
}

fn inspect(body: &[u8], length: usize) -> Layout {
    BlockDecoder::default()
        .inspect(body, (Kernel::best(), Ceiling::NONE), &mut vec![0; length])
        .unwrap()
}

/// Checks a body whose low plane is guided by its high one, and returns the low plane's account.
fn assert_guided_inverts(write: Write, low: &[u8], high: &[u8], random: &mut Rng) -> Layout {
    let data: Vec<u8> = low.iter().zip(high).flat_map(|(&low, &high)| [low, high]).collect();
    let mut body = Vec::new();
    Shape { width: 2, lead: 0, transform: Transform::None }.write_header(&data, &mut body);
    store(high, &mut body);
    write(low, Some(high), random, &mut body);
    assert_decodes_to(&body, &data);
    inspect(&body, data.len()).children.remove(1)
}

#[test]
fn contexts_invert() {
    let mut random = Rng::with_seed(8);
    for length in awkward_lengths().chain(1..8).chain([32_768, 32_769, 262_143, 262_144, 300_007]) {
        for base in [1, 3, 40, 256] {
            for write in [direct, queued] {
                let (data, mut body) = (chain(&mut random, length, base), Vec::new());
                write(&data, None, &mut random, &mut body);
                assert_decodes_to(&body, &data);
            }
        }
    }
}

#[test]
fn any_number_of_clusters_inverts_with_chains_and_with_a_guide() {
    let mut random = Rng::with_seed(11);
    for base in (2..=256).step_by(7).chain([255, 256]) {
        // Each byte all but names the next, so no two contexts share a cluster.
        let mut last = 0;
        let mut next = || {
            last = (last + 1 + usize::from(random.u8(..) < 9)) % base;
            last as u8
        };
        let guide: Vec<u8> = (0..140_001).map(|_| next()).collect();
        let low: Vec<u8> = guide.iter().map(|high| !high).collect();
        for (write, suffix) in [(direct as Write, ", guided"), (queued, "")] {
            let mut body = Vec::new();
            write(&guide, None, &mut random, &mut body);
            assert_decodes_to(&body, &guide);
            let layout = assert_guided_inverts(write, &low, &guide, &mut random);
            assert_eq!(layout.parameters, format!("{base} clusters{suffix}"));
        }
    }
}

/// What follows each context: one byte always, noise, or one of a few bytes.
fn follower(context: u8, random: &mut Rng) -> u8 {
    match context % 4 {
        0 => context / 4 + 1,
        1 => random.u8(..),
        _ => (context / 2).wrapping_add(random.u8(..3) * random.u8(..3)),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::with_cases(64) })]

    #[test]
    fn bytes_that_nearly_follow_their_contexts_invert(
        seed: u64,
        length in 1..40_000_usize,
        flaws in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..6),
    ) {
        let (mut random, mut last) = (Rng::with_seed(seed), 0);
        let mut next = || {
            last = follower(last, &mut random);
            last
        };
        let mut high: Vec<u8> = (0..length).map(|_| next()).collect();
        let low: Vec<u8> = high.iter().map(|&high| follower(high, &mut random)).collect();
        flaws.iter().for_each(|&(place, byte)| *place.get_mut(&mut high) = byte);
        let mut body = Vec::new();
        direct(&high, None, &mut random, &mut body);
        assert_decodes_to(&body, &high);
        assert_guided_inverts(direct, &low, &high, &mut random);
    }
}

#[test]
fn only_a_cluster_that_gains_has_a_table_and_its_account_has_its_counts() {
    let mut random = Rng::with_seed(13);
    let high: Vec<u8> = (0..3000).map(|at| [0, 0, 1, 6, 6, 6][at % 6]).collect();
    let low: Vec<u8> = high.iter().map(|&high| follower(high, &mut random)).collect();
    let layout = assert_guided_inverts(direct, &low, &high, &mut random);
    assert_eq!((layout.method, &layout.parameters[..]), ("direct", "3 clusters, guided"));
    let mut counts = [0; 256];
    low.iter()
        .zip(&high)
        .for_each(|(&low, &high)| counts[usize::from(low)] += u64::from(high == 6));
    assert_eq!(layout.tables.iter().map(|table| table.counts).collect::<Vec<_>>(), [counts]);
}

#[test]
fn spare_bits_halve_the_tables_only_if_they_are_enough() {
    let mut random = Rng::with_seed(14);
    let mut data = chain(&mut random, 400_000, 4);
    (4..100).for_each(|rare| data[1000 * usize::from(rare)] = rare);
    let plan = plan(&data, None, 64, &mut random);
    let largest_total = |spare| {
        let mut body = Vec::new();
        plan.write(spare, &mut planner(Kernel::best()), &mut body).unwrap();
        inspect(&body, data.len()).tables.iter().map(|table| table.total).max().unwrap()
    };
    assert_eq!([0, 8, 80_000].map(largest_total), [4096, 4096, 1024]);
}

#[test]
fn a_direct_node_that_breaks_a_rule_is_refused() {
    let (data, mut body) = (b"abracadabra".repeat(20), Vec::new());
    direct(&data, None, &mut Rng::with_seed(15), &mut body);
    let refusal = |body: &[u8]| decode(body, data.len(), Kernel::best()).unwrap_err().to_string();
    let changed = |bits: u8| [&[DIRECT, body[1] | bits], &body[2..]].concat();
    assert!(refusal(&changed(1)).contains("has no guide"));
    assert!(refusal(&changed(0b1_1110)).ends_with("needs a newer ranz"));
    (0..body.len()).for_each(|length| drop(refusal(&body[..length])));
}

#[test]
fn a_damaged_map_is_refused_alike_by_every_kernel() {
    let mut random = Rng::with_seed(12);
    for (write, reason) in [(direct as Write, "a rANS stream"), (queued, "its contexts")] {
        let mut found_late = 0;
        for base in [5, 40, 256] {
            let (data, mut body) = (chain(&mut random, 40_000, base), Vec::new());
            write(&data, None, &mut random, &mut body);
            for _ in 0..300 {
                let mut damaged = body.clone();
                damaged[random.usize(1..4 + base / 2)] ^= 1 << random.u8(..8);
                let outcome = |kernel| {
                    decode(&damaged, data.len(), kernel).map_err(|error| error.to_string())
                };
                let expected = outcome(Kernel::PORTABLE);
                assert!(Kernel::available().into_iter().all(|kernel| outcome(kernel) == expected));
                found_late += usize::from(expected.is_err_and(|error| error.contains(reason)));
            }
        }
        assert!(found_late > 20, "{reason}: {found_late}");
    }
}
