//! Huff0, the Huffman coder inside the zstd library that the `zstd` crate links.
//!
//! The declarations follow that library's `huf.h`, which is not part of its stable interface.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::null_mut;

use super::{Memcpy, Peer};
use crate::Result;

unsafe extern "C" {
    safe fn HUF_compressBound(size: usize) -> usize;
    safe fn HUF_isError(code: usize) -> c_uint;
    fn HUF_compress4X_repeat(
        room: *mut u8,
        room_size: usize,
        block: *const u8,
        block_size: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut u64,
        workspace_size: usize,
        previous_table: *mut c_void,
        repeat: *mut c_void,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        block: *mut u8,
        block_size: usize,
        packed: *const u8,
        packed_size: usize,
        workspace: *mut u64,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

/// zstd's own choice, and the only depth that its assembly loop decodes.
const TABLE_LOG: c_uint = 11;
const MAX_TABLE_LOG: u32 = 12;
/// Several times what either direction asks for.
const WORKSPACE_BYTES: usize = 32 << 10;

pub struct Huff0 {
    workspace: Vec<u64>,
    table: Vec<u32>,
    flags: c_int,
}

impl Huff0 {
    pub fn new() -> Self {
        // The table's first word tells the decoder how much room follows.
        let mut table = vec![0; 1 + (1 << MAX_TABLE_LOG)];
        table[0] = MAX_TABLE_LOG * 0x0100_0001;
        // Bit 0 turns on BMI2, and with it the assembly loop.
        Self { workspace: vec![0; WORKSPACE_BYTES / 8], table, flags: has_bmi2().into() }
    }
}

fn has_bmi2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

fn check(code: usize) -> Result<usize> {
    if HUF_isError(code) == 0 { Ok(code) } else { Err("the library reported an error".into()) }
}

impl Peer for Huff0 {
    const BLOCK_SIZE: usize = 128 << 10;

    fn bound(&self, size: usize) -> usize {
        HUF_compressBound(size)
    }

    fn encode_block(&mut self, block: &[u8], room: &mut [u8]) -> Result<usize> {
        // SAFETY: each buffer goes with its true size, and null stands for no previous table.
        let size = check(unsafe {
            HUF_compress4X_repeat(
                room.as_mut_ptr(),
                room.len(),
                block.as_ptr(),
                block.len(),
                u8::MAX.into(),
                TABLE_LOG,
                self.workspace.as_mut_ptr(),
                WORKSPACE_BYTES,
                null_mut(),
                null_mut(),
                self.flags,
            )
        })?;
        if size == 0 { Memcpy.encode_block(block, room) } else { Ok(size) }
    }

    fn decode_block(&mut self, packed: &[u8], block: &mut [u8]) -> Result<()> {
        if packed.len() == block.len() {
            return Memcpy.decode_block(packed, block);
        }
        if let &[only_symbol] = packed {
            block.fill(only_symbol);
            return Ok(());
        }
        // SAFETY: each buffer goes with its true size, the table's being in its first word.
        let code = unsafe {
            HUF_decompress4X_hufOnly_wksp(
                self.table.as_mut_ptr(),
                block.as_mut_ptr(),
                block.len(),
                packed.as_ptr(),
                packed.len(),
                self.workspace.as_mut_ptr(),
                WORKSPACE_BYTES,
                self.flags,
            )
        };
        check(code).map(drop)
    }
}
