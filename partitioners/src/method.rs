//! What a partitioner is, and how it describes itself to the registry.

use std::sync::Arc;

use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::{DEFAULT_MEMORY, Demand, Sizes};
use streamcut_graph::spec::{Parameter, Settings};
use streamcut_graph::spill::Scratch;
use streamcut_graph::{Edge, Error, MAX_PARTS, Part, Result};

use crate::{Imbalance, Ledger, Machines, Stored};

/// Decides which part each edge goes to.
///
/// It places each edge exactly once, with [`Ledger::place`], at once or later. Its decisions must
/// not depend on where the stream is cut into batches.
pub trait Partitioner: Send {
    /// Takes the next edges of the stream.
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()>;

    /// Marks the end of a pass that is not the last; the same stream then starts again.
    fn end_pass(&mut self, _ledger: &mut Ledger) -> Result<()> {
        Ok(())
    }

    /// Places some of the edges that it holds back, and says whether any are left.
    ///
    /// It is called until none are, so that a large buffer leaves in pieces.
    fn drain(&mut self, _ledger: &mut Ledger) -> Result<bool> {
        Ok(false)
    }

    /// Notes that a placed edge has been deleted, and has left the ledger.
    ///
    /// It is called only if the method's plan says that it serves deletions.
    fn forget(&mut self, _edge: Edge) {}

    /// The most edges that it has had in memory at once.
    fn max_held(&self) -> u64 {
        0
    }

    /// The times that it has read the edges back from its own spill files.
    fn own_passes(&self) -> u32 {
        0
    }

    /// All that changes as it runs, if it can be resumed from that. Otherwise it starts again.
    fn state(&mut self) -> Option<Vec<&mut dyn Stored>> {
        None
    }

    /// For a vertex partitioner that has been drained, the part of each vertex.
    fn owners(&self) -> Option<&[Part]> {
        None
    }
}

/// What a partitioner is built for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The number of parts, k.
    pub parts: usize,
    /// The cap.
    pub imbalance: Imbalance,
    /// The seed of any hashing or random choice.
    pub seed: u64,
    /// The size of the graph; it has what the method's [`Demand`] asks for.
    pub sizes: Sizes,
    /// The ids of the vertices so far.
    pub names: SharedNames,
    /// Whether the input is adjacency lists: ids from 1, and edges by their rising later end.
    pub is_adjacency: bool,
    /// Unequal machines, whose memory replaces the cap.
    pub machines: Option<Arc<Machines>>,
    /// Where spill files go.
    pub scratch: Scratch,
    /// Whether the input is one that ends and could be read again, unlike a pipe.
    pub is_repeatable: bool,
    /// Whether the stream may never end, so that its size cannot be waited for.
    pub is_live: bool,
    /// The window, in edges, of a method that would otherwise size its own.
    pub preferred_window: Option<u64>,
    /// The budget of the whole process, in bytes.
    pub memory: u64,
    /// Whether the user set that budget, so that it also limits a window that the user set.
    pub is_memory_stated: bool,
    /// Whether the reader takes its share of that budget, to drop repeats.
    pub drops_repeats: bool,
    /// What the job after the partitioner takes of that budget for each vertex.
    pub job_bytes_per_vertex: u64,
    /// The threads that it may use, which never change a result.
    pub threads: usize,
    /// Whether the records have weights, to be handed on with the edges.
    pub has_weights: bool,
    /// If the records have signs, how a delete finds its edge.
    pub deletions: Option<EdgeIdentity>,
}

/// Which records of a stream with deletions are the same edge.
#[derive(Clone, Copy, Debug)]
pub struct EdgeIdentity {
    /// Whether an edge and its reverse differ.
    pub is_directed: bool,
    /// Whether a loop, or an insert of an edge that is present, is dropped.
    pub is_simple: bool,
}

impl Setup {
    /// The defaults, for a stream of unknown size.
    pub fn new(parts: usize) -> Self {
        Self {
            parts,
            imbalance: Imbalance::default(),
            seed: 0,
            sizes: Sizes::default(),
            names: SharedNames::default(),
            is_adjacency: false,
            machines: None,
            scratch: Scratch::default(),
            is_repeatable: false,
            is_live: false,
            preferred_window: None,
            memory: DEFAULT_MEMORY,
            is_memory_stated: false,
            drops_repeats: false,
            job_bytes_per_vertex: 0,
            threads: 1,
            has_weights: false,
            deletions: None,
        }
    }

    /// Refuses a number of parts that no method can serve.
    pub fn check(&self) -> Result<()> {
        if !(1..=MAX_PARTS).contains(&self.parts) {
            return Err(Error::usage(format!("the number of parts must be from 1 to {MAX_PARTS}")));
        }
        Ok(())
    }

    /// The most that a part may have of so many `items`, if there is a cap.
    pub(crate) fn cap(&self, items: u64) -> Option<u64> {
        self.imbalance.cap(items, self.parts).filter(|_| self.machines.is_none())
    }

    /// n, for a method that demands it.
    pub(crate) fn vertices(&self) -> u64 {
        self.sizes.vertices.expect("the placer checks the method's demand")
    }

    /// m, for a method that demands it. A live stream of unknown size counts as a million edges.
    pub(crate) fn edges(&self) -> u64 {
        self.sizes.edges.unwrap_or(1_000_000)
    }
}

/// The families of methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The part follows from the ids, and there is no cap.
    Hashing,
    /// Each edge is placed as it arrives.
    Streaming,
    /// Some edges wait.
    Buffered,
    /// The stream is read several times.
    MultiPass,
    /// The whole graph is held.
    InMemory,
    /// Vertices are placed, and a cut edge goes to the parts of both its ends.
    Vertex,
}

/// A partitioner's entry in the registry.
#[derive(Debug)]
pub struct Method {
    /// Its name in a spec.
    pub name: &'static str,
    /// Its family.
    pub kind: Kind,
    /// One line for the user.
    pub about: &'static str,
    /// Its settings.
    pub parameters: &'static [Parameter],
    pub(crate) plan: fn(&Settings) -> Result<Plan>,
}

type Build = Box<dyn Fn(&Setup) -> Result<Box<dyn Partitioner>> + Send + Sync>;

/// A method with its settings checked, waiting for the size of the graph.
pub(crate) struct Plan {
    pub demand: Demand,
    pub passes: u32,
    /// Whether it asks the ledger where a vertex is.
    pub reads_replicas: bool,
    pub places_vertices: bool,
    /// Whether it copes with loads that fall and replicas that go.
    pub serves_deletions: bool,
    /// Whether it plans ahead from the parts' true loads. One of several loaders has only a quota.
    pub needs_true_loads: bool,
    /// Refuses a number of parts that it cannot serve.
    pub check_parts: fn(usize) -> Result<()>,
    pub build: Build,
}

impl Plan {
    pub fn new<P: Partitioner + 'static>(
        demand: Demand,
        build: impl Fn(&Setup) -> Result<P> + Send + Sync + 'static,
    ) -> Result<Self> {
        Ok(Self {
            demand,
            passes: 1,
            reads_replicas: true,
            places_vertices: false,
            serves_deletions: false,
            needs_true_loads: false,
            check_parts: |_| Ok(()),
            build: Box::new(move |setup| Ok(Box::new(build(setup)?))),
        })
    }

    pub fn with_passes(self, passes: u32) -> Self {
        Self { passes, demand: if passes > 1 { Demand::Replay } else { self.demand }, ..self }
    }

    pub fn without_replicas(self) -> Self {
        Self { reads_replicas: false, ..self }
    }

    pub fn serving_deletions(self) -> Self {
        Self { serves_deletions: true, ..self }
    }

    pub fn needing_true_loads(self) -> Self {
        Self { needs_true_loads: true, ..self }
    }

    pub fn placing_vertices(self) -> Self {
        Self { places_vertices: true, ..self }
    }
}
