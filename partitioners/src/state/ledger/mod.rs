//! The record of where edges went, through which every placement passes.

mod placing;
mod runs;

use foldhash::HashMap;
pub(crate) use runs::{MaskTable, SHORTEST_RUN};
use streamcut_graph::{Edge, Part, Result, State, Stored, Vertex};

use super::loads::{Loads, Rank};
use super::replicas::{MAX_DENSE_PARTS, Replicas};
use super::tally::Tally;
use super::{PartSet, Placed};
use crate::machines::Machines;

/// From this many replicas on, a vertex remembers its lightest part.
const HUB_REPLICAS: usize = 32;

/// The replicas and loads so far, and the cap, which holds whatever a partitioner asks for.
///
/// A part is *open* while it has room. Among equally light parts the lowest number is lightest.
#[derive(Clone, Debug)]
pub struct Ledger {
    replicas: Replicas,
    loads: Loads,
    /// The vertices in each part.
    members: Vec<u64>,
    /// For hubs at large k, a lower bound on the ranks of their parts.
    floors: HashMap<Vertex, Rank>,
    /// If present, it stands in for `replicas` and `members`.
    tally: Option<Tally>,
    machines: Option<Machines>,
    /// Whether an edge had to go to a machine with no memory for it.
    is_overdrawn: bool,
    cut_edges: u64,
    /// If present, collects each new replica, for the other loaders.
    pub(crate) news: Option<Vec<(Vertex, Part)>>,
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
            tally: None,
            machines: None,
            is_overdrawn: false,
            cut_edges: 0,
            news: None,
            placed: Placed::default(),
        }
    }

    /// A record that keeps each part within its machine's memory, if there are `machines`.
    pub(crate) fn for_machines(parts: usize, machines: Option<&Machines>) -> Self {
        Self { machines: machines.cloned(), ..Self::new(parts) }
    }

    /// A record that cannot be asked where a vertex is, and so is as fast for any k.
    pub(crate) fn for_counting(parts: usize) -> Self {
        Self { tally: (parts > MAX_DENSE_PARTS).then(|| Tally::new(parts)), ..Self::new(parts) }
    }

    /// Makes room for the vertices numbered below `vertices`.
    pub fn grow(&mut self, vertices: usize) {
        match &mut self.tally {
            Some(tally) => tally.grow(vertices),
            None => self.replicas.grow(vertices),
        }
    }

    pub(crate) fn cap(&self) -> u64 {
        self.loads.cap()
    }

    pub(crate) fn set_cap(&mut self, cap: u64) {
        self.loads.set_cap(cap);
    }

    /// The edges placed since the last call.
    pub fn take(&mut self) -> Placed {
        let next = Placed::with_capacity(self.placed.len().min(2 * streamcut_graph::BATCH_EDGES));
        std::mem::replace(&mut self.placed, next)
    }

    /// The same, in place of what is in `buffer`, whose memory it uses for the next ones.
    #[inline]
    pub(crate) fn take_into(&mut self, buffer: &mut Placed) {
        buffer.edges.clear();
        buffer.parts.clear();
        std::mem::swap(&mut self.placed.edges, &mut buffer.edges);
        std::mem::swap(&mut self.placed.parts, &mut buffer.parts);
    }

    /// The replicas that it would have once so many `edges` are placed, at the rate so far.
    pub(crate) fn replicas_after(&self, edges: u64) -> u64 {
        let placed: u64 = Part::all(self.parts()).map(|part| self.load(part)).sum();
        let so_far = match &self.tally {
            Some(tally) => tally.entries(),
            None => self.members.iter().sum(),
        };
        match placed {
            0 => 2 * edges,
            _ => (u128::from(so_far) * u128::from(edges.max(placed)) / u128::from(placed)) as u64,
        }
    }

    /// The memory that it would take for so many `vertices`, which have so many `replicas` in all.
    pub(crate) fn bytes_for(&self, vertices: u64, replicas: u64) -> u64 {
        /// A part's load, its count of members, and what else a run keeps for each part.
        const PART_BYTES: u64 = 200;
        let bytes = match &self.tally {
            // An entry takes 4 bytes, in a list that may be half empty.
            Some(_) => 8 * replicas,
            None => self.replicas.bytes_for(vertices, replicas),
        };
        PART_BYTES * self.parts() as u64 + bytes
    }

    /// The number of parts.
    pub fn parts(&self) -> usize {
        self.loads.parts()
    }

    /// An upper bound on the vertex numbers so far.
    pub fn vertices(&self) -> usize {
        self.tally.as_ref().map_or(self.replicas.vertices(), Tally::vertices)
    }

    /// The edges in `part`.
    #[inline]
    pub fn load(&self, part: Part) -> u64 {
        self.loads.get(part)
    }

    /// The vertices in `part`.
    #[inline]
    pub(crate) fn members(&self, part: Part) -> u64 {
        self.members[part.index()]
    }

    /// The loads of the lightest and the heaviest part.
    #[inline]
    pub(crate) fn load_range(&self) -> (u64, u64) {
        (self.load(self.lightest()), self.loads.heaviest())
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
    pub(crate) fn prefetch(&self, edge: Edge) {
        self.replicas.prefetch(edge.src);
        self.replicas.prefetch(edge.dst);
    }

    /// How many of the two ends of `edge` are in `part`.
    #[inline]
    pub(crate) fn ends_in(&self, edge: Edge, part: Part) -> u8 {
        u8::from(self.replicas(edge.src).contains(part))
            + u8::from(self.replicas(edge.dst).contains(part))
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
    pub(crate) fn lightest_among(&self, parts: impl IntoIterator<Item = Part>) -> Option<Part> {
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
    pub(crate) fn lightest_common(&self, edge: Edge) -> Option<Part> {
        match self.masks() {
            Some(masks) => self.lightest_in(masks[edge.src.index()] & masks[edge.dst.index()]),
            None => self.lightest_among(self.replicas(edge.src).common(self.replicas(edge.dst))),
        }
    }

    /// The lightest open part that holds `vertex`.
    #[inline(always)]
    pub(crate) fn lightest_of(&mut self, vertex: Vertex) -> Option<Part> {
        match self.masks() {
            Some(masks) => self.lightest_in(masks[vertex.index()]),
            None => self.lightest_of_wide(vertex),
        }
    }

    /// Whether an open part holds `vertex`.
    #[inline(always)]
    pub(crate) fn has_open_replica(&mut self, vertex: Vertex) -> bool {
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
    pub(crate) fn lightest_of_either(&mut self, edge: Edge) -> Option<Part> {
        let parts = [self.lightest_of(edge.src), self.lightest_of(edge.dst)];
        self.lightest_among(parts.into_iter().flatten())
    }

    /// The lightest open part among those that need the fewest new replicas for `edge`.
    #[inline]
    pub(crate) fn cheapest(&mut self, edge: Edge) -> Part {
        let holder = self.lightest_common(edge).or_else(|| self.lightest_of_either(edge));
        holder.unwrap_or(self.lightest())
    }
}

impl Stored for Ledger {
    fn save(&self) -> State {
        let memory = self.machines.iter().flat_map(|machines| &machines.each).map(|one| one.memory);
        State::new(1)
            .with_piece("replicas", self.replicas.save())
            .with_piece("loads", self.loads.save())
            .with_array("members", &self.members)
            .with_piece("tally", self.tally.as_ref().map(Tally::save))
            .with_each("memory of machines", memory)
            .with("is overdrawn", self.is_overdrawn)
            .with("cut edges", self.cut_edges)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.replicas.restore(saved.piece("replicas")?)?;
        self.loads.restore(saved.piece("loads")?)?;
        self.members = saved.array("members")?;
        if let Some(tally) = &mut self.tally {
            tally.restore(saved.piece("tally")?)?;
        }
        self.limit_machines(&saved.array("memory of machines")?);
        self.is_overdrawn = saved.get("is overdrawn")?;
        self.cut_edges = saved.get("cut edges")?;
        Ok(())
    }
}
