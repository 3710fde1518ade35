//! What the `Read` and `Write` adapters share.

use std::io::{self, BufRead, ErrorKind, Read};

use crate::error::Error;

/// `Read::read` for a reader that has its own buffer.
pub(super) fn read_buffered(reader: &mut impl BufRead, out: &mut [u8]) -> io::Result<usize> {
    if out.is_empty() {
        return Ok(0);
    }
    let count = reader.fill_buf()?.read(out)?;
    reader.consume(count);
    Ok(count)
}

/// Writes some of `bytes`, which must not be empty, and returns how many.
pub(super) fn write_some(output: &mut impl io::Write, bytes: &[u8]) -> io::Result<usize> {
    match retry(|| output.write(bytes))? {
        0 => Err(ErrorKind::WriteZero.into()),
        count => Ok(count),
    }
}

pub(super) fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

pub(super) fn already_finished() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "nothing can be written once finishing has begun")
}

/// Remembers an error that lost data, so that a caller who carries on never sees success.
#[derive(Default)]
pub(super) struct Fuse(Option<(ErrorKind, String)>);

impl Fuse {
    pub fn check(&self) -> io::Result<()> {
        let Some((kind, cause)) = &self.0 else { return Ok(()) };
        Err(io::Error::new(*kind, format!("the stream failed earlier: {cause}")))
    }

    /// Blows, unless the input only has nothing yet. After any other failure, such as a reset
    /// connection, the end that a reader reports next cannot be trusted.
    pub fn trip(&mut self, error: Error) -> io::Error {
        let cause = error.to_string();
        let error = io::Error::from(error);
        if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) {
            self.0 = Some((error.kind(), cause));
        }
        error
    }
}
