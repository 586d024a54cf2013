//! What the partition operator sends to the parts, and how it crosses between processes.

#[cfg(any(test, feature = "abomonation"))]
pub mod abomonated;
pub mod columns;

use std::io::Write;

#[cfg(feature = "abomonation")]
use abomonated as codec;
#[cfg(not(feature = "abomonation"))]
use columns as codec;
use streamcut_graph::Part;
use streamcut_graph::ids::Names;
use streamcut_partitioners::Placed;
use timely::Accountable;
use timely::bytes::arc::Bytes;
use timely::dataflow::channels::ContainerBytes;

pub(crate) const CODEC: &str = codec::NAME;

/// A message to the parts. Those from one sender arrive in order.
#[derive(Clone, Debug, PartialEq)]
pub enum Routed {
    /// Placed edges.
    Edges(Placed),
    /// Asks every worker for a copy of its open summaries, for a checkpoint.
    Mark,
    /// A part's encoded summary, from a checkpoint.
    Restore(Part, Vec<u32>),
    /// For every worker, the ids of the next vertices, before any edge that has one of them.
    Ids(Box<Names>),
}

impl Default for Routed {
    fn default() -> Self {
        Self::Edges(Placed::default())
    }
}

impl Accountable for Routed {
    fn record_count(&self) -> i64 {
        self.edges().map_or(1, |placed| placed.len() as i64)
    }
}

/// The first word of a message; for a restore, the part is in the bits above.
const EDGES: u64 = 0;
const MARK: u64 = 1;
const RESTORE: u64 = 2;
const IDS: u64 = 3;

impl Routed {
    /// The edges, if that is what it is.
    pub fn edges(&self) -> Option<&Placed> {
        if let Self::Edges(placed) = self { Some(placed) } else { None }
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let (kind, mut rest) = bytes.split_first_chunk()?;
        match u64::from_le_bytes(*kind) {
            EDGES => {
                let roles = bytemuck::checked::try_cast_slice::<u8, _>(&columns::read(&mut rest)?)
                    .ok()?
                    .to_vec();
                let weights = columns::read(&mut rest)?;
                let placed = Placed { roles, weights, ..codec::decode(rest)? };
                let fits = |length| length == 0 || length == placed.len();
                (fits(placed.roles.len()) && fits(placed.weights.len()))
                    .then_some(Self::Edges(placed))
            }
            MARK => Some(Self::Mark),
            IDS => bincode::deserialize(&columns::read::<u8>(&mut rest)?).ok().map(Self::Ids),
            kind if kind & 0xff == RESTORE => {
                Some(Self::Restore(Part((kind >> 8) as u16), columns::read(&mut rest)?))
            }
            _ => None,
        }
    }
}

fn encode_ids(names: &Names) -> Vec<u8> {
    bincode::serialize(names).expect("ids are plain data")
}

impl ContainerBytes for Routed {
    fn from_bytes(bytes: Bytes) -> Self {
        // Timely leaves no way to return an error; the worker turns the panic into one.
        Self::decode(&bytes).expect("a peer sent a damaged batch of edges")
    }

    fn length_in_bytes(&self) -> usize {
        8 + match self {
            Self::Edges(placed) => {
                columns::length_of(&placed.roles)
                    + columns::length_of(&placed.weights)
                    + codec::length(placed)
            }
            Self::Mark => 0,
            Self::Ids(names) => columns::length_of(&encode_ids(names)),
            Self::Restore(_, words) => columns::length_of(words),
        }
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        write(self, writer).expect("timely reserved the room");
    }
}

/// Writes a word that says what kind of `message` it is, and then its columns.
fn write(message: &Routed, writer: &mut impl Write) -> std::io::Result<()> {
    match message {
        Routed::Edges(placed) => {
            writer.write_all(&EDGES.to_le_bytes())?;
            columns::write(&placed.roles, writer)?;
            columns::write(&placed.weights, writer)?;
            codec::encode(placed, writer)
        }
        Routed::Mark => writer.write_all(&MARK.to_le_bytes()),
        Routed::Ids(names) => {
            writer.write_all(&IDS.to_le_bytes())?;
            columns::write(&encode_ids(names), writer)
        }
        Routed::Restore(part, words) => {
            writer.write_all(&(RESTORE | u64::from(part.0) << 8).to_le_bytes())?;
            columns::write(words, writer)
        }
    }
}

#[cfg(test)]
mod tests {
    use streamcut_graph::Edge;
    use streamcut_partitioners::Role;

    use super::*;

    #[test]
    fn the_opt_in_codec_round_trips_and_refuses_wrong_lengths() {
        for count in 0..40 {
            let (mut batch, mut bytes) = (Placed::default(), Vec::new());
            for index in 0..count {
                batch.push(Edge::new(index, !index), Part(index as u16));
            }
            abomonated::encode(&batch, &mut bytes).unwrap();
            assert_eq!(
                (bytes.len(), abomonated::decode(&bytes)),
                (abomonated::length(&batch), Some(batch))
            );
            assert!((0..bytes.len()).all(|cut| abomonated::decode(&bytes[..cut]).is_none()));
        }
    }

    #[test]
    fn messages_round_trip_and_wrong_lengths_are_refused() {
        let batches = (0..40).map(|count| {
            let mut batch = Placed::default();
            for index in 0..count {
                batch.push(Edge::new(index, !index), Part(index as u16));
            }
            if count % 2 == 1 {
                batch.roles = (0..count)
                    .map(|index| [Role::Copy, Role::Delete][index as usize % 2])
                    .collect();
                batch.weights = (0..count).map(f64::from).collect();
            }
            Routed::Edges(batch)
        });
        let mut names = Names::default();
        names.push(streamcut_graph::ids::Id::Text(b"ann"));
        for message in batches.chain([
            Routed::Mark,
            Routed::Restore(Part(65_535), vec![1, 2, 3]),
            Routed::Ids(names.into()),
        ]) {
            let mut bytes = Vec::new();
            message.into_bytes(&mut bytes);
            assert!(bytes.len() == message.length_in_bytes() && bytes.len() % 8 == 0);
            assert_eq!(Routed::decode(&bytes), Some(message));
            assert!((0..bytes.len()).all(|cut| Routed::decode(&bytes[..cut]).is_none()));
            for byte in bytes.iter_mut().skip(8).take(8) {
                *byte = 0xff;
            }
            assert!(matches!(Routed::decode(&bytes), None | Some(Routed::Mark)));
        }
    }
}
