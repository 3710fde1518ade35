use fastrand::Rng;

use super::Packing;
use crate::Kernel;
use crate::model::tests::{assert_decodes_to, awkward_lengths, chain, store};

#[test]
fn packing_inverts() {
    let (mut random, mut tried) = (Rng::with_seed(10), 0);
    for length in awkward_lengths() {
        for base in 2..=16 {
            let data: Vec<u8> =
                chain(&mut random, length, base).iter().map(|digit| digit * 17).collect();
            for packing in Packing::all(&Kernel::best().count(&data)) {
                let mut body = Vec::new();
                packing.write_header(&mut body);
                store(&packing.pack(&data), &mut body);
                assert_decodes_to(&body, &data);
                tried += 1;
            }
        }
    }
    assert!(tried > 1000);
}
