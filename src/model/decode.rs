//! Walks a block's body, handing each node to its model.

use super::method::Method;
use super::{Layout, contexts, matches, pack, planes, runs};
use crate::arch::Kernel;
use crate::entropy::bits::{ensure, take, take_byte, take_length};
use crate::entropy::{self, Report};
use crate::error::{Error, Result};
use crate::pool::Pool;

/// Decodes blocks, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct BlockDecoder {
    pool: Pool,
}

impl BlockDecoder {
    /// Overwrites all of `block` with what the whole of `body` decodes to.
    pub fn decode(&mut self, body: &[u8], kernel: Kernel, block: &mut [u8]) -> Result<()> {
        self.read(body, kernel, block, None).map(drop)
    }

    /// Decodes as [`Self::decode`] does, and tells how the block was coded.
    pub fn inspect(&mut self, body: &[u8], kernel: Kernel, block: &mut [u8]) -> Result<Layout> {
        let above_root = self.read(body, kernel, block, Some(Layout::default()))?;
        Ok(above_root.and_then(|mut layout| layout.children.pop()).unwrap_or_default())
    }

    fn read(
        &mut self,
        input: &[u8],
        kernel: Kernel,
        block: &mut [u8],
        layout: Option<Layout>,
    ) -> Result<Option<Layout>> {
        let mut reader = Reader { input, kernel, pool: &mut self.pool, method: None, layout };
        reader.child("block", None, block)?;
        ensure(reader.input.is_empty(), "a block's body has bytes left over")?;
        Ok(reader.layout)
    }
}

/// What a model decodes its node with.
pub(super) struct Reader<'a, 'p> {
    /// The rest of the body.
    pub input: &'a [u8],
    pub kernel: Kernel,
    pub pool: &'p mut Pool,
    /// The method of the node being read.
    method: Option<Method>,
    /// The account of that node, if one is wanted.
    layout: Option<Layout>,
}

impl<'a> Reader<'a, '_> {
    /// Decodes the next node into `out`. A `guide`, as long as `out`, gives it contexts.
    pub fn child(
        &mut self,
        role: &'static str,
        guide: Option<&[u8]>,
        out: &mut [u8],
    ) -> Result<()> {
        let before = self.input.len();
        let method = Method::from_byte(take_byte(&mut self.input)?)?;
        ensure(
            self.method.is_none_or(|parent| method < parent),
            "a method is nested where it may not be",
        )?;
        let parent = self.method.replace(method);
        let parent_layout = self.layout.as_mut().map(std::mem::take);
        match method {
            Method::Stored => {
                out.copy_from_slice(take(&mut self.input, out.len())?);
                self.note_stored(out.len());
            }
            Method::Entropy => self.stream(&[out.len()], out)?,
            Method::Contexts => contexts::decode(self, None, out)?,
            Method::Guided => {
                let guide =
                    guide.ok_or(Error::Malformed { reason: "a guided stream has no guide" })?;
                contexts::decode(self, Some(guide), out)?;
            }
            Method::Pack => pack::decode(self, out)?,
            Method::Runs => runs::decode(self, out)?,
            Method::Planes => planes::decode(self, out)?,
            Method::Parts => self.parts(out)?,
            Method::FewMatches => matches::decode_few(self, out)?,
            Method::Matches => matches::decode(self, out)?,
        }
        self.method = parent;
        if let (Some(layout), Some(mut parent)) = (self.layout.take(), parent_layout) {
            let (length, size) = (out.len(), before - self.input.len());
            parent.children.push(Layout { method: method.name(), role, length, size, ..layout });
            self.layout = Some(parent);
        }
        Ok(())
    }

    /// The next node's bytes: decoded into `scratch`, which has their length, or left where they
    /// are if they are stored.
    pub fn child_in_place<'s>(
        &mut self,
        role: &'static str,
        guide: Option<&[u8]>,
        scratch: &'s mut [u8],
    ) -> Result<&'s [u8]>
    where
        'a: 's,
    {
        if self.layout.is_none() && self.input.first() == Some(&(Method::Stored as u8)) {
            return Ok(&take(&mut self.input, 1 + scratch.len())?[1..]);
        }
        self.child(role, guide, scratch)?;
        Ok(scratch)
    }

    /// Decodes an entropy stream whose parts have the given lengths.
    pub fn stream(&mut self, parts: &[usize], out: &mut [u8]) -> Result<()> {
        let mut report = self.layout.is_some().then(Report::default);
        entropy::decode(&mut self.input, parts, out, self.kernel, report.as_mut())?;
        if let (Some(layout), Some(report)) = (&mut self.layout, report) {
            (layout.tables, layout.table_bytes) = (report.tables, report.table_bits.div_ceil(8));
            (layout.payload_bytes, layout.stored_bytes) =
                (report.payload_bytes, report.stored_bytes);
            layout.lanes = report.lanes;
        }
        Ok(())
    }

    /// Notes the node's parameters, if an account is wanted.
    pub fn describe(&mut self, parameters: impl FnOnce() -> String) {
        if let Some(layout) = &mut self.layout {
            layout.parameters = parameters();
        }
    }

    /// Notes how many of the node's bytes are not entropy coded, if an account is wanted.
    pub fn note_stored(&mut self, bytes: usize) {
        if let Some(layout) = &mut self.layout {
            layout.stored_bytes = bytes;
        }
    }

    fn parts(&mut self, mut out: &mut [u8]) -> Result<()> {
        while !out.is_empty() {
            let length = take_length(&mut self.input)?;
            let part = out.split_off_mut(..length).filter(|part| !part.is_empty());
            let part =
                part.ok_or(Error::Malformed { reason: "a part is empty or runs past the end" })?;
            self.child("part", None, part)?;
        }
        Ok(())
    }
}
