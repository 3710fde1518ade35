//! "Archives and frames", "Records" and "The index", and the headers of `docs/history.md`.

use crate::bits::Reader;
use crate::history::{self, Marks, Place, Tables};
use crate::nodes;

const MASK: u8 = 0x0f;
const LAST: u8 = 0x10;
const END: u8 = 0x20;
const LINKED: u8 = 0x40;

struct Record {
    flags: u8,
    offset: usize,
    length: usize,
    checksum: u32,
    window: Option<usize>,
    /// With the mask taken off.
    body: Vec<u8>,
    /// The bytes of header and body.
    record_length: usize,
}

pub fn decode_archive(archive: &[u8]) -> Vec<u8> {
    let mut input = Reader::new(archive);
    let mut content = frame(&mut input);
    while !input.is_empty() {
        content.extend(frame(&mut input));
    }
    content
}

fn frame(input: &mut Reader) -> Vec<u8> {
    assert_eq!(input.bytes(4), [0xd2, 0x52, 0x4e, 0x5a], "magic number");
    assert_eq!(input.integer(1), 1, "version");
    let mut content = Vec::new();
    let mut blocks: Vec<Record> = Vec::new();
    let (mut series_start, mut marks) = (0, Vec::new());
    loop {
        let mut record = record(input);
        assert_eq!(record.offset, content.len());
        if record.flags == END {
            assert_eq!(record.checksum, crc32fast::hash(&content));
            check_index(&record, &blocks);
            return content;
        }
        assert!(blocks.last().is_none_or(|block| block.flags & LAST == 0));

        if blocks.last().is_some_and(|block| block.window != record.window) {
            series_start = content.len();
        }
        let (series, tables) = (&content[series_start..], &mut Tables::default());
        let place =
            Place { offset: record.offset, checksum: record.checksum, before: 0, marks: &marks };
        let block = body(&record.body, record.length, (series, place), record.window, tables);
        let mut mark = history::mark(record.offset, record.length, record.checksum);
        assert_eq!(record.checksum, crc32fast::hash(&block));
        content.extend(block);
        if record.flags & LAST != 0 && record.offset == 0 {
            return content;
        }
        if record.flags & (LINKED | LAST) == LINKED {
            sequels(input, (&mut record, &mut mark), (&mut content, &marks), series_start);
        }
        marks.push((record.offset..content.len(), mark));
        blocks.push(record);
    }
}

fn record(input: &mut Reader) -> Record {
    let start = input.position();
    assert_eq!(input.bytes(2), [0xf9, 0xc1], "marker");
    let flags = input.bytes(1)[0];
    assert!(flags & !LINKED < END || flags == END, "flags");
    let offset = input.size();
    let length = input.size();
    assert!(length <= 1 << 24);
    let body_length = if flags == END { length } else { block_body_length(input, length) };
    let checksum = input.integer(4) as u32;
    check(input, start);
    let window = (flags & LINKED != 0).then(|| input.size());
    if let Some(window) = window {
        assert!((1..=1 << 31).contains(&window));
        check(input, start);
    }
    let body = input.bytes(body_length).iter().map(|byte| byte ^ (flags & MASK)).collect();
    let record_length = input.position() - start;
    Record { flags, offset, length, checksum, window, body, record_length }
}

fn check(input: &mut Reader, start: usize) {
    let check = crc32fast::hash(input.since(start)) & 0xffff;
    assert_eq!(input.integer(2), check as usize, "check");
}

/// The `n` bytes of a body that follows the `series` so far.
fn body(
    body: &[u8],
    n: usize,
    (series, place): (&[u8], Place),
    window: Option<usize>,
    tables: &mut Tables,
) -> Vec<u8> {
    if let Some(window) = window.filter(|_| body[0] >= 0x7f) {
        return history::play(body, n, (series, place), window, tables);
    }
    let mut body = Reader::new(body);
    let content = nodes::root(&mut body, n);
    body.finish();
    content
}

/// Adds the sequels of a linked `block` to it and to the `content`.
fn sequels(
    input: &mut Reader,
    (block, mark): (&mut Record, &mut u32),
    (content, marks): (&mut Vec<u8>, &Marks),
    series_start: usize,
) {
    let (mut tables, mut before) = (Tables::default(), block.checksum);
    while input.peek().is_multiple_of(2) {
        let start = input.position();
        let (first, length, checksum) = (input.varint(), input.varint(), input.integer(4));
        let (mask, body_length) = (first >> 26, first % (1 << 26) / 2);
        assert!(mask <= 15 && length >= 1 && (1..=length + 1).contains(&body_length));
        let bytes: Vec<_> = input.bytes(body_length).iter().map(|byte| byte ^ mask as u8).collect();
        let (offset, checksum) = (content.len(), checksum as u32);
        let earlier = (&content[series_start..], Place { offset, checksum, before, marks });
        content.extend(body(&bytes, length, earlier, block.window, &mut tables));
        (*mark, before) = (history::mark(offset, length, checksum), checksum);
        assert_eq!(checksum, crc32fast::hash(&content[block.offset..]));
        block.length += length;
        block.record_length += input.position() - start;
        assert!(block.length <= 1 << 24 && block.record_length <= 1 << 25);
    }
}

fn block_body_length(input: &mut Reader, length: usize) -> usize {
    let width = match length {
        0 => panic!("a block is empty"),
        1..=0xff => 1,
        0x100..=0xffff => 2,
        0x1_0000..=0xff_ffff => 3,
        _ => 4,
    };
    let body_length_less_one = input.integer(width);
    assert!(body_length_less_one <= length);
    body_length_less_one + 1
}

fn check_index(end: &Record, blocks: &[Record]) {
    let mut index = Reader::new(&end.body);
    if (1..=1 << 20).contains(&blocks.len()) {
        for block in blocks {
            assert_eq!(index.size(), block.length);
            assert_eq!(index.varint(), block.record_length);
        }
        assert_eq!(index.integer(4), end.record_length, "footer");
    }
    index.finish();
}
