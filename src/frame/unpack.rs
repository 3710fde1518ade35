//! A record to its content, in three steps.
//!
//! Its script is read, its literals are decoded, and its repeats are filled in. The first and the
//! last take the records in order, and have nothing to do unless the block is linked. The second is
//! nearly all the work, and any thread can do it.

use std::borrow::Cow;

use super::block::Block;
use super::limits::{Holdings, Limits};
use super::past::Past;
use crate::arch::Kernel;
use crate::budget::{self, Ceiling};
use crate::error::{Error, Result};
use crate::history::{Script, Tables};
use crate::model::{BlockDecoder, Means};

/// [`BlockDecoder::decode`], or its like.
pub(crate) trait Decode<T>:
    Fn(&mut BlockDecoder, &[u8], Means, &mut [u8]) -> Result<T>
{
}
impl<T, F: Fn(&mut BlockDecoder, &[u8], Means, &mut [u8]) -> Result<T>> Decode<T> for F {}

/// The first step.
pub(crate) struct Scripts {
    pub holdings: Holdings,
    /// What the sequels of the latest block have taught, if any has a script.
    tables: Option<Box<Tables>>,
}

impl Scripts {
    /// The record's script, and the memory that is left for its literals. `open` gives its body, and
    /// is called only if its block is linked.
    pub fn read<'a>(
        &mut self,
        block: &Block,
        open: impl FnOnce() -> Result<&'a [u8]>,
    ) -> Result<(Script, Ceiling)> {
        let (header, ceiling) = (&block.header, self.holdings.admit(&block.header)?);
        self.tables.take_if(|_| !header.is_sequel());
        let body = header.window.map(|_| open()).transpose()?;
        let has_script =
            |body: &&[u8]| body.first().is_some_and(|it| Script::starts(it ^ header.mask));
        let Some(body) = body.filter(has_script) else {
            return Ok((Script::absent(header.content_size), ceiling));
        };
        let tables = if header.is_sequel() { &mut self.tables } else { &mut None };
        let (body, tables) = (unmask(block, body)?, tables.get_or_insert_default());
        let script = Script::read(&body, (header.content_size, header.seed()), tables, ceiling);
        let script = script.map_err(|cause| cause.at(block.offset))?;
        self.holdings.admit_script(&script).map(|ceiling| (script, ceiling))
    }
}

/// The second step, which keeps its buffers from one record to the next.
#[derive(Default)]
pub(crate) struct Unpacker(BlockDecoder);

impl Unpacker {
    /// Puts the literals at the end of `content`, which has the record's size, and checks them if they
    /// are all of it or have a proof. Returns what `decode` made of the node, if there is one.
    pub fn unpack<T>(
        &mut self,
        decode: impl Decode<T>,
        (block, body, script): (&Block, &[u8], &Script),
        means: Means,
        content: &mut [u8],
    ) -> Result<Option<T>> {
        let literals = &mut content[block.header.content_size - script.literal_count..];
        let blame = |cause: Error| cause.at(block.offset);
        let decoded = if let Some(inline) = &script.inline {
            literals.copy_from_slice(inline);
            None
        } else {
            let node = unmask(block, &body[script.size..])?;
            Some(decode(&mut self.0, &node, means, literals).map_err(blame)?)
        };
        if let Some(proof) = &script.proof {
            Error::unless_equal(proof.literals, crc32fast::hash(literals)).map_err(blame)?;
        }
        if script.repeats.is_empty() {
            block.header.verify(content).map_err(blame)?;
        }
        Ok(decoded)
    }
}

/// What each record leaves for the next.
pub(crate) struct Links {
    pub scripts: Scripts,
    /// The third step.
    pub past: Past,
}

impl Links {
    pub fn new(limits: Limits) -> Self {
        let scripts = Scripts { holdings: Holdings::new(limits), tables: None };
        Self { scripts, past: Past::default() }
    }

    /// All three steps.
    pub fn unpack<T>(
        &mut self,
        unpacker: &mut Unpacker,
        decode: impl Decode<T>,
        (block, body): (&Block, &[u8]),
        kernel: Kernel,
        content: &mut [u8],
    ) -> Result<(Script, Option<T>)> {
        let (script, ceiling) = self.scripts.read(block, || Ok(body))?;
        let decoded =
            unpacker.unpack(decode, (block, body, &script), (kernel, ceiling), content)?;
        self.past.complete(block, &script, content)?;
        Ok((script, decoded))
    }
}

fn unmask<'a>(block: &Block, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>> {
    let (mask, mut copy) = (block.header.mask, Vec::new());
    if mask == 0 {
        return Ok(bytes.into());
    }
    budget::reserve(&mut copy, bytes.len())?;
    copy.extend(bytes.iter().map(|byte| byte ^ mask));
    Ok(copy.into())
}
