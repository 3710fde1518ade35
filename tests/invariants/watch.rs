//! Fails a fuzz target whose archive takes too much memory or time. Only the targets have this, as it
//! replaces the allocator and reads a clock.

#[path = "../memory/counting.rs"]
mod counting;
#[path = "../../corpus/kinds.rs"]
mod kinds;

use std::io;
use std::sync::LazyLock;

use cpu_time::ThreadTime;
use ranz::{Decoder, Options, Summary};

use self::counting::with_peak;

/// Any block may take as long as so many bytes more.
const GRACE: u64 = 2560;
/// The sanitiser takes milliseconds to hand out a window, which is charged as so many bytes. It also slows
/// many tiny records over twice as much as prose.
const SANITISER_GRACE: u64 = 16 << 10;
const SANITISER_SKEW: f64 = 2.0;
/// A limit that many inputs pass, and what is allocated whatever the limit.
const TIGHT_LIMIT: usize = 1 << 20;
const UNCOUNTED: usize = 128 << 10;

/// The seconds that a byte of sorted prose takes in this build.
static PROSE: LazyLock<f64> = LazyLock::new(|| {
    let (prose, options) = (kinds::prose(200_000, 1), Options::new().level(9).unwrap());
    let archive = ranz::compress_with(&prose, &options).unwrap();
    assert_eq!(ranz::inspect(&archive, &options).unwrap()[0].layout.method, "sorted");
    (0..3).map(|_| decode(&archive, &options).1).fold(f64::MAX, f64::min) / prose.len() as f64
});

/// What was read of the archive, and the seconds that it took.
fn decode(archive: &[u8], options: &Options) -> (Summary, f64) {
    let (mut decoder, start) = (Decoder::with_options(archive, options), ThreadTime::now());
    let _ = io::copy(&mut decoder, &mut io::sink());
    (decoder.summary(), start.elapsed().as_secs_f64())
}

pub fn check_cost(archive: &[u8], options: &Options) {
    let ((read, seconds), peak) = with_peak(|| decode(archive, options));
    // The window holds no more than the content, but in whole pages.
    assert!(peak as u64 <= 21 * read.content_size + (18 << 20), "{peak} bytes for {read:?}");
    let length = read.content_size.max(read.archive_size) + GRACE * (read.blocks + 1);
    let most = 10.0 * SANITISER_SKEW * *PROSE * (length + SANITISER_GRACE) as f64;
    let mut tries = [seconds].into_iter().chain((0..4).map(|_| decode(archive, options).1));
    assert!(tries.any(|seconds| seconds <= most), "{seconds} s for {read:?}, over {most}");

    let peak = with_peak(|| decode(archive, &options.clone().max_memory(TIGHT_LIMIT))).1;
    // A block's buffers have a quarter to spare, which is never touched.
    assert!(peak as usize <= TIGHT_LIMIT + TIGHT_LIMIT / 4 + UNCOUNTED, "{peak} bytes");
}
