use fastrand::Rng;

use super::bid;
use super::bid::write;
use crate::Kernel;
use crate::model::numbers::planes::Shape;
use crate::model::tests::{assert_decodes_to, decode, nodes, planner};
use crate::plan::{Input, Level};

/// So many numbers of this `width`, drawn from so many `values`.
fn drawn(random: &mut Rng, count: usize, width: usize, values: usize) -> Vec<u8> {
    let values = Vec::from_iter((0..values).map(|_| (random.f64() - 0.5).to_le_bytes()));
    (0..count).flat_map(|_| &values[random.usize(..values.len())][8 - width..]).copied().collect()
}

#[test]
fn any_bytes_come_back_at_any_width_and_alignment() {
    let mut random = Rng::with_seed(1);
    for round in 0..300 {
        let (width, values) = (1 << (round % 4), [1, 2, 256, 257, 900][round % 5]);
        let count = random.usize(2..3000);
        let mut data = drawn(&mut random, count, width, values);
        // An odd byte puts all that follow it out of step.
        data.insert(random.usize(..data.len()), 7);
        let (shape, mut node) =
            (Shape { width, lead: random.usize(..width), ..Shape::PLAIN }, Vec::new());
        write(
            &mut planner(Kernel::best()),
            &Input::block(&data, Level::of(6)),
            shape,
            usize::MAX,
            &mut node,
        )
        .unwrap();
        assert_decodes_to(&node, &data);
    }
}

#[test]
fn it_bids_for_a_few_thousand_values_and_not_for_many() {
    let mut random = Rng::with_seed(2);
    let few = [vec![0; 3], drawn(&mut random, 100_000, 8, 4096)].concat();
    assert!(nodes(bid, &few, 6)[0].len() < 100_000 * 12 / 8 + 4096 * 7);
    assert!(nodes(bid, &drawn(&mut random, 100_000, 8, 1 << 20), 6).is_empty());
}

#[test]
fn a_place_outside_the_list_is_refused() {
    let node = |last| [22, 0, 2, 0, b'a', b'b', 0, 1, 0, last];
    assert_decodes_to(&node(1), b"bab");
    assert!(decode(&node(2), 3, Kernel::best()).unwrap_err().to_string().contains("outside"));
}
