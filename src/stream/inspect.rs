//! What an archive is made of.

use crate::budget;
use crate::error::Result;
use crate::frame::{Buffer, Links, Reader, Unpacker};
use crate::history::Script;
use crate::model::BlockDecoder;
use crate::node::Layout;
use crate::options::Options;

/// Where one block lies and how it was coded. What each later flush added to it has one of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockInfo {
    /// The frame that holds it, counted from 0.
    pub frame: u64,
    /// Where its header starts in the archive.
    pub archive_offset: u64,
    /// The bytes of its header.
    pub header_size: usize,
    /// The bytes of its body, which follows the header.
    pub body_size: usize,
    /// Where its content starts within that of the whole archive.
    pub content_offset: u64,
    /// The bytes of its content.
    pub content_size: usize,
    /// How its body was coded.
    pub layout: Layout,
    /// How far back it may repeat earlier content, if it is linked: by a flush, `long` or a bridge.
    pub window: Option<usize>,
    /// Whether it continues the block before it, after a flush.
    pub is_sequel: bool,
}

/// Decodes and checks each block of `archive`, and describes it.
///
/// All bytes of the archive outside the blocks' bodies are framing.
///
/// ```
/// let options = ranz::Options::new().block_size(1000)?;
/// let blocks = ranz::inspect(&ranz::compress_with(&[7; 2500], &options)?, &options)?;
/// let sizes: Vec<_> = blocks.iter().map(|block| block.content_size).collect();
/// assert_eq!(sizes, [1000, 1000, 500]);
/// # Ok::<(), ranz::Error>(())
/// ```
///
/// # Errors
/// The archive is damaged or over a limit.
pub fn inspect(archive: &[u8], options: &Options) -> Result<Vec<BlockInfo>> {
    let mut reader = Reader::new(archive, options.max_output);
    let (mut unpacker, mut content) = (Unpacker::default(), Buffer::default());
    let (mut blocks, kernel) = (Vec::new(), options.settings.kernel);
    let mut links = Links::new(options.limits());
    while let Some(block) = reader.next_block()? {
        let body = reader.borrow_body(&block)?;
        let content_size = block.header.content_size;
        let content = content.reset(content_size)?;
        let (script, node) =
            links.unpack(&mut unpacker, BlockDecoder::inspect, (&block, body), kernel, content)?;
        budget::push(
            &mut blocks,
            BlockInfo {
                frame: reader.summary.frames - 1,
                archive_offset: block.offset,
                header_size: block.header_size(),
                body_size: body.len(),
                content_offset: reader.summary.content_size - content_size as u64,
                content_size,
                layout: layout(&script, node, content_size),
                window: block.header.window,
                is_sequel: block.header.is_sequel(),
            },
        )?;
    }
    Ok(blocks)
}

/// A script is shown as the parent of its literals' node.
fn layout(script: &Script, node: Option<Layout>, length: usize) -> Layout {
    match node {
        Some(node) if script.size == 0 => node,
        node => Layout {
            method: "script",
            parameters: format!(
                "repeats: {}, literals: {}{}",
                script.repeats.len(),
                script.literal_count,
                script.proof.as_ref().map_or("", |_| ", with a proof")
            ),
            role: "block",
            length,
            size: script.size + node.as_ref().map_or(0, |node| node.size),
            payload_bytes: script.size,
            children: node.map(|node| Layout { role: "literals", ..node }).into_iter().collect(),
            ..Layout::default()
        },
    }
}
