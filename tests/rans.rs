//! Every encoder kernel against every decoder kernel, on sound and on damaged streams.

use std::io::{self, Write};

use fastrand::Rng;
use ranz::rans::{Decoder, Encoder, Lanes, TOTAL, Table};
use ranz::{Error, Kernel};

fn all_lanes() -> impl Iterator<Item = Lanes> {
    (0..=8).map(|log| Lanes::new(1 << log).unwrap())
}

/// A table of `present` symbols with uneven frequencies, and `length` symbols drawn from it.
fn segment(random: &mut Rng, present: usize, length: usize) -> (Table, Vec<u8>) {
    let mut slots: Vec<u8> =
        (0..=if present <= 128 && random.bool() { 127 } else { 255 }).collect();
    random.shuffle(&mut slots);
    slots.truncate(present);
    while slots.len() < TOTAL as usize {
        let (symbol, run) = (slots[random.usize(..slots.len())], 1 << random.u32(..12));
        slots.resize((slots.len() + run).min(TOTAL as usize), symbol);
    }
    let mut frequencies = [0; 256];
    slots.iter().for_each(|&symbol| frequencies[usize::from(symbol)] += 1);
    let drawn_from = if random.bool() { present } else { slots.len() };
    let symbols = (0..length).map(|_| slots[random.usize(..drawn_from)]).collect();
    (Table::new(&frequencies).unwrap(), symbols)
}

fn encode(kernel: Kernel, lanes: Lanes, segments: &[(Table, Vec<u8>)]) -> Vec<u8> {
    let segments: Vec<_> = segments.iter().map(|(table, symbols)| (table, &symbols[..])).collect();
    Encoder::default().encode(kernel, lanes, &segments).unwrap().to_vec()
}

/// The symbols, and how many bytes follow the stream.
fn decode(
    kernel: Kernel,
    lanes: Lanes,
    segments: &[(Table, Vec<u8>)],
    stream: &[u8],
) -> Result<(Vec<Vec<u8>>, usize), Error> {
    let mut decoder = Decoder::new(kernel, lanes, stream)?;
    let mut decoded = Vec::new();
    for (table, symbols) in segments {
        let mut symbols = vec![0; symbols.len()];
        decoder.decode(table, &mut symbols)?;
        decoded.push(symbols);
    }
    Ok((decoded, decoder.finish()?.len()))
}

fn assert_kernels_agree(lanes: Lanes, segments: &[(Table, Vec<u8>)]) {
    let stream = encode(Kernel::PORTABLE, lanes, segments);
    let followed = [&stream[..], &[0xA5; 601]].concat();
    let symbols: Vec<_> = segments.iter().map(|(_, symbols)| symbols.clone()).collect();
    for kernel in Kernel::available() {
        let case = format!("{kernel}, {lanes:?}, first length {}", symbols[0].len());
        assert!(encode(kernel, lanes, segments) == stream, "{case}");
        assert!(
            decode(kernel, lanes, segments, &stream).unwrap() == (symbols.clone(), 0),
            "{case}"
        );
        assert!(
            decode(kernel, lanes, segments, &followed).unwrap() == (symbols.clone(), 601),
            "{case}"
        );
    }
}

/// The harness swallows what a passing test prints, but not what it writes to standard error.
#[test]
fn each_kernel_is_tested_or_said_not_to_be() {
    let mut tested = Vec::new();
    for name in Kernel::NAMES {
        match name.parse::<Kernel>() {
            Ok(kernel) => tested.push(kernel),
            Err(why) => writeln!(io::stderr(), "warning: every test SKIPS {name}: {why}").unwrap(),
        }
    }
    assert!(tested == Kernel::available() && tested.contains(&Kernel::PORTABLE));
}

#[test]
fn kernels_agree_at_every_length_around_the_lane_counts() {
    let mut random = Rng::with_seed(3);
    for lanes in all_lanes() {
        for length in (0..=1030).chain([4095, 4096, 4097, 70_001]) {
            let present = random.choice([2, 3, 63, 64, 65, 127, 128, 129, 255, 256]).unwrap();
            assert_kernels_agree(lanes, &[segment(&mut random, present, length)]);
        }
    }
}

#[test]
fn states_carry_on_from_table_to_table() {
    let mut random = Rng::with_seed(4);
    for lanes in all_lanes() {
        let mut segments = Vec::new();
        for _ in 0..60 {
            let (present, length) = (random.usize(2..=256), random.usize(..3000));
            segments.push(segment(&mut random, present, length));
        }
        assert_kernels_agree(lanes, &segments);
    }
}

#[test]
fn misuse_is_an_error() {
    for frequencies in [&[][..], &[4096], &[4000, 97], &[u32::MAX, 4097], &[16; 257]] {
        assert!(matches!(Table::new(frequencies), Err(Error::InvalidTable { .. })));
    }
    assert_eq!([0, 3, 512].map(Lanes::new), [None; 3]);
    let table = Table::new(&[2048, 2048]).unwrap();
    let mut encoder = Encoder::default();
    let absent = encoder.encode(Kernel::best(), Lanes::at_most(4), &[(&table, &[0, 2, 1])]);
    assert!(matches!(absent, Err(Error::InvalidTable { .. })));
}

#[cfg(unix)]
#[test]
#[allow(unsafe_code)]
fn no_kernel_reads_past_damaged_input_that_ends_at_a_guard_page() {
    // A multiple of every page size in use.
    const READABLE: usize = 1 << 16;
    let mut pages = memmap2::MmapMut::map_anon(2 * READABLE).unwrap();
    // SAFETY: the range is the second half of the mapping, which nothing refers to afterwards.
    let status = unsafe {
        libc::mprotect(pages.as_mut_ptr().add(READABLE).cast(), READABLE, libc::PROT_NONE)
    };
    assert_eq!(status, 0);

    let mut random = Rng::with_seed(5);
    for lanes in all_lanes() {
        for present in [2, 100, 256] {
            let segments = [segment(&mut random, present, 2000)];
            let stream = encode(Kernel::PORTABLE, lanes, &segments);
            for length in 0..=stream.len() {
                let input = &mut pages[READABLE - length..READABLE];
                input.copy_from_slice(&stream[..length]);
                for kernel in Kernel::available() {
                    assert_eq!(
                        decode(kernel, lanes, &segments, input).is_ok(),
                        length == stream.len()
                    );
                }
                random.fill(&mut input[length / 2..]);
                let expected = decode(Kernel::PORTABLE, lanes, &segments, input).ok();
                for kernel in Kernel::available() {
                    assert!(decode(kernel, lanes, &segments, input).ok() == expected, "{kernel}");
                }
            }
        }
    }
}
