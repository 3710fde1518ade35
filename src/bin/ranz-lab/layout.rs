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

/// A node's method with its parameters, in words.
pub fn method(node: &Layout) -> String {
    match &node.parameters {
        words if words.is_empty() => node.method.into(),
        words if words.starts_with(node.method) => words.clone(),
        words => format!("{}: {words}", node.method),
    }
}
