//! Arrays of numbers on which a wrong guess can cost several times the size.

use fastrand::Rng;
use ranz::Options;

const COUNT: usize = 70_000;

fn bytes<const WIDTH: usize>(mut element: impl FnMut(usize) -> [u8; WIDTH]) -> Vec<u8> {
    (0..COUNT).flat_map(&mut element).collect()
}

/// Times that advance by `step`, and by up to `jitter` more.
fn clock(step: u64, jitter: u64) -> impl FnMut() -> u64 {
    let (mut random, mut now) = (Rng::with_seed(step), 1_700_000_000_000);
    move || {
        now += step + random.u64(..=jitter);
        now
    }
}

fn assert_levels_shrink(name: &str, content: &[u8]) {
    let mut least = usize::MAX / 2;
    for level in Options::LEVELS {
        let archive = ranz::compress_with(content, &Options::new().level(level).unwrap()).unwrap();
        assert!(ranz::decompress(&archive).unwrap() == content, "{name}, level {level}");
        let size = archive.len();
        assert!(size <= least + least / 100, "{name}: {size} at level {level}, after {least}");
        least = least.min(size);
    }
}

#[test]
fn no_level_is_larger_than_a_lower_one_on_timestamps() {
    for (step, jitter) in [(1000, 0), (995, 10), (1, 100_000)] {
        let (mut little, mut big) = (clock(step, jitter), clock(step, jitter));
        let name = format!("steps of {step} and up to {jitter}");
        assert_levels_shrink(&name, &bytes(|_| little().to_le_bytes()));
        assert_levels_shrink(&format!("big-endian {name}"), &bytes(|_| big().to_be_bytes()));
    }
}

#[test]
fn no_level_is_larger_than_a_lower_one_on_floats() {
    let (mut random, mut tenths) = (Rng::with_seed(1), 200);
    let mut reading = |_| {
        tenths += random.i32(-3..=3);
        (f64::from(tenths) / 10.0).to_le_bytes()
    };
    assert_levels_shrink("readings", &bytes(&mut reading));
    assert_levels_shrink("a ramp", &bytes(|at| (at as f32 / 7.0).to_le_bytes()));
    assert_levels_shrink("a wide ramp", &bytes(|at| (at as f64 * 0.001).to_le_bytes()));
    let sparse = |_| if random.u8(..20) == 0 { random.f32() } else { 0.0 }.to_le_bytes();
    assert_levels_shrink("mostly zeros", &bytes(sparse));
}
