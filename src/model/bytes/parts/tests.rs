use fastrand::Rng;

use super::bid::changes;
use super::{PROBE, bid, bid_to_fit_memory};
use crate::Kernel;
use crate::budget::Ceiling;
use crate::model::BlockDecoder;
use crate::model::tests::{chain, nodes, nodes_of};
use crate::plan::tuning::LONGEST_PIECE;
use crate::plan::{Input, Level};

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
    let nodes = nodes(bid, &data, 2);
    let layout = BlockDecoder::default()
        .inspect(&nodes[0], (Kernel::best(), Ceiling::NONE), &mut data)
        .unwrap();
    let lengths: Vec<_> = layout.children.iter().map(|part| part.length).collect();
    assert_eq!(lengths, [PROBE, LONGEST_PIECE - PROBE, 2 * PROBE]);
}

#[test]
fn a_stream_that_would_take_too_much_memory_is_cut_between_its_lines() {
    let column: String = (0..400_000).map(|line| format!("{}\n", line % 100_003)).collect();
    let block = Input::block(&[], Level::of(6));
    let mut input = block.column(0, column.as_bytes());
    assert!(nodes_of(bid_to_fit_memory, &input).is_empty());
    input.memory_left = 2 * column.len();
    let (node, out) = (nodes_of(bid_to_fit_memory, &input).remove(0), &mut vec![0; column.len()]);
    let root =
        BlockDecoder::default().inspect(&node, (Kernel::best(), Ceiling::NONE), out).unwrap();
    assert_eq!(Vec::from_iter(root.children.iter().map(|part| part.method)), ["digits"; 3]);
}
