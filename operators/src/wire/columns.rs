//! The default codec: flat columns, each its length in bytes and its bytes, padded to 8.

use std::io::{self, Write};

use bytemuck::{NoUninit, Pod};
use streamcut_partitioners::Placed;

/// The codec's name, which the processes of a job must agree on.
pub const NAME: &str = "columns";

/// The bytes that [`encode`] writes.
pub fn length(placed: &Placed) -> usize {
    length_of(&placed.edges) + length_of(&placed.parts)
}

/// Writes a batch.
pub fn encode(placed: &Placed, writer: &mut impl Write) -> io::Result<()> {
    write(&placed.edges, writer)?;
    write(&placed.parts, writer)
}

/// Reads a batch, unless a length is wrong.
pub fn decode(mut bytes: &[u8]) -> Option<Placed> {
    let placed = Placed { edges: read(&mut bytes)?, parts: read(&mut bytes)?, ..Placed::default() };
    (bytes.is_empty() && placed.edges.len() == placed.parts.len()).then_some(placed)
}

pub(super) fn length_of<T>(column: &[T]) -> usize {
    8 + size_of_val(column).next_multiple_of(8)
}

pub(super) fn write<T: NoUninit>(column: &[T], writer: &mut impl Write) -> io::Result<()> {
    let bytes: &[u8] = bytemuck::cast_slice(column);
    let padding = &[0; 8][..bytes.len().next_multiple_of(8) - bytes.len()];
    writer.write_all(&(bytes.len() as u64).to_le_bytes())?;
    writer.write_all(bytes)?;
    writer.write_all(padding)
}

pub(super) fn read<T: Pod>(bytes: &mut &[u8]) -> Option<Vec<T>> {
    let (length, rest) = bytes.split_first_chunk()?;
    let length = usize::try_from(u64::from_le_bytes(*length)).ok()?;
    let (padded, rest) = rest.split_at_checked(length.checked_next_multiple_of(8)?)?;
    *bytes = rest;
    length.is_multiple_of(size_of::<T>()).then(|| bytemuck::pod_collect_to_vec(&padded[..length]))
}
