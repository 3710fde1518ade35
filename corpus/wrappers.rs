//! Containers and spellings to wrap the other samples in.
//!
//! As in `kinds.rs`, the bytes are the same everywhere and for good.

#![allow(dead_code, reason = "each user of this file takes its own part")]

use super::tables::{Row, TITLES};

/// The `members` as tar lays them out, apart from its checksums.
pub fn tar(members: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut archive = Vec::new();
    for (number, member) in members.iter().map(AsRef::as_ref).enumerate() {
        let (name, size) = (format!("data/member-{number}"), member.len());
        let fields = [
            "0000644",
            "0001750",
            "0001750",
            &format!("{size:011o}"),
            "14570000000",
            "012345",
            " 0",
        ];
        let header = format!("{name:\0<100}{:\0<157}ustar", fields.join("\0"));
        archive.extend(format!("{header:\0<512}").bytes().chain(member.iter().copied()));
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
    archive.resize(archive.len() + 1024, 0);
    archive
}

pub fn utf_16(text: &str, is_big_endian: bool) -> Vec<u8> {
    let bytes = if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
    text.encode_utf16().flat_map(bytes).collect()
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn base64(bytes: &[u8]) -> String {
    let alphabet = Vec::from_iter(('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']));
    let group = |bytes: &[u8]| {
        let bits = (0..3)
            .fold(0, |bits, at| bits << 8 | bytes.get(at).map_or(0, |&byte| usize::from(byte)));
        [0, 1, 2, 3]
            .map(|at| if at > bytes.len() { '=' } else { alphabet[bits >> (18 - 6 * at) & 63] })
    };
    bytes.chunks(3).flat_map(group).collect()
}

/// ASCII `text` in lines of this `width`, each with this `end`.
pub fn wrapped(text: &str, width: usize, end: &str) -> String {
    (0..text.len())
        .step_by(width)
        .map(|at| text[at..text.len().min(at + width)].to_owned() + end)
        .collect()
}

/// Each row with its `cell`s, which are given their titles, between an `open` and a `close`.
pub fn marked(
    rows: &[Row],
    [open, between, close]: [&str; 3],
    cell: impl Fn(&str, &str) -> String,
) -> String {
    let cells =
        |row: &Row| Vec::from_iter(TITLES.iter().zip(row).map(|(title, value)| cell(title, value)));
    rows.iter().map(|row| format!("{open}{}{close}", cells(row).join(between))).collect()
}
