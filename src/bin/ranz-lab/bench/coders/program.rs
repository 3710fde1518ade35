//! Peers that run as commands. They are slow enough for a process and its pipes not to matter.

use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;

use super::Peer;
use crate::Result;

#[derive(Clone, Copy)]
pub struct Program {
    pub row: &'static str,
    command: &'static str,
    /// What keeps it to one thread.
    one_thread: &'static str,
}

/// Each runs at its default level.
pub const PROGRAMS: [Program; 2] = [
    Program { row: "xz-6", command: "xz", one_thread: "-T1" },
    Program { row: "bzip3", command: "bzip3", one_thread: "-j1" },
];

impl Program {
    /// What it writes for `input`.
    pub fn run(self, mode: &str, input: &[u8]) -> Result<Vec<u8>> {
        let mut child = Command::new(self.command)
            .args([mode, self.one_thread])
            .env_remove("XZ_OPT")
            .env_remove("XZ_DEFAULTS")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| format!("cannot run {}: {error}", self.command))?;
        let pipe = child.stdin.take();
        let output = thread::scope(|scope| {
            // If it stops reading, its status says why.
            scope.spawn(|| pipe.map(|mut pipe| pipe.write_all(input)));
            child.wait_with_output()
        })?;
        if !output.status.success() {
            return Err(format!("{} failed: {}", self.command, output.status).into());
        }
        Ok(output.stdout)
    }

    fn fill(self, mode: &str, input: &[u8], room: &mut [u8]) -> Result<usize> {
        let output = self.run(mode, input)?;
        let room = room
            .get_mut(..output.len())
            .ok_or_else(|| format!("{} wrote too much", self.command))?;
        room.copy_from_slice(&output);
        Ok(output.len())
    }
}

impl Peer for Program {
    fn bound(&self, size: usize) -> usize {
        size + size / 32 + 1024
    }

    fn encode_block(&mut self, block: &[u8], room: &mut [u8]) -> Result<usize> {
        self.fill("-c", block, room)
    }

    fn decode_block(&mut self, packed: &[u8], block: &mut [u8]) -> Result<()> {
        self.fill("-dc", packed, block).map(drop)
    }
}
