//! "Archives and frames", "Records" and "The index".

use crate::bits::Reader;
use crate::nodes;

const MASK: u8 = 0x0f;
const LAST: u8 = 0x10;
const END: u8 = 0x20;

struct Record {
    flags: u8,
    offset: usize,
    length: usize,
    checksum: u32,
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
    loop {
        let record = record(input);
        assert_eq!(record.offset, content.len());
        if record.flags == END {
            assert_eq!(record.checksum, crc32fast::hash(&content));
            check_index(&record, &blocks);
            return content;
        }
        assert!(blocks.last().is_none_or(|block| block.flags & LAST == 0));

        let mut body = Reader::new(&record.body);
        let block = nodes::root(&mut body, record.length);
        body.finish();
        assert_eq!(record.checksum, crc32fast::hash(&block));
        content.extend(block);
        if record.flags & LAST != 0 && record.offset == 0 {
            return content;
        }
        blocks.push(record);
    }
}

fn record(input: &mut Reader) -> Record {
    let start = input.position();
    assert_eq!(input.bytes(2), [0xf9, 0xc1], "marker");
    let flags = input.bytes(1)[0];
    assert!(flags <= END, "flags");
    let offset = input.size();
    let length = input.size();
    assert!(length <= 1 << 24);
    let body_length = if flags == END { length } else { block_body_length(input, length) };
    let checksum = input.integer(4) as u32;
    let check = crc32fast::hash(input.since(start)) & 0xffff;
    assert_eq!(input.integer(2), check as usize, "check");
    let body = input.bytes(body_length).iter().map(|byte| byte ^ (flags & MASK)).collect();
    let record_length = input.position() - start;
    Record { flags, offset, length, checksum, body, record_length }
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
