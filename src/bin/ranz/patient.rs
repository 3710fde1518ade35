//! Waits for a stream that another program has made non-blocking.
//!
//! The mode is shared with that program, so it is left as it is.

use std::fs::File;
use std::io::{self, Read, Write};

use crate::os;

pub struct Patient<'a>(pub &'a File);

impl Patient<'_> {
    fn retry(
        &self,
        is_writing: bool,
        mut attempt: impl FnMut(&File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match attempt(self.0) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    os::wait_until_ready(self.0, is_writing)?;
                }
                outcome => return outcome,
            }
        }
    }
}

impl Read for Patient<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(false, |mut file| file.read(buffer))
    }
}

impl Write for Patient<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(true, |mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes to standard output.
pub fn print(text: impl AsRef<[u8]>) -> io::Result<()> {
    Patient(&os::duplicate(&io::stdout())?).write_all(text.as_ref())
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn say(line: impl std::fmt::Display) {
    let line = format!("{line}\n");
    let _ = match os::duplicate(&io::stderr()) {
        Ok(stderr) => Patient(&stderr).write_all(line.as_bytes()),
        // The line may be about a lack of descriptors.
        Err(_) => io::stderr().write_all(line.as_bytes()),
    };
}
