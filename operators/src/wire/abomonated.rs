//! The opt-in codec on abomonation.
//!
//! The crate is unsound for anything with a pointer: an encoded `Vec` carries the sender's address,
//! and a damaged length decodes as it stands. So only fixed arrays of integers go through it, for
//! which any bytes are valid, and they are decoded from an aligned buffer of a checked length.
#![allow(unsafe_code)]

use std::io::{self, Write};

use streamcut_graph::{Edge, Part};
use streamcut_partitioners::Placed;

/// The codec's name, which the processes of a job must agree on.
pub const NAME: &str = "abomonation";

const EDGES: usize = 16;
/// So many edges, and then their parts, four to a word.
type Block = [u64; EDGES + EDGES / 4];

/// The bytes that [`encode`] writes.
pub fn length(placed: &Placed) -> usize {
    8 + placed.len().div_ceil(EDGES) * size_of::<Block>()
}

/// Writes a batch.
pub fn encode(placed: &Placed, writer: &mut impl Write) -> io::Result<()> {
    writer.write_all(&(placed.len() as u64).to_le_bytes())?;
    for (edges, parts) in placed.edges.chunks(EDGES).zip(placed.parts.chunks(EDGES)) {
        let mut block = Block::default();
        bytemuck::cast_slice_mut(&mut block[..edges.len()]).copy_from_slice(edges);
        bytemuck::cast_slice_mut(&mut block[EDGES..])[..parts.len()].copy_from_slice(parts);
        // SAFETY: a block has no pointer and no padding.
        unsafe { abomonation::encode(&block, writer) }?;
    }
    Ok(())
}

/// Reads a batch, unless its length is wrong.
pub fn decode(bytes: &[u8]) -> Option<Placed> {
    let (count, blocks) = bytes.split_first_chunk()?;
    let count = usize::try_from(u64::from_le_bytes(*count)).ok()?;
    (count.div_ceil(EDGES).checked_mul(size_of::<Block>())? == blocks.len()).then_some(())?;
    let mut aligned: Vec<u64> = bytemuck::pod_collect_to_vec(blocks);
    let mut placed = Placed {
        edges: Vec::with_capacity(count + EDGES),
        parts: Vec::with_capacity(count + EDGES),
        ..Placed::default()
    };
    let mut rest = bytemuck::cast_slice_mut(&mut aligned);
    while !rest.is_empty() {
        // SAFETY: `rest` is aligned for a block and is whole blocks, and any bytes are a valid one.
        let (block, after) = unsafe { abomonation::decode::<Block>(rest) }?;
        placed.edges.extend(bytemuck::cast_slice::<_, Edge>(&block[..EDGES]));
        placed.parts.extend(bytemuck::cast_slice::<_, Part>(&block[EDGES..]));
        rest = after;
    }
    placed.edges.truncate(count);
    placed.parts.truncate(count);
    Some(placed)
}
