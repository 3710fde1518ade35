//! "Scripts", "Proofs" and "The adaptive code" of `docs/history.md`.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use crate::bits::{Reader, floor_log};
use crate::nodes;

/// The chance and the count of each decision, by its field, its context and its place in a tree.
type Odds = HashMap<(&'static str, usize, usize), (u64, usize)>;

pub struct Tables {
    odds: Odds,
    distance: usize,
}

impl Default for Tables {
    fn default() -> Self {
        Self { odds: Odds::new(), distance: 1 }
    }
}

struct Code<'a> {
    body: &'a [u8],
    read: usize,
    low: u64,
    high: u64,
    value: u64,
    odds: &'a mut Odds,
}

impl Code<'_> {
    fn read_byte(&mut self) {
        let byte = self.body.get(self.read).copied().unwrap_or(0);
        self.value = (self.value * 256 + u64::from(byte)) % (1 << 32);
        self.read += 1;
    }

    fn decide(&mut self, chance: u64) -> usize {
        let middle = self.low + (self.high - self.low) * chance / 65_536;
        let is_one = self.value <= middle;
        if is_one {
            self.high = middle;
        } else {
            self.low = middle + 1;
        }
        while self.low >> 24 == self.high >> 24 {
            self.low = self.low * 256 % (1 << 32);
            self.high = (self.high * 256 + 255) % (1 << 32);
            self.read_byte();
        }
        is_one.into()
    }

    fn tree(&mut self, field: &'static str, context: usize, k: usize) -> usize {
        let mut place = 1;
        for _ in 0..k {
            let key = (field, context, place);
            let (chance, count) = self.odds.get(&key).copied().unwrap_or((32_768, 0));
            let (bit, s) = (self.decide(chance), floor_log(count + 2));
            let chance = match bit {
                1 => chance + ((65_535 - chance) >> s),
                _ => chance - (chance >> s),
            };
            self.odds.insert(key, (chance, 62.min(count + 1)));
            place = 2 * place + bit;
        }
        place - (1 << k)
    }

    fn number(&mut self, field: &'static str) -> usize {
        let w = self.tree(field, usize::MAX, 5);
        let mut v = (1 << w.min(3)) + self.tree(field, w, w.min(3));
        for _ in 3..w {
            v = 2 * v + self.decide(32_768);
        }
        v - 1
    }
}

/// The content of each earlier block of the frame, and its mark.
pub type Marks = [(Range<usize>, u32)];

/// What a proof ties its record to.
pub struct Place<'a> {
    pub offset: usize,
    pub checksum: u32,
    /// The checksum of the record before it in its block, or 0.
    pub before: u32,
    pub marks: &'a Marks,
}

pub fn mark(offset: usize, length: usize, checksum: u32) -> u32 {
    let ends = [offset as u64, (offset + length) as u64].map(u64::to_le_bytes).concat();
    crc32fast::hash(&[&ends[..], &checksum.to_le_bytes()].concat())
}

/// The `n` bytes of a body that starts with a script or its proof. It may repeat the `earlier` content.
pub fn play(
    whole: &[u8],
    n: usize,
    (earlier, place): (&[u8], Place),
    window: usize,
    tables: &mut Tables,
) -> Vec<u8> {
    let mut fields = Reader::new(whole);
    let proof = (whole[0] == 0x7f).then(|| {
        let (_, check, literals) = (fields.bytes(1), fields.integer(4), fields.integer(4));
        let sources: Vec<_> = (0..fields.length()).map(|_| fields.integer(4) as u32).collect();
        (check as u32, literals as u32, sources)
    });
    let body = &whole[fields.position()..];
    assert!(body[0] >= 0x80, "a proof has no script");
    let odds = &mut tables.odds;
    let mut code = Code { body, read: 0, low: 1 << 31, high: (1 << 32) - 1, value: 0, odds };
    (0..4).for_each(|_| code.read_byte());

    let is_inline = code.tree("inline", 0, 1) == 1;
    let (mut steps, mut literals, mut left) = (Vec::new(), Vec::new(), n);
    while left > 0 {
        let run = code.number("run");
        left = left.checked_sub(run).expect("a run is too long");
        let mut context = 16;
        for _ in 0..if is_inline { run } else { 0 } {
            let literal = code.tree("literal", context, 8);
            literals.push(literal as u8);
            context = literal / 16;
        }
        let mut length = 0;
        if left > 0 {
            if code.tree("same", run.min(1), 1) == 0 {
                tables.distance = code.number("distance") + 1;
            }
            length = Some(code.number("length")).filter(|&length| length > 0).unwrap_or(left);
            left = left.checked_sub(length).expect("a repeat is too long");
        }
        steps.push((run, tables.distance, length));
    }
    assert!(steps.iter().filter(|step| step.2 > 0).count() <= 1 << 18);
    let (mut copied, mut made) = (0, 0);
    for (before, &(run, _, length)) in steps.iter().enumerate() {
        made += run;
        assert!(length == 0 || before <= (copied + made / 1024) / 2 + 1, "too many short repeats");
        (copied, made) = (copied + length, made + length);
    }
    if is_inline {
        assert!(literals.len() <= 4096 && code.read == body.len() + 3);
    } else {
        let mut rest = Reader::new(&body[code.read..]);
        literals = nodes::root(&mut rest, steps.iter().map(|step| step.0).sum());
        rest.finish();
    }

    let literals_checksum = crc32fast::hash(&literals);
    let (mut output, mut literals, mut repeated) =
        (Vec::new(), literals.into_iter(), BTreeSet::new());
    for (run, distance, length) in steps {
        output.extend(literals.by_ref().take(run));
        let from = (place.offset + output.len()).saturating_sub(distance);
        let is_source =
            |block: &Range<usize>| length > 0 && block.start < from + length && from < block.end;
        repeated
            .extend(place.marks.iter().filter(|block| is_source(&block.0)).map(|block| block.1));
        for _ in 0..length {
            assert!(distance <= window, "a repeat is from outside the window");
            output.push(match output.len().checked_sub(distance) {
                Some(from) => output[from],
                None => earlier[earlier.len() + output.len() - distance],
            });
        }
    }
    if let Some((check, literals, sources)) = proof {
        let checked = &whole[5..fields.position() + code.read.min(body.len())];
        let seed = [mark(place.offset, n, place.checksum), place.before].map(u32::to_le_bytes);
        assert_eq!(check, crc32fast::hash(&[seed.as_flattened(), checked].concat()));
        assert_eq!(literals, literals_checksum);
        // A decoder need not check this, but it is what an encoder writes.
        assert_eq!(sources, Vec::from_iter(repeated));
    }
    output
}

#[test]
fn decodes_the_golden_archives() {
    for (path, archive) in crate::files_in("tests/golden/history") {
        println!("{}", path.display());
        assert!(crate::frame::decode_archive(&archive) == ranz::decompress(&archive).unwrap());
    }
}

#[test]
fn decodes_the_corpus_twice_over_however_it_is_flushed() {
    use std::io::Write;

    for (path, content) in crate::files_in("corpus/files") {
        let content = content.repeat(2);
        let options = ranz::Options::new().block_size(50_000).unwrap();
        for options in [options.clone(), options.long(100_000).unwrap()] {
            for piece in [100, 6000, usize::MAX] {
                println!("{} in pieces of {piece}", path.display());
                let mut encoder = ranz::Encoder::with_options(Vec::new(), &options);
                for piece in content.chunks(piece) {
                    encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
                }
                assert!(crate::frame::decode_archive(&encoder.finish().unwrap()) == content);
            }
        }
    }
}
