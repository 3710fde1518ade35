use fastrand::Rng;

use super::{ENTROPY, bid};
use crate::model::tests::{chain, nodes};
use crate::node::STORED;

#[test]
fn noise_is_stored_and_the_rest_is_coded() {
    let mut noise = vec![0; 50_000];
    Rng::with_seed(5).fill(&mut noise);
    for level in [1, 2, 9] {
        assert!(nodes(bid, &noise, level) == [[&[STORED], &noise[..]].concat()]);
        let node = &nodes(bid, &chain(&mut Rng::with_seed(4), 50_000, 4), level)[0];
        assert!(node[0] == ENTROPY && node.len() < 12_600, "{} bytes", node.len());
    }
}
