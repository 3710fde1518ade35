//! The work on one file.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use indicatif::HumanBytes;
use ranz::{Compressor, Decompressor, Error, Options, Source, Summary};

use crate::args::{Args, Mode};
use crate::batch::Batch;
use crate::failure::{Context, Failure, Result};
use crate::input::Input;
use crate::list::Listing;
use crate::output::Output;
use crate::patient::say;
use crate::progress::Progress;
use crate::shared::name::printable;
use crate::size::ratio;
use crate::source::Blocks;
use crate::{extract, names, os, padding};

/// Input that is passed through goes in pieces that stay in a core's cache.
const PASSED_TOGETHER: usize = 128 << 10;

/// Works on one file after another, reusing the coder's memory.
pub struct Runner<'a> {
    args: &'a Args,
    mode: Mode,
    options: Options,
    compressor: Compressor,
    decompressor: Decompressor,
    listing: Listing,
    batch: Batch,
}

impl<'a> Runner<'a> {
    pub fn new(args: &'a Args) -> Result<Self> {
        let options = args.options().map_err(Failure::general)?;
        // Compressing has many buffers that are seldom full, and time enough to fault them in. But
        // all threads wait while a window is. Huge pages would add to what `-M` allows.
        if (args.mode() != Mode::Compress || args.long.is_some()) && args.memory.is_none() {
            os::prefer_huge_pages();
        }
        Ok(Self {
            args,
            mode: args.mode(),
            compressor: Compressor::new(&options),
            decompressor: Decompressor::new(&options),
            options,
            listing: Listing::default(),
            batch: Batch::default(),
        })
    }

    pub fn process(&mut self, path: &Path) -> Result<()> {
        os::say_if_memory_runs_out(Failure::new(Input::name_of(path), "out of memory").line());
        // A name that the batch is about to give is not to be taken for one that lacks its suffix.
        self.batch.make_way_for_name(path);
        let path = &names::complete(self.args, path);
        self.batch.make_way_for(path);
        match self.attempt(path) {
            // The batch may hold the space, the descriptors or the name that this file needs.
            Err(_) if !self.batch.is_empty() => {
                self.batch.settle();
                self.attempt(path)
            }
            outcome => outcome,
        }
    }

    pub fn finish(mut self) -> Result<()> {
        self.batch.settle();
        self.listing.finish()
    }

    fn attempt(&mut self, path: &Path) -> Result<()> {
        let args = self.args;
        let mut input = Input::open(path)?;
        if self.mode != Mode::Compress && !args.force && input.file.is_terminal() {
            return Err("is a terminal; use -f to read an archive from it").about(input.name);
        }
        if self.mode == Mode::List {
            return self.listing.add(&input).map(|()| self.warn_of_padding(&input));
        }
        let mut output = self.open_output(&input)?;
        if self.mode == Mode::Compress && !args.force && output.is_terminal() {
            return Err("is a terminal; use -f to write an archive to it").about(output.name);
        }
        if self.mode == Mode::Decompress && !args.no_sparse && (args.sparse || output.is_new_file())
        {
            output.leave_holes();
        }
        let is_watched = io::stderr().is_terminal() && !output.is_terminal();
        let has_bar = is_watched && (args.progress || !(args.quiet || args.no_progress));
        let is_whole = args.range.is_none() && !args.recover;
        let total = input.size().filter(|_| is_whole);
        input.progress = Progress::new(&input.name, total, has_bar).into();

        let options = &self.options;
        let outcome = match args.range {
            Some(range) => extract::range(&input, range, &mut output, options).map(|()| None),
            None if args.recover => extract::recover(&input, &mut output, options).map(|()| None),
            None => self.convert(&input, &mut output).map_err(|error| output.blame(error, &input)),
        };
        // In a pipeline, a line about quick work would only get in the way.
        let is_notable = input.progress.clear() || output.is_new_file() || self.mode == Mode::Test;
        let summary = outcome?;
        self.commit(&input, output, is_whole)?;
        self.warn_of_padding(&input);
        if let Some(summary) = summary
            && (args.verbose || (is_watched && is_notable && !args.quiet))
        {
            self.print_result(&input, &summary);
        }
        Ok(())
    }

    fn open_output(&mut self, input: &Input) -> Result<Output> {
        if self.mode == Mode::Test {
            return Ok(Output::nowhere());
        }
        if self.args.writes_to_stdout(input.is_stdin) {
            return Output::stdout(input);
        }
        if let Some(path) = self.args.output_file() {
            return Output::named(path, input, self.args.force);
        }
        let path = names::output_for(self.args, input, &mut self.batch.new_folders)?;
        self.batch.make_way_for_output(&path)?;
        Output::derived(&path, input, self.args.force)
    }

    /// Compresses, decompresses or tests the whole of the input. What is passed through has no summary.
    fn convert(&mut self, input: &Input, output: &mut Output) -> ranz::Result<Option<Summary>> {
        // Archives decode no faster from a mapping.
        let mut blocks = Blocks::new(input, self.mode == Mode::Compress);
        if self.mode == Mode::Compress {
            let mut fitted = self.options_fitted_to(input)?.as_ref().map(Compressor::new);
            let compressor = fitted.as_mut().unwrap_or(&mut self.compressor);
            return compressor.compress_stream(blocks, output).map(Some);
        }
        if !self.args.passes_through(input.is_stdin) || blocks.is_archive().map_err(Error::Read)? {
            return padding::decompress(&mut self.decompressor, blocks, output).map(Some);
        }
        let mut buffer = vec![0; PASSED_TOGETHER];
        while let count @ 1.. = blocks.copy_next(&mut buffer).map_err(Error::Read)? {
            output.write_all(&buffer[..count]).map_err(Error::Write)?;
        }
        Ok(None)
    }

    /// Options whose window is no larger than the input, so that decompressing need not allow for more.
    /// The library does that itself for an input of one block.
    fn options_fitted_to(&self, input: &Input) -> ranz::Result<Option<Options>> {
        let sizes = self.options.chosen_block_size() + 1..self.args.long.unwrap_or(0);
        let size =
            input.size().and_then(|size| size.try_into().ok()).filter(|it| sizes.contains(it));
        let fitted = |size: usize| self.options.clone().long(size.max(*Options::WINDOWS.start()));
        size.map(fitted).transpose()
    }

    fn commit(&mut self, input: &Input, output: Output, is_whole: bool) -> Result<()> {
        let args = self.args;
        // Removing a link such as `/dev/stdin` would free nothing and might do harm.
        let removes = args.remove
            && is_whole
            && output.is_new_file()
            && input.as_named_file().is_some()
            && !input.name.is_symlink();
        match output.finish(input)? {
            Some(staged) if removes || args.synchronous => {
                self.batch.add(staged, removes.then_some(input))
            }
            Some(staged) => staged.close_and_name()?,
            None => {}
        }
        if !removes && input.has_changed() {
            args.warn(&input.name, "changed while it was read; the output holds what was read");
        }
        if !removes && args.remove && !input.is_stdin {
            args.warn(&input.name, "kept: --rm is for a regular file turned whole into another");
        }
        Ok(())
    }

    fn warn_of_padding(&self, input: &Input) {
        if input.is_padded() {
            self.args.warn(&input.name, "ignored the zeros after the end of the archive");
        }
    }

    fn print_result(&self, input: &Input, summary: &Summary) {
        let (content, archive) =
            (HumanBytes(summary.content_size), HumanBytes(summary.archive_size));
        let sizes = match self.mode {
            Mode::Compress => format!("{content} -> {archive}"),
            Mode::Test => format!("OK, {archive} -> {content}"),
            _ => format!("{archive} -> {content}"),
        };
        let speed = summary.content_size as f64 / input.progress.elapsed().as_secs_f64() / 1e6;
        let (name, ratio) = (printable(&input.name), ratio(summary));
        say(format_args!("{name}: {sizes}, ratio {ratio:.2}, {speed:.1} MB/s"));
    }
}
