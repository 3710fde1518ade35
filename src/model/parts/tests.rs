use fastrand::Rng;

use super::{MODEL, changes};
use crate::Kernel;
use crate::model::BlockDecoder;
use crate::model::tests::{chain, nodes};
use crate::plan::tuning::{LONGEST_PIECE, PROBE};

/// A probe of text-like bytes, then `probes` of 16-bit counters.
fn mixed(probes: usize) -> Vec<u8> {
    let counters = (0..probes * PROBE / 2).flat_map(|number| (number as u16).to_le_bytes());
    chain(&mut Rng::with_seed(3), PROBE, 40).into_iter().chain(counters).collect()
}

#[test]
fn a_piece_is_cut_only_where_its_kind_changes() {
    assert_eq!(changes(&mixed(3), Kernel::best()), [PROBE]);
    assert!(changes(&mixed(3)[PROBE..], Kernel::best()).is_empty());
}

#[test]
fn the_pieces_and_regions_of_a_long_block_share_one_node() {
    let mut data = mixed(5);
    let nodes = nodes(&MODEL, &data, 2);
    let layout = BlockDecoder::default().inspect(&nodes[0], Kernel::best(), &mut data).unwrap();
    let lengths: Vec<_> = layout.children.iter().map(|part| part.length).collect();
    assert_eq!(lengths, [PROBE, LONGEST_PIECE - PROBE, 2 * PROBE]);
}
