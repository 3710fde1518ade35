//! An account of how a block was coded.

use std::ops::Range;

use crate::entropy::TableUse;

/// How a run of bytes was coded: a block, or a stream that a model made of one.
///
/// The byte counts leave the children out, apart from [`Self::size`]. What they do not cover of
/// that is the node's own header. Later versions may add methods and roles, and reword parameters.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// The method, by its name in the format document.
    pub method: &'static str,
    /// The method's parameters in words, for people to read. It may be empty.
    pub parameters: String,
    /// What these bytes are to the parent, such as `plane`; `block` at the root.
    pub role: &'static str,
    /// Which of several with that role it is, such as a column's name or number. Most have none.
    pub label: String,
    /// How many bytes it decodes to.
    pub length: usize,
    /// How many bytes it takes, children included.
    pub size: usize,
    /// Bytes of frequency tables, rounded up.
    pub table_bytes: usize,
    /// Bytes of rANS output, states included.
    pub payload_bytes: usize,
    /// Bytes that are not entropy coded: those copied as they are, and the raw bits of matches.
    pub stored_bytes: usize,
    /// The lanes of the rANS stream, or 0 if there is none.
    pub lanes: usize,
    /// The frequency tables, in order.
    pub tables: Vec<TableUse>,
    /// The streams that the model made, in order.
    pub children: Vec<Layout>,
    /// Where its bytes lie among the parent's, if it gathers regions of those.
    pub regions: Vec<Range<usize>>,
    /// Its columns, if it is a table of text.
    pub columns: Vec<ColumnUse>,
}

/// What one column of a table takes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ColumnUse {
    /// Its place in a row, counted from 1. Text that fits no column has none.
    pub number: Option<usize>,
    /// What a header, a key or a tag calls it. It may be empty.
    pub name: String,
    /// The bytes of its values, each with one more for its end.
    pub length: usize,
    /// The bytes that those take, and the choices of what follows them.
    pub size: usize,
}

impl Layout {
    /// The parameters of the first node with this `method`, here or below.
    pub(super) fn parameters_of(&self, method: &str) -> Option<&str> {
        let below = || self.children.iter().find_map(|child| child.parameters_of(method));
        (self.method == method).then_some(&*self.parameters).or_else(below)
    }
}
