//! Reads a node.

use super::element::Element;
use super::{Shape, TILE, Transform};
use crate::arch::Kernel;
use crate::entropy::bits::{ensure, take, take_byte};
use crate::error::{Error, Result};
use crate::node::Reader;

fn join<E: Element>(planes: &[&[u8]; 8], transform: Transform, out: &mut [u8], kernel: Kernel) {
    let width = size_of::<E>();
    kernel.vectorise(
        #[inline(always)]
        || {
            let mut tile = [E::default(); TILE];
            for (start, bytes) in (0..).step_by(TILE).zip(out.chunks_mut(TILE * width)) {
                let tile = &mut tile[..bytes.len() / width];
                // Whatever the tile held is shifted out.
                for plane in &planes[..width] {
                    for (element, &byte) in tile.iter_mut().zip(&plane[start..]) {
                        *element = element.push_byte(byte);
                    }
                }
                for (bytes, &element) in bytes.chunks_exact_mut(width).zip(&*tile) {
                    let turns = transform == Transform::Float;
                    (if turns { element.turn_words_right() } else { element }).write(bytes);
                }
            }
        },
    );
    if transform == Transform::Delta {
        kernel.loops().sum_deltas(width, out);
    }
}

pub(super) fn decode(reader: &mut Reader, _: Option<&[u8]>, out: &mut [u8]) -> Result<()> {
    let fields = usize::from(take_byte(&mut reader.input)?);
    let (width, lead) = (1 << (fields & 3), fields >> 4);
    let transform = *[Transform::None, Transform::Float, Transform::Delta]
        .get(fields >> 2 & 3)
        .ok_or(Error::ReservedValue { field: "transform", value: 3 })?;
    let is_valid = lead < width && lead <= out.len() && (width, transform) != (1, Transform::Float);
    ensure(is_valid, "a shape of planes is invalid")?;
    let shape = Shape { width, lead, transform };
    reader.describe(|| {
        let transform = ["", ", float", ", delta"][shape.transform as usize];
        format!("{width}-byte elements from byte {lead}{transform}")
    });

    let count = shape.elements(out.len());
    let (head, rest) = out.split_at_mut(lead);
    let (elements, tail) = rest.split_at_mut(count * width);
    head.copy_from_slice(take(&mut reader.input, head.len())?);
    tail.copy_from_slice(take(&mut reader.input, tail.len())?);

    let mut scratch = reader.budget.take(elements.len())?;
    let (mut free, mut guide, mut planes) = (&mut scratch[..], None, [&[][..]; 8]);
    for plane in &mut planes[..width] {
        let room;
        (room, free) = free.split_at_mut(count);
        *plane = reader.child_in_place("plane", guide, room)?;
        guide = Some(*plane);
    }
    match width {
        1 => join::<u8>(&planes, shape.transform, elements, reader.kernel),
        2 => join::<u16>(&planes, shape.transform, elements, reader.kernel),
        4 => join::<u32>(&planes, shape.transform, elements, reader.kernel),
        _ => join::<u64>(&planes, shape.transform, elements, reader.kernel),
    }
    reader.budget.give_back(scratch);
    Ok(())
}
