//! The edges of one window, which are solved together, laid out for placing and moving them.
//!
//! The vertices are numbered anew, by rising degree. The state of the hubs, which most edges look
//! up, then lies close together in the cache. Each edge is listed at its end with the lower number,
//! its *owner*, and its position among all those lists is its [`Slot`]. A placement is one part for
//! each slot, so several placements can share one subgraph.
//!
//! It takes at most 16 bytes an edge and 12 a vertex, and the edges need not be kept beside it.

mod build;
mod numbering;
mod pins;
mod stream_order;

use std::ops::Range;

pub(super) use build::hub_limits;
pub(super) use numbering::{Numbering, class_of};
pub(super) use pins::Pins;
pub(super) use stream_order::StreamOrder;
use streamcut_graph::{Part, Vertex, prefetch};

/// The position of an edge among the lists of all the owners.
pub(super) type Slot = usize;

/// An edge, as the end that does not own it sees it.
#[derive(Clone, Copy)]
pub(super) struct Incoming(u64);

impl Incoming {
    #[inline(always)]
    fn new(owner: Vertex, slot: Slot) -> Self {
        Self((slot as u64) << 32 | u64::from(owner.0))
    }

    #[inline(always)]
    pub fn owner(self) -> Vertex {
        Vertex(self.0 as u32)
    }

    #[inline(always)]
    pub fn slot(self) -> Slot {
        (self.0 >> 32) as usize
    }
}

/// Where the two lists of a vertex start.
#[derive(Clone, Copy, Default)]
struct Starts {
    owned: u32,
    incoming: u32,
}

pub(super) struct Subgraph {
    /// For each vertex, and one more for the end. The incoming edges of hubs are counted, too.
    starts: Vec<Starts>,
    /// For each slot, the end that is not the owner. A loop is both owned and incoming.
    targets: Vec<Vertex>,
    incoming: Vec<Incoming>,
    /// The vertices from this number on are *hubs*, which do not list their incoming edges. They are
    /// so few that it would cost little if each were in every part, and they have much of the edges.
    first_hub: usize,
    /// Each vertex's number in the stream.
    originals: Vec<Vertex>,
    /// The owner of each edge, in the order of the stream.
    owners: Vec<stream_order::Owner>,
    pub pins: Pins,
}

impl Subgraph {
    pub fn vertices(&self) -> usize {
        self.originals.len()
    }

    pub fn edges(&self) -> usize {
        self.targets.len()
    }

    /// Every vertex, by rising degree.
    pub fn all_vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + Clone + use<> {
        (0..self.vertices() as u32).map(Vertex)
    }

    /// The number that `vertex` has in the stream.
    #[inline(always)]
    pub fn original(&self, vertex: Vertex) -> Vertex {
        self.originals[vertex.index()]
    }

    pub fn first_hub(&self) -> usize {
        self.first_hub
    }

    #[inline(always)]
    pub fn is_hub(&self, vertex: Vertex) -> bool {
        vertex.index() >= self.first_hub
    }

    /// The ends of edges that `vertex` is, so that a loop counts twice.
    #[inline(always)]
    pub fn degree(&self, vertex: Vertex) -> u32 {
        let (start, end) = (self.starts[vertex.index()], self.starts[vertex.index() + 1]);
        (end.owned - start.owned) + (end.incoming - start.incoming)
    }

    /// The slots of the edges that `vertex` owns.
    #[inline(always)]
    pub fn slots(&self, vertex: Vertex) -> Range<Slot> {
        self.starts[vertex.index()].owned as usize..self.starts[vertex.index() + 1].owned as usize
    }

    /// For each slot, the end that does not own it.
    #[inline(always)]
    pub fn targets(&self) -> &[Vertex] {
        &self.targets
    }

    /// The edges that `vertex` owns, each with its other end.
    #[inline(always)]
    pub fn owned(&self, vertex: Vertex) -> impl Iterator<Item = (Slot, Vertex)> {
        self.slots(vertex).zip(self.targets[self.slots(vertex)].iter().copied())
    }

    /// The edges of `vertex` that their other end owns. It is empty for a hub.
    #[inline(always)]
    pub fn incoming(&self, vertex: Vertex) -> &[Incoming] {
        let (start, end) = (self.starts[vertex.index()], self.starts[vertex.index() + 1]);
        self.incoming.get(start.incoming as usize..end.incoming as usize).unwrap_or_default()
    }

    /// The lists of all the vertices that have one, end to end, and where that of `vertex` starts.
    #[inline(always)]
    pub fn all_incoming_from(&self, vertex: Vertex) -> (&[Incoming], usize) {
        (&self.incoming, self.starts[vertex.index()].incoming as usize)
    }

    /// Starts to load where the lists of `vertex` are.
    #[inline(always)]
    pub fn prefetch_starts(&self, vertex: Vertex) {
        prefetch(&self.starts, vertex.index());
    }

    /// Starts to load the edges that `vertex` owns.
    #[inline(always)]
    pub fn prefetch_owned(&self, vertex: Vertex) {
        prefetch_list(&self.targets[self.slots(vertex)]);
    }

    /// Starts to load the other edges of `vertex`.
    #[inline(always)]
    pub fn prefetch_incoming(&self, vertex: Vertex) {
        prefetch_list(self.incoming(vertex));
    }

    /// Visits each edge with its slot, its owner and its other end.
    #[inline(always)]
    pub fn visit_edges(&self, mut visit: impl FnMut(Slot, Vertex, Vertex)) {
        for owner in self.all_vertices() {
            for (slot, target) in self.owned(owner) {
                visit(slot, owner, target);
            }
        }
    }

    /// The placement that gives each edge the part of its owner.
    pub fn by_owner(&self, part_of: impl Fn(Vertex) -> Part) -> Vec<Part> {
        let mut placement = Vec::with_capacity(self.edges());
        for owner in self.all_vertices() {
            placement.resize(self.slots(owner).end, part_of(owner));
        }
        placement
    }
}

/// Starts to load the start of a list. The processor notices by itself that a longer one is being read.
#[inline(always)]
fn prefetch_list<T>(list: &[T]) {
    const CACHE_LINE: usize = 64;
    const MOST_LINES: usize = 12;
    let each = CACHE_LINE / size_of::<T>();
    if let Some(last) = list.len().min(MOST_LINES * each).checked_sub(1) {
        for index in (0..last).step_by(each).chain([last]) {
            prefetch(list, index);
        }
    }
}
