//! How placed edges cross between processes: flat columns, with their lengths checked.

use std::io::Write;

use streamcut_partitioners::Placed;
use timely::Accountable;
use timely::bytes::arc::Bytes;
use timely::dataflow::channels::ContainerBytes;

/// A batch of placed edges in the dataflow.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Routed(pub Placed);

impl Accountable for Routed {
    fn record_count(&self) -> i64 {
        self.0.len() as i64
    }
}

impl Routed {
    /// Each column is its length in bytes and its bytes, padded to the 8 that timely aligns to.
    fn columns(&self) -> [&[u8]; 2] {
        [bytemuck::cast_slice(&self.0.edges), bytemuck::cast_slice(&self.0.parts)]
    }

    fn decode(mut bytes: &[u8]) -> Option<Self> {
        let placed = Placed { edges: column(&mut bytes)?, parts: column(&mut bytes)? };
        (bytes.is_empty() && placed.edges.len() == placed.parts.len()).then_some(Self(placed))
    }
}

fn column<T: bytemuck::Pod>(bytes: &mut &[u8]) -> Option<Vec<T>> {
    let (length, rest) = bytes.split_first_chunk()?;
    let length = usize::try_from(u64::from_le_bytes(*length)).ok()?;
    let (padded, rest) = rest.split_at_checked(length.checked_next_multiple_of(8)?)?;
    *bytes = rest;
    length.is_multiple_of(size_of::<T>()).then(|| bytemuck::pod_collect_to_vec(&padded[..length]))
}

impl ContainerBytes for Routed {
    fn from_bytes(bytes: Bytes) -> Self {
        // Timely leaves no way to return an error; the worker turns the panic into one.
        Self::decode(&bytes).expect("a peer sent a damaged batch of edges")
    }

    fn length_in_bytes(&self) -> usize {
        self.columns().iter().map(|column| 8 + column.len().next_multiple_of(8)).sum()
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        for column in self.columns() {
            let padding = &[0; 8][..column.len().next_multiple_of(8) - column.len()];
            for piece in [&(column.len() as u64).to_le_bytes(), column, padding] {
                writer.write_all(piece).expect("timely reserved the room");
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use streamcut_graph::{Edge, Part};

    use super::*;

    #[test]
    fn batches_round_trip_and_wrong_lengths_are_refused() {
        for count in 0..9 {
            let mut batch = Routed::default();
            (0..count).for_each(|index| batch.0.push(Edge::new(index, !index), Part(index as u16)));
            let mut bytes = Vec::new();
            batch.into_bytes(&mut bytes);
            assert_eq!(bytes.len(), batch.length_in_bytes());
            assert_eq!(Routed::decode(&bytes), Some(batch));
            assert!((0..bytes.len()).all(|cut| Routed::decode(&bytes[..cut]).is_none()));
            bytes[..8].fill(0xff);
            assert_eq!(Routed::decode(&bytes), None);
        }
    }
}
