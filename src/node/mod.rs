//! The tree of nodes in a block's body, and the walk that hands each to its model.

mod layout;

pub use self::layout::{ColumnUse, Layout};
use crate::arch::{Kernel, in_default_float_mode};
use crate::budget::{self, Budget, Cost};
use crate::entropy::bits::{ensure, take, take_byte};
use crate::entropy::{self, Report};
use crate::error::{Error, Result};

/// The longest block that a body can stand for.
pub(crate) const MAX_BLOCK_SIZE: usize = 1 << 24;
/// The method of a node that holds its bytes as they are.
pub(crate) const STORED: u8 = 0;
/// How deep nodes may nest, and how many times its block's length they may decode to in all.
const MOST_NESTING: usize = 16;
/// What a node may take to get ready, however short it is, and what a stored one does.
const NODE_STEPS: u64 = 512;
const STORED_STEPS: u64 = 32;
/// The padding of a node's buffers comes to less.
const NODE_BYTES: usize = 2 << 10;
/// ranz 0.1 knows the methods below this, and only in descending order.
const FIRST_METHODS: u8 = 10;
/// The bit that marks one of those out of that order, so that ranz 0.1 asks for a newer version.
const RAISED: u8 = 0x80;

/// A kind of node.
pub(crate) struct Method {
    /// Its number in the format, below 128.
    pub number: u8,
    pub name: &'static str,
    /// The most steps that it takes for each byte, besides its children and what it charges itself.
    pub pace: u64,
    pub decode: Decode,
}

impl Method {
    /// What a node of `length` bytes is charged before it is read.
    pub fn steps(&self, length: usize) -> u64 {
        self.pace * length as u64 + if self.number == STORED { STORED_STEPS } else { NODE_STEPS }
    }
}

/// Fills the output from what follows a node's first byte. Some nodes are given a guide.
type Decode = fn(&mut Reader, Option<&[u8]>, &mut [u8]) -> Result<()>;

/// An encoder's reckoning of what its nodes will take of a decoder's bounds. It is never too low.
#[derive(Default)]
pub(crate) struct Spent {
    work: usize,
    depth: usize,
    /// As if nothing were freed, but for the tables of contexts, of which one node's are held at a time.
    pub cost: Cost,
    pub tables: usize,
}

impl Spent {
    /// Counts a node of `length` bytes with `depth` nodes above it, and the room that it is decoded to.
    pub fn add_node(&mut self, length: usize, depth: usize) {
        (self.work, self.depth) = (self.work + length, self.depth.max(depth));
        self.add(Cost { steps: 0, bytes: if depth == 0 { 0 } else { length } + NODE_BYTES });
    }

    /// Counts what a decoder is charged besides the pace of its method and the room of its children.
    pub fn add(&mut self, Cost { steps, bytes }: Cost) {
        self.cost.steps += steps + Budget::steps_to_clear(bytes) + 1;
        self.cost.bytes = self.cost.bytes.saturating_add(bytes);
    }

    pub fn is_allowed(&self, block_size: usize) -> bool {
        let allowed = Cost::allowed(block_size);
        (self.work <= MOST_NESTING * block_size && self.depth < MOST_NESTING)
            && self.cost.steps <= allowed.steps
            && self.cost.bytes.saturating_add(self.tables) <= allowed.bytes
    }
}

/// How a node with this method starts, below a `parent` with that one.
pub(crate) fn first_byte(method: u8, parent: Option<u8>) -> u8 {
    let is_raised = method < FIRST_METHODS && parent.is_some_and(|parent| method >= parent);
    if is_raised { method | RAISED } else { method }
}

/// Decodes the whole of `input` into `block`. If there is a `layout`, the root's joins its children.
pub(crate) fn read(
    input: &[u8],
    find: fn(u8) -> Option<&'static Method>,
    kernel: Kernel,
    budget: &mut Budget,
    layout: Option<Layout>,
    block: &mut [u8],
) -> Result<Option<Layout>> {
    let work_left = MOST_NESTING * block.len();
    let mut reader =
        Reader { input, kernel, budget, find, method: None, depth: 0, work_left, layout };
    in_default_float_mode(|| reader.child("block", None, block))?;
    ensure(reader.input.is_empty(), "a block's body has bytes left over")?;
    Ok(reader.layout)
}

/// What a model decodes its node with.
pub(crate) struct Reader<'a, 'p> {
    /// The rest of the body.
    pub input: &'a [u8],
    pub kernel: Kernel,
    /// The source of all memory whose size the body decides.
    pub budget: &'p mut Budget,
    find: fn(u8) -> Option<&'static Method>,
    /// The method of the node being read.
    method: Option<u8>,
    depth: usize,
    /// The bytes that further nodes may decode to.
    work_left: usize,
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
        self.child_with(role, out.len(), |reader, method| reader.decode(method, guide, out))
    }

    /// Decodes a node from just after its `method`. What it held is then free again.
    pub fn decode(&mut self, method: &Method, guide: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
        let held = self.budget.held;
        (method.decode)(self, guide, out).map(|()| self.budget.held = held)
    }

    /// Has `read` take the next node, of `length` bytes, from just after its method. What that holds
    /// counts as this node's.
    pub fn child_with<T>(
        &mut self,
        role: &'static str,
        length: usize,
        read: impl FnOnce(&mut Self, &Method) -> Result<T>,
    ) -> Result<T> {
        let before = self.input.len();
        let byte = take_byte(&mut self.input)?;
        let method = (self.find)(byte & !RAISED)
            .ok_or(Error::ReservedValue { field: "block method", value: byte.into() })?;
        let parent = self.method.replace(method.number);
        ensure(
            byte == first_byte(method.number, parent),
            "a method is nested where it may not be",
        )?;
        self.spend(length)?;
        self.budget.spend(method.steps(length))?;
        self.depth += 1;
        let parent_layout = self.layout.as_mut().map(std::mem::take);
        let result = read(self, method)?;
        (self.method, self.depth) = (parent, self.depth - 1);
        if let (Some(layout), Some(mut parent)) = (self.layout.take(), parent_layout) {
            let size = before - self.input.len();
            let child = Layout { method: method.name, role, length, size, ..layout };
            budget::push(&mut parent.children, child)?;
            self.layout = Some(parent);
        }
        Ok(result)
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
        if self.layout.is_none() && self.input.first() == Some(&STORED) {
            self.spend(scratch.len())?;
            return Ok(&take(&mut self.input, 1 + scratch.len())?[1..]);
        }
        self.child(role, guide, scratch)?;
        Ok(scratch)
    }

    /// Decodes an entropy stream whose parts have the given lengths.
    pub fn stream(&mut self, parts: &[usize], out: &mut [u8]) -> Result<()> {
        let mut report = self.layout.is_some().then(Report::default);
        entropy::decode(&mut self.input, parts, out, (self.kernel, self.budget), report.as_mut())?;
        self.note_stream(|| report.unwrap_or_default());
        Ok(())
    }

    /// The account of the node so far, if one is wanted.
    pub fn account(&mut self) -> Option<&mut Layout> {
        self.layout.as_mut()
    }

    /// Whether an account is wanted.
    pub fn is_inspecting(&self) -> bool {
        self.layout.is_some()
    }

    /// Notes what the node's tables and rANS stream take, if an account is wanted.
    pub fn note_stream(&mut self, report: impl FnOnce() -> Report) {
        if let Some(layout) = &mut self.layout {
            let report = report();
            (layout.tables, layout.table_bytes) = (report.tables, report.table_bits.div_ceil(8));
            (layout.payload_bytes, layout.stored_bytes) =
                (report.payload_bytes, report.stored_bytes);
            layout.lanes = report.lanes;
        }
    }

    /// Notes the node's parameters, if an account is wanted.
    pub fn describe(&mut self, parameters: impl FnOnce() -> String) {
        if let Some(layout) = &mut self.layout {
            layout.parameters = parameters();
        }
    }

    /// The parameters of the first node with this `method` among those decoded below this one.
    pub fn described_below(&self, method: &str) -> Option<&str> {
        self.layout.as_ref()?.children.iter().find_map(|child| child.parameters_of(method))
    }

    /// Notes how many of the node's bytes are not entropy coded, if an account is wanted.
    pub fn note_stored(&mut self, bytes: usize) {
        if let Some(layout) = &mut self.layout {
            layout.stored_bytes = bytes;
        }
    }

    /// Allows one more child of `length` bytes, or refuses it.
    fn spend(&mut self, length: usize) -> Result<()> {
        ensure(self.depth < MOST_NESTING, "nodes are nested too deeply")?;
        ensure(length <= self.work_left, "the nodes decode to too many bytes in all")?;
        self.work_left -= length;
        Ok(())
    }
}
