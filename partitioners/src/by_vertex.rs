//! Puts a stream in the order of adjacency lists, a range of ids at a time, by way of the disk.

use streamcut_graph::ids::SharedNames;
use streamcut_graph::{Buckets, CountingSort, Edge, Error, Result};

use crate::{GraphSize, Setup};

/// Edges that wait in memory on their way to disk.
const BUFFERED: usize = 1 << 19;
/// So that the methods can number what they build from a batch in 32 bits.
const MAX_EDGES: usize = 1 << 28;

enum Batching {
    /// Adjacency lists bring the batches in order.
    Streamed { names: SharedNames, current: Vec<Edge>, number: u64 },
    /// `ranks` has each vertex's place among the ids.
    Dealt { ranks: Vec<u32>, buckets: Buckets<Edge>, next: usize },
}

/// The end at which an edge is read.
#[derive(Clone, Copy)]
pub(crate) enum End {
    Earlier,
    Later,
}

impl End {
    /// The ranks of this end of `edge` and of the other.
    #[inline]
    fn ranks(self, edge: Edge, ranks: &[u32]) -> (u32, u32) {
        let (src, dst) = (ranks[edge.src.index()], ranks[edge.dst.index()]);
        if let Self::Later = self {
            (src.max(dst), src.min(dst))
        } else {
            (src.min(dst), src.max(dst))
        }
    }
}

/// Batches of the edges whose chosen end is in one range of ids.
pub(crate) struct Batches {
    end: End,
    size: u32,
    batching: Batching,
    max_held: usize,
    edges_to_come: u64,
}

impl Batches {
    /// Adjacency files are streamed, and so are always read at the later end.
    pub fn new(end: End, size: u32, setup: &Setup) -> Result<Self> {
        if setup.stream.is_adjacency {
            let batching = Batching::Streamed {
                names: setup.stream.names.clone(),
                current: Vec::new(),
                number: 0,
            };
            return Ok(Self { end, size, batching, max_held: 0, edges_to_come: 0 });
        }
        let sorted = setup.stream.names.read().sorted();
        let mut ranks = vec![0; sorted.len()];
        for (vertex, rank) in sorted.iter().zip(0..) {
            ranks[vertex.index()] = rank;
        }
        let buckets = Buckets::new(
            ranks.len().div_ceil(size as usize),
            BUFFERED,
            setup.resources.scratch.spill_of_edges()?,
        );
        let batching = Batching::Dealt { ranks, buckets, next: 0 };
        Ok(Self { end, size, batching, max_held: 0, edges_to_come: setup.edges() })
    }

    pub fn max_held(&self) -> u64 {
        let buffered = match &self.batching {
            Batching::Streamed { current, .. } => current.len(),
            Batching::Dealt { buckets, .. } => buckets.most_buffered(),
        };
        self.max_held.max(buffered) as u64
    }

    /// The memory for a graph of this `size`, if the method takes `per_edge` bytes for the edges of a
    /// batch. It goes by the largest batch so far.
    pub fn bytes_for(&self, size: GraphSize, per_edge: u64) -> u64 {
        /// An edge, its keys, its place in the order, and its sorted copy.
        const SORTING_BYTES: u64 = 32;
        match &self.batching {
            Batching::Streamed { .. } => (16 + per_edge) * self.max_held(),
            Batching::Dealt { buckets, .. } => {
                // A batch is taken up only once all edges have been dealt.
                let largest = if self.edges_to_come == 0 { buckets.largest() } else { 0 };
                let largest = largest.max(self.max_held as u64);
                let buffers = 8 * size.edges.min(BUFFERED as u64);
                4 * size.vertices + buffers.max(SORTING_BYTES.max(8 + per_edge) * largest)
            }
        }
    }

    /// Takes `edges` only to learn how large the batches are.
    pub fn measure(&mut self, mut edges: &[Edge]) -> Result<()> {
        while self.add(&mut edges)?.is_some() {}
        Ok(())
    }

    /// Takes from `edges` until they run out or a batch is complete.
    pub fn add(&mut self, edges: &mut &[Edge]) -> Result<Option<Vec<Edge>>> {
        match &mut self.batching {
            Batching::Dealt { ranks, buckets, .. } => {
                self.edges_to_come = self.edges_to_come.saturating_sub(edges.len() as u64);
                for &edge in std::mem::take(edges) {
                    buckets.push((self.end.ranks(edge, ranks).0 / self.size) as usize, edge)?;
                }
                Ok(None)
            }
            Batching::Streamed { names, current, number } => {
                let names = names.read();
                let batch_of =
                    |edge: &Edge| (names.fingerprint(edge.dst) - 1) / u64::from(self.size);
                let same;
                (same, *edges) =
                    edges.split_at(edges.partition_point(|edge| batch_of(edge) == *number));
                current.extend(same);
                let Some(first) = edges.first() else { return Ok(None) };
                *number = batch_of(first);
                drop(names);
                self.next().map(|batch| Some(batch.unwrap_or_default()))
            }
        }
    }

    /// At the end of the stream, the next batch that is left.
    pub fn next(&mut self) -> Result<Option<Vec<Edge>>> {
        let mut batch = Vec::new();
        match &mut self.batching {
            Batching::Streamed { current, .. } => batch = std::mem::take(current),
            Batching::Dealt { ranks, buckets, next } => {
                if *next == 0 {
                    buckets.seal()?;
                }
                while batch.is_empty() && *next < buckets.count() {
                    buckets.take(*next, usize::MAX, &mut batch)?;
                    *next += 1;
                }
                batch = in_reading_order(&batch, ranks, self.end, self.size);
            }
        }
        if batch.len() > MAX_EDGES {
            return Err(Error::failed(format!(
                "a batch of {} vertices has over {MAX_EDGES} edges",
                self.size
            )));
        }
        self.max_held = self.max_held.max(batch.len());
        Ok(Some(batch).filter(|batch| !batch.is_empty()))
    }
}

/// Sorts a batch by `end` and then by the other end, as adjacency lists would bring it.
fn in_reading_order(batch: &[Edge], ranks: &[u32], end: End, size: u32) -> Vec<Edge> {
    let keys: Vec<_> = batch.iter().map(|&edge| end.ranks(edge, ranks)).collect();
    let in_batch = |rank: u32| (rank % size) as usize;
    let vertices = ranks.len().min(size as usize);
    let mut sort = CountingSort::<usize>::new(vertices, keys.iter().map(|key| in_batch(key.0)));
    let mut order = vec![0; batch.len()];
    for (index, (own, other)) in (0u64..).zip(keys) {
        // The index rides in the low half, so that sorting the numbers sorts by the other end.
        order[sort.place(in_batch(own))] = u64::from(other) << 32 | index;
    }
    for list in sort.into_starts().windows(2) {
        order[list[0]..list[1]].sort_unstable();
    }
    order.into_iter().map(|key| batch[key as u32 as usize]).collect()
}
