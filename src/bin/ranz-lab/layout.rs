//! What a block's layout adds up to, whatever its methods.

use ranz::{BlockInfo, Layout};

/// Every node of every block.
pub fn nodes(blocks: &[BlockInfo]) -> impl Iterator<Item = &Layout> {
    let mut waiting: Vec<_> = blocks.iter().rev().map(|block| &block.layout).collect();
    std::iter::from_fn(move || {
        waiting.pop().inspect(|node| waiting.extend(node.children.iter().rev()))
    })
}

/// The sum of one field over all nodes.
pub fn sum(blocks: &[BlockInfo], field: impl Fn(&Layout) -> usize) -> u64 {
    nodes(blocks).map(|node| field(node) as u64).sum()
}
