//! What a partitioner is built for: the parts, the stream, and the memory.

use std::num::NonZeroU64;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::Sizes;
use streamcut_graph::spill::Scratch;
use streamcut_graph::{Budget, Error, MAX_PARTS, Result};

use crate::VertexFacts;
use crate::balance::Imbalance;
use crate::machines::Machines;

/// A live stream of unknown size counts as this many edges, for a method that wants a size.
const ASSUMED_EDGES: u64 = 1_000_000;

/// What a partitioner is built for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The number of parts, k.
    pub parts: usize,
    /// The cap.
    pub imbalance: Imbalance,
    /// Unequal machines, whose memory replaces the cap.
    pub machines: Option<Arc<Machines>>,
    /// The seed of any hashing or random choice.
    pub seed: u64,
    /// What is known of the edges before the first one comes.
    pub stream: StreamFacts,
    /// What it may use of the machine.
    pub resources: Resources,
}

/// What is known of a stream beforehand.
#[derive(Clone, Debug, Default)]
pub struct StreamFacts {
    /// The size of the graph, as far as the method needs it.
    pub sizes: Sizes,
    /// The ids of the vertices so far.
    pub names: SharedNames,
    /// Whether the input is adjacency lists: ids from 1, and edges by their rising later end.
    pub is_adjacency: bool,
    /// Whether the input is one that ends and could be read again, unlike a pipe.
    pub is_repeatable: bool,
    /// Whether results are wanted as the stream goes, so that its end cannot be waited for.
    pub is_live: bool,
    /// The window, in edges, of a method that would otherwise size its own.
    pub preferred_window: Option<u64>,
    /// Whether the records have weights, to be handed on with the edges.
    pub has_weights: bool,
    /// Whether a vertex partitioner's cut goes by the records' weights.
    pub weighs_cut: bool,
    /// For a method that reads them, the facts about the vertices. The reader sets them once the stream has ended.
    pub vertex_facts: Arc<OnceLock<VertexFacts>>,
    /// Whether the edges must leave by their windows of event time, although the method places them
    /// in another order.
    pub sorts_by_window: bool,
    /// If edges can leave the graph, by which rules.
    pub changes: Option<ChangeRules>,
}

/// How the edges of a stream come and go. Its batches have [their own ids](streamcut_graph::OwnIds).
#[derive(Clone, Copy, Debug, Default)]
pub struct ChangeRules {
    /// Whether each record has a sign, which says whether it inserts or deletes.
    pub has_signs: bool,
    /// When an edge leaves by itself.
    pub expiry: Option<Expiry>,
    /// Whether an edge and its reverse differ.
    pub is_directed: bool,
    /// Whether a loop, or an insert of an edge that is present, is dropped.
    pub is_simple: bool,
    /// Whether a job is told of each window's changes. Otherwise only the edges that remain in the end are wanted.
    pub is_followed: bool,
}

/// How long an edge stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expiry {
    /// Until so many more records have come.
    Records(NonZeroU64),
    /// Until the latest timestamp is so much past its own.
    EventTime(Duration),
    /// For so long after it has arrived.
    WallClock(Duration),
}

/// The memory, the disk and the threads.
#[derive(Clone, Debug)]
pub struct Resources {
    /// The memory of the whole process.
    pub budget: Budget,
    /// What the stages after the partitioner take of that for each vertex.
    pub later_bytes_per_vertex: u64,
    /// What they take besides for each replica.
    pub later_bytes_per_replica: u64,
    /// Whether checkpoints are kept, each of which takes a copy of the state.
    pub keeps_checkpoints: bool,
    /// Where spill files go.
    pub scratch: Scratch,
    /// The threads that it may use, which never change a result.
    pub threads: usize,
}

impl Default for Resources {
    fn default() -> Self {
        let (budget, scratch) = (Budget::default(), Scratch::default());
        Self {
            budget,
            later_bytes_per_vertex: 0,
            later_bytes_per_replica: 0,
            keeps_checkpoints: false,
            scratch,
            threads: 1,
        }
    }
}

impl Setup {
    /// The defaults, for a stream of unknown size.
    pub fn new(parts: usize) -> Self {
        Self {
            parts,
            imbalance: Imbalance::default(),
            machines: None,
            seed: 0,
            stream: StreamFacts::default(),
            resources: Resources::default(),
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

    /// n, for a method that needs it.
    pub(crate) fn vertices(&self) -> u64 {
        self.stream.sizes.vertices.expect("the placer checks the method's needs")
    }

    /// m, for a method that needs it.
    pub(crate) fn edges(&self) -> u64 {
        self.stream.sizes.edges.unwrap_or(ASSUMED_EDGES)
    }
}
