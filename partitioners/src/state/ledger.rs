//! The record of where edges went, through which every placement passes.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use streamcut_graph::{Edge, Part, Vertex};

use super::loads::{Loads, Rank};
use super::replicas::Replicas;
use super::{PartSet, Placed};

/// From this many replicas on, a vertex remembers its lightest part.
const HUB_REPLICAS: usize = 32;

/// The replicas and loads so far, and the cap, which holds whatever a partitioner asks for.
///
/// A part is *open* while it has room. Among equally light parts the lowest number is lightest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ledger {
    replicas: Replicas,
    loads: Loads,
    /// The vertices in each part.
    members: Vec<u64>,
    /// For hubs at large k, a lower bound on the ranks of their parts.
    #[serde(skip)]
    floors: HashMap<Vertex, Rank>,
    placed: Placed,
}

impl Ledger {
    /// An empty record of `parts` parts, with no cap.
    pub fn new(parts: usize) -> Self {
        Self {
            replicas: Replicas::new(parts),
            loads: Loads::new(parts),
            members: vec![0; parts],
            floors: HashMap::default(),
            placed: Placed::default(),
        }
    }

    /// Makes room for the vertices numbered below `vertices`.
    pub fn grow(&mut self, vertices: usize) {
        self.replicas.grow(vertices);
    }

    pub(crate) fn set_cap(&mut self, cap: u64) {
        self.loads.set_cap(cap);
    }

    /// The edges placed since the last call.
    pub fn take(&mut self) -> Placed {
        let next = Placed::with_capacity(self.placed.len().min(streamcut_graph::BATCH_EDGES));
        std::mem::replace(&mut self.placed, next)
    }

    /// The number of parts.
    pub fn parts(&self) -> usize {
        self.loads.parts()
    }

    /// An upper bound on the vertex numbers so far.
    pub fn vertices(&self) -> usize {
        self.replicas.vertices()
    }

    /// The edges in `part`.
    #[inline]
    pub fn load(&self, part: Part) -> u64 {
        self.loads.get(part)
    }

    /// The vertices in `part`.
    #[inline]
    pub fn members(&self, part: Part) -> u64 {
        self.members[part.index()]
    }

    /// The loads of the lightest and the heaviest part.
    #[inline]
    pub fn load_range(&self) -> (u64, u64) {
        (self.loads.lightest().load(), self.loads.heaviest())
    }

    /// The parts that hold `vertex`.
    #[inline]
    pub fn replicas(&self, vertex: Vertex) -> PartSet<'_> {
        self.replicas.get(vertex)
    }

    /// Every vertex's parts as the bits of one word, if k is at most 64.
    #[inline]
    pub(crate) fn masks(&self) -> Option<&[u64]> {
        self.replicas.masks()
    }

    /// Starts loading the replicas of both ends of an edge that is coming.
    #[inline]
    pub fn prefetch(&self, edge: Edge) {
        self.replicas.prefetch(edge.src);
        self.replicas.prefetch(edge.dst);
    }

    /// Whether `part` has room.
    #[inline]
    pub fn is_open(&self, part: Part) -> bool {
        self.loads.open(self.loads.rank(part)).is_some()
    }

    /// The lightest part of all.
    #[inline]
    pub fn lightest(&self) -> Part {
        self.loads.lightest().part()
    }

    /// The lightest open part among `parts`.
    #[inline]
    pub fn lightest_among(&self, parts: impl IntoIterator<Item = Part>) -> Option<Part> {
        self.loads.open(self.loads.min(parts.into_iter()))
    }

    #[inline(always)]
    fn lightest_in(&self, mask: u64) -> Option<Part> {
        self.loads.open(self.loads.min_of_mask(mask))
    }

    /// Whether the ends of `edge` are known at a glance to share a part; a hint for prefetching.
    #[inline]
    pub(crate) fn seems_shared(&self, edge: Edge) -> bool {
        self.masks().is_some_and(|masks| masks[edge.src.index()] & masks[edge.dst.index()] != 0)
    }

    /// The lightest open part that holds both ends of `edge`.
    #[inline(always)]
    pub fn lightest_common(&self, edge: Edge) -> Option<Part> {
        match self.masks() {
            Some(masks) => self.lightest_in(masks[edge.src.index()] & masks[edge.dst.index()]),
            None => self.lightest_among(self.replicas(edge.src).common(self.replicas(edge.dst))),
        }
    }

    /// The lightest open part that holds `vertex`.
    #[inline(always)]
    pub fn lightest_of(&mut self, vertex: Vertex) -> Option<Part> {
        match self.masks() {
            Some(masks) => self.lightest_in(masks[vertex.index()]),
            None => self.lightest_of_wide(vertex),
        }
    }

    /// Whether an open part holds `vertex`.
    #[inline(always)]
    pub fn has_open_replica(&mut self, vertex: Vertex) -> bool {
        match self.masks() {
            Some(masks) if self.loads.are_all_open() => masks[vertex.index()] != 0,
            _ => self.lightest_of(vertex).is_some(),
        }
    }

    fn lightest_of_wide(&mut self, vertex: Vertex) -> Option<Part> {
        let parts = self.replicas.get(vertex).list;
        if parts.len() < HUB_REPLICAS {
            return self.lightest_among(self.replicas(vertex).iter());
        }
        // Loads only rise, so the next part that ties with the last answer is the new answer.
        let tied = self.floors.get(&vertex).and_then(|floor| {
            let later = &parts[parts.partition_point(|&part| part < floor.part())..];
            later.iter().map(|&part| self.loads.rank(part)).find(|rank| rank.load() == floor.load())
        });
        let lightest = tied.unwrap_or_else(|| self.loads.min(parts.iter().copied()));
        self.floors.insert(vertex, lightest);
        self.loads.open(lightest)
    }

    /// The lightest open part that holds either end of `edge`.
    #[inline]
    pub fn lightest_of_either(&mut self, edge: Edge) -> Option<Part> {
        let parts = [self.lightest_of(edge.src), self.lightest_of(edge.dst)];
        self.lightest_among(parts.into_iter().flatten())
    }

    /// The lightest open part among those that need the fewest new replicas for `edge`.
    #[inline]
    pub fn cheapest(&mut self, edge: Edge) -> Part {
        let holder = self.lightest_common(edge).or_else(|| self.lightest_of_either(edge));
        holder.unwrap_or(self.lightest())
    }

    /// Puts `edge` in `part` or, if that is full, in the cheapest open part. Gives the part used.
    #[inline(always)]
    pub fn place(&mut self, edge: Edge, part: Part) -> Part {
        let part = if self.is_open(part) { part } else { self.redirect(edge) };
        self.loads.raise(part);
        for end in edge.ends() {
            if self.replicas.insert(end, part) {
                self.replicated(end, part);
            }
        }
        self.placed.push(edge, part);
        part
    }

    /// Places `edge` in `part`, which is open and holds both ends.
    #[inline(always)]
    pub(crate) fn place_in_common(&mut self, edge: Edge, part: Part) {
        debug_assert!(self.is_open(part));
        debug_assert!(edge.ends().iter().all(|&end| self.replicas(end).contains(part)));
        self.loads.raise(part);
        self.placed.push(edge, part);
    }

    #[cold]
    fn redirect(&mut self, edge: Edge) -> Part {
        self.cheapest(edge)
    }

    #[inline]
    fn replicated(&mut self, vertex: Vertex, part: Part) {
        self.members[part.index()] += 1;
        if !self.floors.is_empty()
            && let Some(floor) = self.floors.get_mut(&vertex)
        {
            *floor = self.loads.rank(part).min(*floor);
        }
    }
}
