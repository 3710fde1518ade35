//! Times the coders in turns on one file.

use std::time::{Duration, Instant};

use super::coders::{Coder, Store};
use super::field::Runner;
use crate::Result;

/// A turn repeats its round trip for this long, so that a small file is timed over many.
const LEAST_TURN: Duration = Duration::from_millis(2);

/// What one runner did on one file.
#[derive(Clone, Default)]
pub struct Times {
    pub compressed_bytes: u64,
    /// For encoding and for decoding, the seconds that the file took in each round.
    pub seconds: [Vec<f64>; 2],
}

/// Runs one round to warm up and `rounds` more, and calls `step` after each turn.
pub fn race(
    runners: &mut [Runner],
    content: &[u8],
    call_size: usize,
    rounds: usize,
    step: impl Fn(),
) -> Result<Vec<Times>> {
    let mut track =
        Track { content, call_size, store: Store::default(), decoded: content.to_vec() };
    let mut all_times = vec![Times::default(); runners.len()];
    for round in 0..=rounds {
        for (runner, times) in runners.iter_mut().zip(&mut all_times) {
            let (size, [encode, decode]) =
                track.turn(&mut *runner.coder).map_err(|e| format!("{}: {e}", runner.name))?;
            if round > 0 {
                times.compressed_bytes = size as u64;
                times.seconds[0].push(encode);
                times.seconds[1].push(decode);
            }
            step();
        }
    }
    Ok(all_times)
}

struct Track<'a> {
    content: &'a [u8],
    call_size: usize,
    store: Store,
    decoded: Vec<u8>,
}

impl Track<'_> {
    /// The compressed size, and the mean seconds to encode and to decode.
    fn turn(&mut self, coder: &mut dyn Coder) -> Result<(usize, [f64; 2])> {
        let (turn, mut trips) = (Instant::now(), 0.0);
        // A coarse clock may read no time at all, and a speed must stay finite.
        let mut spent = [Duration::from_nanos(1); 2];
        loop {
            let start = Instant::now();
            let size = coder.encode(self.content, self.call_size, &mut self.store)?;
            spent[0] += start.elapsed();

            // Every byte is made wrong, so that none is right by being left from the last trip.
            self.decoded.iter_mut().zip(self.content).for_each(|(stale, byte)| *stale = !byte);
            let start = Instant::now();
            coder.decode(&self.store, self.call_size, &mut self.decoded)?;
            spent[1] += start.elapsed();
            if self.decoded != self.content {
                return Err("the round trip changed the content".into());
            }

            trips += 1.0;
            if turn.elapsed() >= LEAST_TURN {
                return Ok((size, spent.map(|time| time.as_secs_f64() / trips)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::coders::Memcpy;

    struct Idle;

    impl Coder for Idle {
        fn encode(&mut self, _: &[u8], _: usize, _: &mut Store) -> Result<usize> {
            Ok(0)
        }

        fn decode(&mut self, _: &Store, _: usize, _: &mut [u8]) -> Result<()> {
            Ok(())
        }
    }

    #[test]
    fn a_coder_cannot_pass_on_the_output_of_the_one_before() {
        let runner = |name: &str, coder| Runner { name: name.into(), kernel: None, coder };
        let mut runners = [runner("copy", Box::new(Memcpy)), runner("idle", Box::new(Idle))];
        let error = race(&mut runners, b"content", 4, 1, || ()).err().unwrap();
        assert_eq!(error.to_string(), "idle: the round trip changed the content");
    }
}
