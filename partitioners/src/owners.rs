//! From an edge placement to each vertex's replicas and its owner among them.

use streamcut_graph::shard::Peers;
use streamcut_graph::{Part, Result, Vertex};

use crate::Placed;
use crate::sharded::Replica;
use crate::state::{Incidence, Loads};

/// Counts each vertex's edges in each part, at 24 bytes a vertex and 8 a replica past the second.
#[derive(Default)]
pub struct Owners(Incidence<u32>);

impl Owners {
    /// Counts edges among so many `vertices`.
    pub fn add(&mut self, placed: &Placed, vertices: usize) {
        self.0.grow(vertices);
        for (edge, part) in placed.iter() {
            for end in edge.ends() {
                self.0.raise(end, part);
            }
        }
    }

    /// Counts, on the home of each end of one turn's `placed` edges, that it has an edge in that part.
    /// This home has [added](Self::add) its vertices.
    pub fn add_at_homes(&mut self, peers: &mut Peers, placed: &Placed) -> Result<()> {
        for replica in
            Replica::tell_homes(peers, &placed.edges, &placed.parts)?.into_iter().flatten()
        {
            self.0.raise(Vertex(peers.homes().index(replica.vertex) as u32), replica.part());
        }
        Ok(())
    }

    /// The parts that hold `vertex`, in rising order, each with its edges there.
    pub fn edges_by_part(&self, vertex: Vertex) -> &[(Part, u32)] {
        self.0.of(vertex)
    }

    /// The parts that hold `vertex`, in rising order.
    pub fn replicas(&self, vertex: Vertex) -> impl Iterator<Item = Part> {
        self.0.parts(vertex)
    }

    /// For each of so many `vertices`, the part with most of its edges.
    ///
    /// A tie, or a vertex with no edge, goes to the part that owns the fewest so far.
    pub fn choose(&mut self, vertices: usize, parts: usize) -> Vec<Part> {
        self.0.grow(vertices);
        let mut choice = OwnerChoice::new(parts);
        (0..vertices as u32).map(|vertex| choice.next(self.0.of(Vertex(vertex)))).collect()
    }
}

/// Gives one vertex after another its owner.
pub struct OwnerChoice {
    sizes: Loads,
}

impl OwnerChoice {
    /// Starts with so many `parts` that own nothing.
    pub fn new(parts: usize) -> Self {
        Self { sizes: Loads::new(parts) }
    }

    /// Starts with parts that own so many vertices as their `sizes` say.
    pub fn after(sizes: &[u64]) -> Self {
        Self { sizes: Loads::with(sizes.iter().copied().map(Some), u64::MAX) }
    }

    /// The owner of a vertex that has so many edges in some parts, by the rule of [`Owners::choose`].
    pub fn next(&mut self, edges_by_part: &[(Part, u32)]) -> Part {
        let ranked = edges_by_part.iter().map(|&(part, edges)| (!edges, self.sizes.rank(part)));
        let owner = ranked.min().map_or(self.sizes.lightest(), |best| best.1).part();
        self.sizes.raise(owner);
        owner
    }
}

/// `owners`, and then for each of so many `isolated` vertices the part that owns the fewest.
pub fn with_isolated(owners: &[Part], parts: usize, isolated: u64) -> impl Iterator<Item = Part> {
    let mut sizes = Loads::new(parts);
    for &part in owners {
        sizes.raise(part);
    }
    owners.iter().copied().chain((0..isolated).map(move |_| {
        let part = sizes.lightest().part();
        sizes.raise(part);
        part
    }))
}

/// The `sizes` of the parts, once so many `fillers` have each gone to the smallest.
pub(crate) fn with_fillers(mut sizes: Vec<u64>, fillers: u64) -> Vec<u64> {
    let needed = |level: u64| {
        sizes.iter().map(|&size| level.saturating_sub(size)).fold(0, u64::saturating_add)
    };
    // The highest level to which they can fill all parts, bit by bit.
    let mut level = 0;
    for bit in (0..u64::BITS).rev() {
        if needed(level | 1 << bit) <= fillers {
            level |= 1 << bit;
        }
    }
    let mut left = fillers - needed(level);
    for size in sizes.iter_mut().filter(|size| **size <= level) {
        *size = level + u64::from(left > 0);
        left = left.saturating_sub(1);
    }
    sizes
}
