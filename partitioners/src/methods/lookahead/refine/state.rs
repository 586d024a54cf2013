//! Which parts hold each vertex, and how full each part is.

use streamcut_graph::{PREFETCH_DISTANCE, Part, Vertex, prefetch};

use super::super::mask::Mask;
use super::super::subgraph::{Slot, Subgraph};

/// All that judging a move needs to know of a neighbour.
#[derive(Clone, Copy)]
pub(super) struct Holders<M> {
    /// The parts that hold it. That may include one whose last edge has left, until the vertex is next
    /// visited. A leaf follows its one edge anywhere, so it counts as being in every part.
    pub all: M,
    /// The parts that few of its edges depended on when it was last visited.
    pub thin: M,
}

pub(super) struct State<'a, M> {
    pub graph: &'a Subgraph,
    pub placement: &'a mut [Part],
    pub holders: Vec<Holders<M>>,
    /// For each vertex, its pinned parts. It is empty if there are none at all.
    pinned: Vec<M>,
    /// The vertices below this number have one edge.
    leaves: usize,
    /// The edges that each part can still take.
    pub room: &'a mut [u64],
    /// The parts that can take one.
    pub open: M,
    /// The replicas that the window adds to each part.
    pub members: Vec<u64>,
}

impl<'a, M: Mask> State<'a, M> {
    pub fn new(graph: &'a Subgraph, placement: &'a mut [Part], room: &'a mut [u64]) -> Self {
        let mut holders = vec![Holders { all: M::NONE, thin: M::NONE }; graph.vertices()];
        let targets = graph.targets();
        for owner in graph.all_vertices() {
            let mut own = M::NONE;
            for (slot, target) in graph.owned(owner) {
                if let Some(later) = targets.get(slot + 4 * PREFETCH_DISTANCE) {
                    prefetch(&holders, later.index());
                }
                own |= M::of(placement[slot]);
                holders[target.index()].all |= M::of(placement[slot]);
            }
            holders[owner.index()].all |= own;
        }
        let with_pins = graph.all_vertices().filter(|_| !graph.pins.is_empty());
        let pins_of = |vertex| M::of_all(graph.pins.of(vertex).iter().copied());
        let mut state = Self {
            graph,
            placement,
            holders,
            pinned: with_pins.map(pins_of).collect(),
            leaves: graph.all_vertices().take_while(|&vertex| graph.degree(vertex) == 1).count(),
            open: M::of_all(Part::all(room.len()).filter(|part| room[part.index()] > 0)),
            members: vec![0; room.len()],
            room,
        };
        for vertex in graph.all_vertices() {
            let (pinned, is_leaf) = (state.pinned(vertex), state.is_leaf(vertex));
            let all = &mut state.holders[vertex.index()].all;
            for part in (*all & !pinned).iter() {
                state.members[part.index()] += 1;
            }
            *all = if is_leaf { M::ALL } else { *all | pinned };
        }
        state
    }

    #[inline(always)]
    pub fn parts_of(&self, vertex: Vertex) -> M {
        self.holders[vertex.index()].all
    }

    #[inline(always)]
    pub fn pinned(&self, vertex: Vertex) -> M {
        self.pinned.get(vertex.index()).copied().unwrap_or(M::NONE)
    }

    /// Whether `vertex` has one edge and is pinned nowhere, so that it costs the same in every part.
    #[inline(always)]
    pub fn is_leaf(&self, vertex: Vertex) -> bool {
        vertex.index() < self.leaves && self.pinned(vertex).is_empty()
    }

    pub fn replicas(&self) -> u64 {
        self.members.iter().sum()
    }

    /// Gives `part` so much more room, or less.
    #[inline(always)]
    pub fn add_room(&mut self, part: Part, edges: i64) {
        let room = &mut self.room[part.index()];
        *room = room.wrapping_add_signed(edges);
        self.open = if *room > 0 { self.open | M::of(part) } else { self.open & !M::of(part) };
    }

    #[inline(always)]
    pub fn roomiest(&self, parts: M) -> Option<Part> {
        let ranks = parts.iter().map(|part| self.room[part.index()] << 16 | u64::from(part.0));
        ranks.max().map(|rank| Part(rank as u16))
    }

    /// Moves an edge to a part that has room for it, and copies its `ends` there if they are not.
    #[inline(always)]
    pub fn move_edge(&mut self, slot: Slot, ends: [Vertex; 2], to: Part) {
        let from = std::mem::replace(&mut self.placement[slot], to);
        self.add_room(from, 1);
        self.add_room(to, -1);
        for end in ends {
            if self.is_leaf(end) {
                self.members[from.index()] -= 1;
                self.members[to.index()] += 1;
            } else if !self.parts_of(end).has(to) {
                self.holders[end.index()].all |= M::of(to);
                self.members[to.index()] += 1;
            }
        }
    }

    /// Takes `vertex` out of these `parts`, which have none of its edges.
    #[inline(always)]
    pub fn remove(&mut self, vertex: Vertex, parts: M) {
        self.holders[vertex.index()].all &= !parts;
        for part in parts.iter() {
            self.members[part.index()] -= 1;
        }
    }
}
