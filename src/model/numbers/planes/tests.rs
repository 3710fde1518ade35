use fastrand::Rng;

use super::{Guess, Shape, Transform};
use crate::Kernel;
use crate::model::tests::{assert_decodes_to, awkward_lengths, store};

#[test]
fn planes_invert_in_every_shape() {
    let mut random = Rng::with_seed(7);
    for length in awkward_lengths() {
        let data: Vec<u8> = (0..length + 8).map(|_| random.u8(..)).collect();
        for width in [1, 2, 4, 8] {
            for transform in [Transform::None, Transform::Float, Transform::Delta] {
                if (width, transform) == (1, Transform::Float) {
                    continue;
                }
                let shape = Shape { width, lead: random.usize(..width), transform };
                let count = shape.elements(data.len());
                for kernel in Kernel::available() {
                    let (mut planes, mut body) = (vec![0; count * width], Vec::new());
                    shape.write_header(&data, &mut body);
                    shape.split(&data, &mut planes, kernel);
                    planes.chunks(count).for_each(|plane| store(plane, &mut body));
                    assert_decodes_to(&body, &data);
                }
            }
        }
    }
}

#[test]
fn the_float_transform_gathers_the_exponent() {
    let data: Vec<u8> = [1.5f32, -1.0, 0.25].iter().flat_map(|value| value.to_le_bytes()).collect();
    let mut planes = [0; 12];
    Shape { width: 4, lead: 0, transform: Transform::Float }.split(
        &data,
        &mut planes,
        Kernel::best(),
    );
    assert_eq!(planes[..3], [127, 127, 125]);
}

#[test]
fn the_guess_finds_width_lead_and_transform() {
    let (mut random, mut sum) = (Rng::with_seed(8), 0u32);
    let mut data = b"abc".to_vec();
    for _ in 0..10_000 {
        sum += random.u32(..3000);
        data.extend(sum.to_le_bytes());
    }
    let shape = |data: &[u8]| Guess::new(data, Kernel::best()).best().0;
    assert_eq!(shape(&data), Shape { width: 4, lead: 3, transform: Transform::Delta });
    random.shuffle(&mut data);
    assert_eq!(shape(&data), Shape::PLAIN);
}
