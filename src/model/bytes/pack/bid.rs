//! Decides whether to bid, and writes the node.

use super::{PACK, PACK_TIME, Packing};
use crate::plan::{Bid, Input, Origin, Planner, likeliest};

pub fn bid<'a>(planner: &mut Planner, input: &'a Input) -> Vec<Bid<'a>> {
    if !input.is_bytes() {
        return Vec::new();
    }
    let packings = Packing::all(&planner.kernel.count(input.data));
    let offer = |packing: Packing| {
        let size =
            planner.estimate(&input.trial(PACK, Origin::Stream, &packing.pack(input.sample())));
        Bid::to_write(size, PACK_TIME, move |planner, out| {
            packing.write_header(out);
            planner.code(&input.child(PACK, Origin::Stream, &packing.pack(input.data)), out)
        })
    };
    likeliest(packings.into_iter().map(offer)).into_iter().collect()
}
