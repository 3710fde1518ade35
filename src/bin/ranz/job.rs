//! The work on one file.

use std::fs::File;
use std::io::{self, BufRead, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use indicatif::HumanBytes;
use ranz::{Compressor, Decoder, Decompressor, Error, Loss, Options, SeekDecoder, Summary};

use crate::args::{Args, Mode};
use crate::failure::{Context, Failure, Result, print_line, printable};
use crate::input::Input;
use crate::list::Listing;
use crate::os;
use crate::output::{Output, STDOUT};
use crate::progress::{Counted, Progress};
use crate::size::{ByteRange, ratio};
use crate::source::Blocks;

const SUFFIX: &str = "ranz";

pub fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == SUFFIX)
}

/// Works on one file after another, reusing the coder's memory.
pub struct Runner<'a> {
    args: &'a Args,
    mode: Mode,
    options: Options,
    compressor: Compressor,
    decompressor: Decompressor,
    listing: Listing,
}

impl<'a> Runner<'a> {
    pub fn new(args: &'a Args) -> Result<Self> {
        let inputs = args.inputs();
        let is_many = inputs.len() > 1 || (args.recursive && inputs[0].is_dir());
        if is_many && args.output.as_ref().is_some_and(|path| path != Path::new("-")) {
            return Err(Failure::general("-o takes one input; use -c to join several"));
        }
        let options = args.options().map_err(Failure::general)?;
        // Compressing has many buffers that are seldom full, and time enough to fault them in.
        if args.mode() != Mode::Compress {
            os::prefer_huge_pages();
        }
        Ok(Self {
            args,
            mode: args.mode(),
            compressor: Compressor::new(&options),
            decompressor: Decompressor::new(&options),
            options,
            listing: Listing::default(),
        })
    }

    pub fn process(&mut self, path: &Path) -> Result<()> {
        let input = Input::open(path)?;
        if self.mode != Mode::Compress && !self.args.force && input.file.is_terminal() {
            return Err(Failure::new(
                &input.name,
                "is a terminal; use -f to read an archive from it",
            ));
        }
        if self.mode == Mode::List {
            let summary = summarise(&input).about(&input.name)?;
            return self.listing.add(&input.name, &summary).about(STDOUT);
        }
        let output = self.open_output(&input)?;
        if self.mode == Mode::Compress && !self.args.force && output.is_terminal() {
            return Err(Failure::new(
                &output.name,
                "is a terminal; use -f to write an archive to it",
            ));
        }
        let is_watched = !self.args.quiet && io::stderr().is_terminal() && !output.is_terminal();
        let is_one_pass = self.args.range.is_none() && !self.args.recover;
        let progress = Progress::new(&input.name, input.size().filter(|_| is_one_pass), is_watched);
        if is_one_pass {
            self.convert(&input, output, &progress, is_watched)
        } else {
            self.extract(&input, output, &progress)
        }
    }

    pub fn finish(&self) -> Result<()> {
        self.listing.finish().about(STDOUT)
    }

    fn open_output(&self, input: &Input) -> Result<Output> {
        let Args { force, stdout, range, .. } = *self.args;
        match &self.args.output {
            _ if self.mode == Mode::Test => Ok(Output::nowhere()),
            Some(path) => Output::named(path, input, force),
            // Part of the content must not pass for the whole under its name.
            None if stdout || input.is_stdin || range.is_some() => Output::stdout(input),
            None => Output::derived(&self.output_name(input)?, input, force),
        }
    }

    fn output_name(&self, input: &Input) -> Result<PathBuf> {
        let name = &input.name;
        match (self.mode, has_suffix(name)) {
            (Mode::Compress, true) if !self.args.force => {
                Err(Failure::new(name, "already ends in .ranz; use -f to compress it again"))
            }
            (Mode::Compress, _) => {
                let mut archive = name.clone().into_os_string();
                archive.push(format!(".{SUFFIX}"));
                Ok(archive.into())
            }
            (_, true) => Ok(name.with_extension("")),
            // That a file is no archive at all is the more useful thing to say.
            (_, false) => Err(match input.size().map(|_| Decoder::new(&input.file).skip(1)) {
                Some(Err(error)) if is_foreign(&error) => Failure::new(name, error),
                _ => Failure::new(name, "does not end in .ranz; use -c or -o to name the output"),
            }),
        }
    }

    /// Compresses, decompresses or tests the whole of the input.
    fn convert(
        &mut self,
        input: &Input,
        mut output: Output,
        progress: &Progress,
        is_watched: bool,
    ) -> Result<()> {
        let removes = self.args.remove && output.is_new_file() && is_removable(input);
        // Mapped archives decode more slowly than those that are read.
        let blocks = Blocks::new(input, self.mode == Mode::Compress, progress);
        let outcome = match self.mode {
            Mode::Compress => self.compressor.compress_stream(blocks, &mut output),
            _ => self.decompressor.decompress_stream(blocks, &mut output),
        };
        let had_bar = progress.clear();
        let summary = outcome.map_err(|error| blame(error, input, &output))?;

        // In a pipeline, a line about quick work would only get in the way.
        let is_filter = !output.is_new_file() && self.mode != Mode::Test;
        output.commit(input, removes)?;
        if self.args.verbose || (is_watched && (had_bar || !is_filter)) {
            self.print_result(input, &summary, progress);
        }
        if removes {
            return input.remove();
        }
        if input.has_changed() {
            self.warn(input, "changed while it was read; the output holds what was read");
        }
        self.note_kept(input);
        Ok(())
    }

    /// Writes a range of the content, or what can be recovered of it.
    fn extract(&self, input: &Input, mut output: Output, progress: &Progress) -> Result<()> {
        let outcome = match self.args.range {
            Some(range) => {
                self.copy_range(input, range, &mut output, progress).map(|()| Vec::new())
            }
            None => self.recover(input, &mut output, progress),
        };
        progress.clear();
        let losses = outcome?;
        output.commit(input, false)?;
        self.note_kept(input);
        let mut reports: Vec<_> =
            losses.iter().map(|loss| Failure::new(&input.name, describe(loss))).collect();
        let last = reports.pop();
        reports.iter().for_each(Failure::report);
        last.map_or(Ok(()), Err)
    }

    fn copy_range(
        &self,
        input: &Input,
        ByteRange { start, length }: ByteRange,
        output: &mut Output,
        progress: &Progress,
    ) -> Result<()> {
        let (file, name) = (Counted(&input.file, progress), &input.name);
        let (decoder, reached): (Box<dyn BufRead>, u64) = if input.size().is_some() {
            let mut decoder = SeekDecoder::with_options(file, &self.options).about(name)?;
            let reached = start.min(decoder.summary().content_size);
            decoder.seek(SeekFrom::Start(reached)).about(name)?;
            (Box::new(decoder), reached)
        } else {
            let mut decoder = Decoder::with_options(file, &self.options);
            let reached = decoder.skip(start).about(name)?;
            (Box::new(decoder), reached)
        };
        if reached < start {
            let cause = format!("the range starts at {start}, but the content ends at {reached}");
            return Err(Failure::new(name, cause));
        }
        let mut part = io::Read::take(decoder, length);
        loop {
            let bytes = part.fill_buf().about(name)?;
            let count = bytes.len();
            if count == 0 {
                return Ok(());
            }
            output.write_all(bytes).map_err(Error::Write).about(&output.name)?;
            part.consume(count);
        }
    }

    fn recover(
        &self,
        input: &Input,
        output: &mut Output,
        progress: &Progress,
    ) -> Result<Vec<Loss>> {
        let copy = input.size().is_none().then(|| spool(&input.file)).transpose();
        let copy = copy.map_err(|error| format!("cannot copy to a temporary file: {error}"));
        let copy = copy.about(&input.name)?;
        let file = Counted(copy.as_ref().unwrap_or(&input.file), progress);
        ranz::recover(file, &mut *output, &self.options)
            .map_err(|error| blame(error, input, output))
    }

    fn print_result(&self, input: &Input, summary: &Summary, progress: &Progress) {
        let (content, archive) =
            (HumanBytes(summary.content_size), HumanBytes(summary.archive_size));
        let sizes = match self.mode {
            Mode::Compress => format!("{content} -> {archive}"),
            Mode::Test => format!("OK, {archive} -> {content}"),
            _ => format!("{archive} -> {content}"),
        };
        let speed = summary.content_size as f64 / progress.elapsed().as_secs_f64() / 1e6;
        let (name, ratio) = (printable(&input.name), ratio(summary));
        print_line(format_args!("{name}: {sizes}, ratio {ratio:.2}, {speed:.1} MB/s"));
    }

    fn note_kept(&self, input: &Input) {
        if self.args.remove && !input.is_stdin {
            self.warn(input, "kept: --rm is for a regular file turned whole into another");
        }
    }

    fn warn(&self, input: &Input, message: &str) {
        if !self.args.quiet {
            Failure::new(&input.name, message).report();
        }
    }
}

/// Removing a link such as `/dev/stdin` would free nothing and might do harm.
fn is_removable(input: &Input) -> bool {
    !input.is_stdin && input.metadata.is_file() && !input.name.is_symlink()
}

fn is_foreign(error: &io::Error) -> bool {
    let cause = error.get_ref().and_then(|cause| cause.downcast_ref());
    matches!(cause, Some(Error::NotAnArchive { .. }))
}

/// The sizes of an archive, from its indexes or headers alone.
fn summarise(input: &Input) -> io::Result<Summary> {
    if input.size().is_some() {
        return Ok(SeekDecoder::new(&input.file)?.summary());
    }
    let mut decoder = Decoder::new(&input.file);
    decoder.skip(u64::MAX).map(|_| decoder.summary())
}

/// Recovery goes back and forth, which a pipe cannot.
fn spool(mut pipe: &File) -> io::Result<File> {
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut pipe, &mut copy)?;
    copy.rewind().map(|()| copy)
}

fn blame(error: Error, input: &Input, output: &Output) -> Failure {
    Failure::new(if matches!(error, Error::Write(_)) { &output.name } else { &input.name }, error)
}

fn describe(&Loss { offset, size, .. }: &Loss) -> String {
    match size {
        Some(size) => {
            let last = offset.saturating_add(size - 1);
            format!(
                "lost {size} bytes at offset {offset} of the content (bytes {offset} to {last})"
            )
        }
        None => format!("lost an unknown number of bytes at offset {offset} of the content"),
    }
}
