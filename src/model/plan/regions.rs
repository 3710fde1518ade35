//! Cuts a block into regions that hold one kind of data, and picks a shape for each.

use std::ops::Range;

use super::sample::Sample;
use super::stream::Place;
use super::{Effort, Planner, trial};
use crate::entropy::bits::put_length;
use crate::entropy::segment::Segment;
use crate::entropy::{Style, cost};
use crate::error::Result;
use crate::model::method::Method;
use crate::model::planes::{Shape, Transform};
use crate::symbols::Counts;
use crate::symbols::add_counts;

/// The longest region. It is level 1's block, so that no level need do worse than that one.
pub(super) const PIECE: usize = 1 << 20;
/// The span that one sample speaks for.
const PROBE: usize = 256 << 10;
/// Shorter data cannot repay a table for each plane.
const SHORTEST_FOR_PLANES: usize = 256;
/// Shorter regions code each candidate in full, as a trial would save little.
const SHORTEST_FOR_TRIAL: usize = 8 * trial::SIZE;

struct Region<'a> {
    data: &'a [u8],
    /// The shapes to code in full, the likeliest first.
    shapes: Vec<Shape>,
}

impl Planner<'_> {
    /// Codes `block` with every model that the effort allows, apart from matches.
    pub(super) fn block(&mut self, block: &[u8], out: &mut Vec<u8>) -> Result<()> {
        if self.effort == Effort::OneTable {
            return self.segments(block, &[Segment::of(block, self.kernel)], Style::Fastest, out);
        }
        let (start, mut counts) = (out.len(), [0; 256]);
        if block.len() > PIECE {
            out.push(Method::Parts as u8);
        }
        for piece in block.chunks(PIECE) {
            add_counts(&mut counts, &self.piece(piece, block.len() > PIECE, out)?);
        }
        if block.len() > PIECE {
            self.rival_one_table(block, counts, start, false, out)?;
        }
        Ok(())
    }

    /// Codes `piece` as a node, or as one or more entries if it `is_in_parts`. Returns its counts.
    pub(super) fn piece(
        &mut self,
        piece: &[u8],
        is_in_parts: bool,
        out: &mut Vec<u8>,
    ) -> Result<Counts> {
        let (start, mut counts) = (out.len(), [0; 256]);
        let regions = self.regions(piece);
        let is_cut = regions.len() > 1;
        if is_cut && !is_in_parts {
            out.push(Method::Parts as u8);
        }
        for region in &regions {
            if is_cut || is_in_parts {
                put_length(out, region.data.len());
            }
            add_counts(&mut counts, &self.region(region, out)?);
        }
        // Cutting multiplies the tables, which the samples knew nothing of.
        if is_cut && self.effort == Effort::Exhaustive {
            self.rival(start, out, |planner, out| {
                if is_in_parts {
                    put_length(out, piece.len());
                }
                planner.stream(piece, Place::Whole, out).map(drop)
            })?;
        }
        self.rival_one_table(piece, counts, start, is_in_parts, out)?;
        Ok(counts)
    }

    /// Codes `data` as level 1 would, unless what is at `start` is already below its entropy.
    fn rival_one_table(
        &mut self,
        data: &[u8],
        counts: Counts,
        start: usize,
        is_in_parts: bool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let floor = cost::entropy(&counts, self.kernel) / 8;
        if ((out.len() - start) as u64) < floor - floor / 2048 {
            return Ok(());
        }
        self.rival(start, out, |planner, out| {
            if is_in_parts {
                put_length(out, data.len());
            }
            planner.segments(
                data,
                &[Segment::with_counts(counts, planner.kernel)],
                Style::Fastest,
                out,
            )
        })
    }

    fn regions<'a>(&mut self, piece: &'a [u8]) -> Vec<Region<'a>> {
        if piece.len() < SHORTEST_FOR_PLANES {
            return vec![Region { data: piece, shapes: vec![Shape::PLAIN] }];
        }
        let probe = piece.len().div_ceil(piece.len().div_ceil(PROBE)).next_multiple_of(8);
        let mut sampled: Vec<(Range<usize>, Sample, Shape)> = Vec::new();
        for (start, data) in (0..).step_by(probe).zip(piece.chunks(probe)) {
            let sample = Sample::new(data, self.kernel);
            let (shape, cost) = sample.best();
            match sampled.last_mut() {
                Some((range, _, last))
                    if *last == shape || sample.cost(*last) <= cost + cost / 64 =>
                {
                    range.end += data.len()
                }
                _ => sampled.push((start..start + data.len(), sample, shape)),
            }
        }
        // A closer look may overrule the samples, and leave neighbours alike.
        let mut regions: Vec<Region> = Vec::new();
        for (range, sample, shape) in sampled {
            let shapes = self.candidates(&piece[range.clone()], &sample, shape);
            match regions.last_mut() {
                Some(last) if last.shapes[0] == shapes[0] => {
                    last.data = &piece[range.start - last.data.len()..range.end];
                    if shapes.len() > last.shapes.len() {
                        last.shapes = shapes;
                    }
                }
                _ => regions.push(Region { data: &piece[range], shapes }),
            }
        }
        regions
    }

    /// The shapes to code in full, for data whose first `sample` favoured `shape`.
    fn candidates(&mut self, data: &[u8], sample: &Sample, shape: Shape) -> Vec<Shape> {
        let mut shapes = vec![shape];
        if self.effort == Effort::Exhaustive {
            shapes.extend(sample.all_shapes().filter(|&other| other != shape));
            return shapes;
        }
        // The sample saw one table for each plane. Contexts and segments can gain more than planes
        // and deltas did, though not on floats, whose low bytes are noise.
        let has_contexts = self.effort == Effort::Contexts;
        if shape.transform == Transform::Delta && shape.width > 1 && has_contexts {
            shapes.push(Shape { transform: Transform::None, ..shape });
        }
        if shape != Shape::PLAIN
            && (!sample.is_like_floats(shape) || data.len() < SHORTEST_FOR_TRIAL)
        {
            shapes.push(Shape::PLAIN);
        }
        if shapes.len() == 1 || data.len() < SHORTEST_FOR_TRIAL {
            return shapes;
        }
        let (sample, pairs) = (trial::sample(data), &mut self.buffers.pairs);
        let cost =
            |shape| (trial::shape_cost(&sample, shape, has_contexts, pairs, self.kernel), shape);
        let costs: Vec<_> = shapes.into_iter().map(cost).collect();
        let (plain, _) = costs[costs.len() - 1];
        let (least, best) =
            costs.into_iter().rev().min_by_key(|&(cost, _)| cost).unwrap_or((0, shape));
        // A trial understates plain bytes: it sees no segments, and few bytes in each context.
        let doubt = least / if has_contexts { 24 } else { 6 };
        if best != Shape::PLAIN && plain <= least + doubt {
            vec![Shape::PLAIN, best]
        } else {
            vec![best]
        }
    }

    /// Codes a region in the best of its shapes, and returns its counts.
    fn region(&mut self, region: &Region, out: &mut Vec<u8>) -> Result<Counts> {
        let (start, mut counts) = (out.len(), None);
        for &shape in &region.shapes {
            self.rival(start, out, |planner, out| {
                counts = planner.shaped(region.data, shape, out)?.or(counts);
                Ok(())
            })?;
        }
        Ok(counts.unwrap_or_else(|| self.kernel.count(region.data)))
    }

    /// Codes `data` in one shape. Returns its counts if that took them.
    fn shaped(&mut self, data: &[u8], shape: Shape, out: &mut Vec<u8>) -> Result<Option<Counts>> {
        if shape == Shape::PLAIN {
            return self.stream(data, Place::Whole, out).map(Some);
        }
        let count = shape.elements(data.len());
        let mut planes = self.buffers.pool.take(count * shape.width);
        shape.write_header(data, out);
        shape.split(data, &mut planes, self.kernel);
        let mut guide = None;
        for plane in planes.chunks(count).take(shape.width) {
            self.stream(plane, Place::Among(guide), out)?;
            guide = Some(plane);
        }
        self.buffers.pool.give_back(planes);
        Ok(None)
    }
}
