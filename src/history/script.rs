//! A record's repeats as they are written, and how they are played back.

use std::ops::Range;

use super::{Proof, Repeat, Ring, Seed};
use crate::budget::{self, Ceiling};
use crate::entropy::adaptive::{self, Coder, Decoder, Encoder, Numbers, Odds};
use crate::entropy::bits::ensure;
use crate::error::{Error, Result};

/// The format's limit, which bounds a decoder's memory.
const MOST_REPEATS: usize = 1 << 18;
/// Repeats have two bytes or more, which bounds a decoder's time. But one that is cut short before a
/// long run of literals may have a single byte, and there is at most one of those in so many.
const BYTES_PER_SINGLE: usize = 1024;
/// More literals than this go to the models, which are quicker, and by then pay for their tables.
const MOST_INLINE: usize = 4096;
/// The high bits of a literal that pick the odds of the next.
const CONTEXT_BITS: u32 = 4;
/// The context of the first literal in a run.
const NO_CONTEXT: usize = 1 << CONTEXT_BITS;

/// What has been learnt from earlier scripts. Each method codes one field, in either direction.
#[derive(Clone)]
pub(crate) struct Tables {
    is_inline: Odds,
    runs: Numbers,
    literals: [[Odds; 256]; NO_CONTEXT + 1],
    /// After no literals, and after some.
    keeps_distance: [Odds; 2],
    distances: Numbers,
    lengths: Numbers,
    distance: usize,
}

impl Default for Tables {
    fn default() -> Self {
        Self {
            is_inline: Odds::UNKNOWN,
            runs: Numbers::UNKNOWN,
            literals: [[Odds::UNKNOWN; 256]; NO_CONTEXT + 1],
            keeps_distance: [Odds::UNKNOWN; 2],
            distances: Numbers::UNKNOWN,
            lengths: Numbers::UNKNOWN,
            distance: 1,
        }
    }
}

impl Tables {
    fn literal(&mut self, coder: &mut impl Coder, run_so_far: &[u8], byte: u8) -> u8 {
        let context =
            run_so_far.last().map_or(NO_CONTEXT, |&b| usize::from(b) >> (8 - CONTEXT_BITS));
        coder.symbol(&mut self.literals[context], 8, byte.into()) as u8
    }

    fn distance(&mut self, coder: &mut impl Coder, run: usize, distance: usize) -> usize {
        if !coder.flag(&mut self.keeps_distance[usize::from(run > 0)], distance == self.distance) {
            self.distance = coder.number(&mut self.distances, distance - 1) + 1;
        }
        self.distance
    }

    /// Most records end in a repeat, so 0 stands for all that is `left`.
    fn length(&mut self, coder: &mut impl Coder, left: usize, length: usize) -> usize {
        match coder.number(&mut self.lengths, if length == left { 0 } else { length }) {
            0 => left,
            length => length,
        }
    }
}

/// How a record's content is put together. That of a body with no script is all literals.
pub(crate) struct Script {
    pub repeats: Vec<Repeat>,
    pub literal_count: usize,
    /// The literals, if the script holds them. If not, a node follows it.
    pub inline: Option<Vec<u8>>,
    pub proof: Option<Proof>,
    /// The bytes of the body that the script and its proof take.
    pub size: usize,
}

impl Script {
    /// Appends the script that makes `content` with `repeats`. Returns whether a node must follow,
    /// for the bytes of its [`runs`](Self::runs).
    pub fn write(
        content: &[u8],
        repeats: &[Repeat],
        tables: &mut Tables,
        out: &mut Vec<u8>,
    ) -> bool {
        let literals: usize = Self::runs(repeats, content.len()).map(|run| run.len()).sum();
        let steps = steps(&repeats[..repeats.len().min(MOST_REPEATS)], content.len());
        let mut coder = Encoder::new(out);
        let is_inline = coder.flag(&mut tables.is_inline, literals <= MOST_INLINE);
        for (run, repeat) in steps.take_while(|(run, _)| run.start < content.len()) {
            coder.number(&mut tables.runs, run.len());
            for at in run.clone().take_while(|_| is_inline) {
                tables.literal(&mut coder, &content[run.start..at], content[at]);
            }
            if let Some(Repeat { at, length, distance }) = repeat {
                tables.distance(&mut coder, run.len(), distance);
                tables.length(&mut coder, content.len() - at, length);
            }
        }
        coder.finish(!is_inline);
        !is_inline
    }

    /// Where the literals lie in `size` bytes that are written with `repeats`.
    pub fn runs(repeats: &[Repeat], size: usize) -> impl Iterator<Item = Range<usize>> {
        steps(&repeats[..repeats.len().min(MOST_REPEATS)], size).map(|(run, _)| run)
    }

    /// The script of a body that is one node of `size` bytes.
    pub fn absent(size: usize) -> Self {
        Self { repeats: Vec::new(), literal_count: size, inline: None, proof: None, size: 0 }
    }

    /// The most memory that the script of `size` bytes takes.
    pub fn most_bytes(size: usize) -> usize {
        Self::bytes_for(size.min(MOST_REPEATS))
    }

    /// The memory that a script of so many `repeats` takes, with its odds and its own literals.
    pub fn bytes_for(repeats: usize) -> usize {
        repeats.next_power_of_two() * size_of::<Repeat>() + size_of::<Tables>() + MOST_INLINE
    }

    /// Whether a body that starts with this `byte` starts with a script, or with its proof.
    pub fn starts(byte: u8) -> bool {
        adaptive::starts(&[byte]) || Proof::starts(byte)
    }

    /// Reads the script that starts `body`, which stands for `size` bytes, and checks any proof.
    pub fn read(
        body: &[u8],
        (size, seed): (usize, Seed),
        tables: &mut Tables,
        ceiling: Ceiling,
    ) -> Result<Self> {
        if adaptive::starts(body) {
            return Self::read_steps(body, size, tables, ceiling);
        }
        let mut rest = body;
        let proof = Some(Proof::take(&mut rest)?);
        ensure(adaptive::starts(rest), "a proof has no script")?;
        let script = Self::read_steps(rest, size, tables, ceiling)?;
        let size = body.len() - rest.len() + script.size;
        Proof::check(&body[..size], seed).map(|()| Self { proof, size, ..script })
    }

    fn read_steps(body: &[u8], size: usize, tables: &mut Tables, ceiling: Ceiling) -> Result<Self> {
        const OVERRUN: &str = "a script makes more than its record holds";
        let mut coder = Decoder::new(body);
        let mut inline = coder.flag(&mut tables.is_inline, false).then(Vec::new);
        let (mut repeats, mut literal_count, mut at) = (Vec::new(), 0, 0);
        while at < size {
            let run = coder.number(&mut tables.runs, 0);
            ensure(run <= size - at, OVERRUN)?;
            if let Some(literals) = &mut inline {
                ensure(literal_count + run <= MOST_INLINE, "a script holds too many literals")?;
                for _ in 0..run {
                    literals.push(tables.literal(&mut coder, &literals[literal_count..], 0));
                }
            }
            (literal_count, at) = (literal_count + run, at + run);
            if at < size {
                let distance = tables.distance(&mut coder, run, 1);
                let length = tables.length(&mut coder, size - at, 0);
                ensure(length <= size - at, OVERRUN)?;
                let most = (at - literal_count + at / BYTES_PER_SINGLE) / 2 + 1;
                let has_room = repeats.len() < MOST_REPEATS && repeats.len() <= most;
                ensure(has_room, "a script holds too many repeats")?;
                if repeats.len().is_power_of_two() {
                    ceiling.less(Self::bytes_for(repeats.len() + 1))?;
                }
                budget::push(&mut repeats, Repeat { at, length, distance })?;
                at += length;
            }
        }
        let fits =
            if inline.is_some() { coder.is_at_the_end() } else { coder.position < body.len() };
        ensure(fits, "a script does not end where it should")?;
        Ok(Self {
            repeats,
            literal_count,
            inline,
            proof: None,
            size: coder.position.min(body.len()),
        })
    }

    /// What the repeats take from before `start`, where the record lies in its frame.
    pub fn sources(&self, start: u64) -> impl Iterator<Item = Range<u64>> {
        let sources = self.repeats.iter().filter_map(move |repeat| earlier(repeat, start));
        sources.filter(|source| !source.is_empty())
    }

    /// Makes the content of the record at `start`, in place of the literals at the end of `content`.
    /// The size of the `ring` is the window. Where it lacks a source, the bytes are arbitrary.
    pub fn play(&self, ring: &Ring, start: u64, content: &mut [u8]) -> Result<()> {
        const OUTSIDE: &str = "a repeat reaches outside the window";
        let mut literal = content.len() - self.literal_count;
        for (run, repeat) in steps(&self.repeats, content.len()) {
            let Some(repeat) = repeat else { break };
            content.copy_within(literal..literal + run.len(), run.start);
            literal += run.len();

            let source = earlier(&repeat, start).filter(|_| repeat.distance <= ring.size());
            let source = source.ok_or(Error::Malformed { reason: OUTSIDE })?;
            for part in ring.held(source.clone()) {
                let mut at = repeat.at + (part.start - source.start) as usize;
                for piece in ring.pieces(part) {
                    content[at..at + piece.len()].copy_from_slice(piece);
                    at += piece.len();
                }
            }
            let mut at = repeat.at + source.end.saturating_sub(source.start) as usize;
            // Where a repeat overlaps itself, each round can copy twice as much as the last.
            let from = at.saturating_sub(repeat.distance);
            while at < repeat.end() {
                let count = (at - from).min(repeat.end() - at);
                content.copy_within(from..from + count, at);
                at += count;
            }
        }
        Ok(())
    }
}

/// Each run of literals in `size` bytes, which may be empty, and the repeat after it, if any.
pub(super) fn steps(
    repeats: &[Repeat],
    size: usize,
) -> impl Iterator<Item = (Range<usize>, Option<Repeat>)> {
    let starts = [0].into_iter().chain(repeats.iter().map(Repeat::end));
    let repeats = repeats.iter().copied().map(Some).chain([None]);
    starts.zip(repeats).map(move |(start, repeat)| (start..repeat.map_or(size, |r| r.at), repeat))
}

/// The part of a repeat's source that lies before `start`, unless it lies before the frame.
fn earlier(repeat: &Repeat, start: u64) -> Option<Range<u64>> {
    repeat.source(start).map(|source| source.start..source.end.min(start))
}
