//! The floor: no shape of input, copied, edited or shuffled, should be much larger than zstd or a lower level makes it.
//!
//! `ROUNDS=5000 cargo test --release --test floor -- --nocapture` tries more, and prints the worst.

#[path = "../corpus/kinds.rs"]
mod kinds;
#[path = "../corpus/shapes.rs"]
mod shapes;
#[path = "../corpus/tables.rs"]
mod tables;

use fastrand::Rng;
use ranz::Options;

/// About `length` bytes of some alphabet, width or model's shape, and its name.
fn unit(random: &mut Rng, length: usize) -> (String, Vec<u8>) {
    let (seed, rows) = (random.u64(..), tables::orders(length / 80 + 1, random.u64(..)));
    let (name, mut bytes) = match random.usize(..16) {
        0..3 => {
            let (symbols, first) = (2 << random.u32(..8), random.u8(..));
            let bytes = (0..length).map(|_| first.wrapping_add(random.u32(..symbols) as u8));
            (format!("{symbols} symbols"), bytes.collect())
        }
        3 | 4 => {
            let (width, values) =
                (random.choice([2, 3, 4, 8, 12]).unwrap(), 16 << random.u32(..10));
            let list = kinds::weights::<4>(width * values, seed);
            let drawn =
                (0..length / width).flat_map(|_| &list[width * random.usize(..values)..][..width]);
            (format!("{values} values of {width} bytes"), drawn.copied().collect())
        }
        5..8 => {
            let (name, make, _) = random.choice(kinds::FILES).unwrap();
            (name.into(), make(length, seed))
        }
        8 => ("csv".into(), tables::separated(&rows, ",").into()),
        9 => ("json".into(), tables::json(&rows, "").into()),
        10 => ("reads".into(), tables::reads(length / 120 + 1, seed).into()),
        11 => ("points".into(), shapes::points(length / 23 + 1, seed)),
        12 => ("picture".into(), shapes::picture(150, length / 450 + 2, seed)),
        13 => ("sound".into(), shapes::samples(&shapes::sound(length / 2, seed), 2, false)),
        14 => ("program".into(), shapes::program(length, random.bool(), seed)),
        _ => ("pages".into(), shapes::pages(length / 1024 + 1, seed)),
    };
    bytes.truncate(length);
    (name, bytes)
}

/// A unit as it is, in near copies, or with its lines or pieces drawn at random.
fn input(seed: u64) -> (String, Vec<u8>) {
    let mut random = Rng::with_seed(seed);
    let (length, copies) = ((500 << random.u32(..10)) + random.usize(..500), 2 << random.u32(..6));
    let (name, unit) = unit(&mut random, length);
    let total = (copies * length).min(1 << 20);
    let (mut bytes, mut how) = (Vec::new(), "as it is".to_owned());
    match random.usize(..5) {
        0 => bytes = unit,
        1 | 2 => {
            let gap = 30 << random.u32(..9);
            while bytes.len() < total {
                let mut rest = &unit[..];
                while let Some(piece) = rest.split_off(..random.usize(2..2 * gap)) {
                    // One byte is changed, added or removed.
                    bytes.extend(&piece[usize::from(seed % 3 != 1)..]);
                    bytes.extend((seed % 3 != 2).then(|| unit[random.usize(..unit.len())]));
                }
                bytes.extend(rest);
            }
            how = format!("copied with an edit in {gap}");
        }
        kind => {
            let size = 8 << random.u32(..9);
            let mut pieces = Vec::from_iter(unit.split_inclusive(|&byte| byte == b'\n'));
            how = "drawn by lines".into();
            if kind == 4 || pieces.len() < 8 {
                (pieces, how) = (unit.chunks(size).collect(), format!("drawn in pieces of {size}"));
            }
            while bytes.len() < total {
                bytes.extend(*random.choice(&pieces).unwrap());
            }
        }
    }
    (format!("seed {seed}: {length} bytes of {name}, {how}, to {}", bytes.len()), bytes)
}

/// The ratios that the bounds are for: to zstd's level 3, and to the best lower level.
fn ratios(content: &[u8]) -> [(f64, u8); 2] {
    let zstd = zstd::bulk::compress(content, 3).unwrap().len();
    let (mut worst, mut least) = ([(0.0, 0); 2], usize::MAX);
    for level in Options::LEVELS {
        let archive = ranz::compress_with(content, &Options::new().level(level).unwrap()).unwrap();
        assert!(ranz::decompress(&archive).unwrap() == content);
        let over = |other: usize, grace: usize| {
            (archive.len() - grace.min(archive.len())) as f64 / other as f64
        };
        for (worst, ratio) in worst.iter_mut().zip([over(zstd, 64), over(least, 16)]) {
            if level >= 3 && ratio > worst.0 {
                *worst = (ratio, level);
            }
        }
        least = least.min(archive.len());
    }
    worst
}

/// The bounds on those two ratios.
const BOUNDS: [f64; 2] = [1.05, 1.03];
const USUAL_ROUNDS: u64 = 60;
/// The usual seeds that still break each bound. The test fails when one joins them, and when one is mended.
const KNOWN_MISSES: [&[u64]; 2] = [&[], &[43, 58]];

#[test]
fn only_the_known_inputs_fall_through_the_floor() {
    let rounds = std::env::var("ROUNDS").map_or(0, |text| text.parse::<u64>().unwrap());
    let (mut misses, rounds) = ([Vec::new(), Vec::new()], rounds.max(USUAL_ROUNDS));
    for seed in 0..rounds {
        let (name, content) = input(seed);
        for ((misses, (ratio, level)), bound) in misses.iter_mut().zip(ratios(&content)).zip(BOUNDS)
        {
            misses.extend((ratio > bound).then(|| (seed, ratio, format!("-{level}, {name}"))));
        }
    }
    let usual = misses.each_ref().map(|misses| {
        Vec::from_iter(misses.iter().map(|miss| miss.0).filter(|&seed| seed < USUAL_ROUNDS))
    });
    for (misses, peer) in misses.iter_mut().zip(["zstd -3", "a lower level"]) {
        misses.sort_by(|a, b| b.1.total_cmp(&a.1));
        println!("{} of {rounds} are over {peer}", misses.len());
        misses.iter().take(20).for_each(|(_, ratio, name)| println!("{ratio:.3} at {name}"));
    }
    assert_eq!(usual, KNOWN_MISSES);
}

#[test]
fn one_byte_more_makes_no_archive_much_smaller() {
    // Below this, models start to bid at lengths where they first repay their time.
    const SHORTEST: usize = 16 << 10;
    let (mut steps, mut tried) = (Vec::new(), 0);
    for (seed, (_, content)) in (0..USUAL_ROUNDS).map(input).enumerate() {
        // Thresholds of length are powers of two, and may count from either side.
        let lengths = (0..4).map(|doublings| SHORTEST << doublings);
        for length in lengths.filter(|&length| length < content.len()) {
            let sizes =
                [length - 1, length, length + 1].map(|it| ranz::compress(&content[..it]).len());
            let is_step = sizes.windows(2).any(|pair| 100 * (pair[0] - 4) > 102 * pair[1]);
            steps.extend(is_step.then_some((seed, sizes)));
            tried += 1;
        }
    }
    assert!(tried > 100);
    assert_eq!(steps, []);
}
