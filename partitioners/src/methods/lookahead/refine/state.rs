//! Which parts hold each vertex, and with how many edges, for up to 64·W parts.

use streamcut_graph::{Part, Vertex};

use crate::expansion::Graph;

/// Added to the count of a replica that edges outside the window keep alive.
const PINNED: u32 = 1 << 31;
const FEW: u32 = 8;

/// A set of up to 64·W parts.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bits<const W: usize>([u64; W]);

impl<const W: usize> Bits<W> {
    pub const EMPTY: Self = Self([0; W]);

    #[inline(always)]
    pub fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        let mut words = self.0;
        for (word, other) in words.iter_mut().zip(other.0) {
            *word = combine(*word, other);
        }
        Self(words)
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        self.zip(other, |left, right| left & right)
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        self.zip(other, |left, right| left & !right)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn has(self, part: u32) -> bool {
        self.0[part as usize / 64 % W] >> (part % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn with(mut self, part: u32, is_in: bool) -> Self {
        let word = &mut self.0[part as usize / 64 % W];
        *word = *word & !(1 << (part % 64)) | u64::from(is_in) << (part % 64);
        self
    }

    /// How many members are below `part`.
    #[inline(always)]
    fn rank(self, part: u32) -> usize {
        let word = part as usize / 64 % W;
        let whole: u32 = self.0[..word].iter().map(|word| word.count_ones()).sum();
        (whole + (self.0[word] & ((1 << (part % 64)) - 1)).count_ones()) as usize
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn iter(mut self) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let at = self.0.iter().position(|&word| word != 0)?;
            let part = 64 * at as u32 + self.0[at].trailing_zeros();
            self.0[at] &= self.0[at] - 1;
            Some(part)
        })
    }
}

/// All that judging a move needs to know of a neighbour.
#[derive(Clone, Copy)]
pub(super) struct Holders<const W: usize> {
    pub all: Bits<W>,
    /// The parts that hold it for a single edge.
    pub single: Bits<W>,
    /// The parts that hold it for so few edges that they may all leave in time.
    pub few: Bits<W>,
}

pub(super) struct State<const W: usize> {
    pub holders: Vec<Holders<W>>,
    /// Where each vertex's counts start. They are in the order of its parts.
    starts: Vec<u32>,
    counts: Vec<u32>,
    /// The edges that each part can still take.
    pub room: Vec<u64>,
    /// The parts that can take one.
    pub open: Bits<W>,
    /// Those that the window's edges add to the pinned ones.
    pub replicas: u64,
}

impl<const W: usize> State<W> {
    pub fn new<'a>(graph: &Graph, pinned: impl Fn(Vertex) -> &'a [Part], room: Vec<u64>) -> Self {
        let open =
            (0..).zip(&room).fold(Bits::EMPTY, |open, (part, &room)| open.with(part, room > 0));
        let (vertices, parts) = (graph.vertices(), room.len());
        let mut state = Self {
            holders: Vec::with_capacity(vertices),
            starts: Vec::with_capacity(vertices),
            counts: Vec::new(),
            room,
            open,
            replicas: 0,
        };
        let mut counts = [0; 256];
        for vertex in (0..vertices as u32).map(Vertex) {
            let (mut all, mut single, mut few) = (Bits::EMPTY, Bits::EMPTY, Bits::EMPTY);
            let arcs = graph.of(vertex).iter().map(|arc| (arc.part, 1));
            for (part, count) in
                arcs.chain(pinned(vertex).iter().map(|part| (part.0.into(), PINNED)))
            {
                counts[part as usize % 256] += count;
                all = all.with(part, true);
            }
            let start = state.counts.len();
            for part in all.iter() {
                let count = std::mem::take(&mut counts[part as usize % 256]);
                single = single.with(part, count == 1);
                few = few.with(part, count <= FEW);
                state.replicas += u64::from(count < PINNED);
                state.counts.push(count);
            }
            state
                .counts
                .resize(start + parts.min(graph.of(vertex).len() + pinned(vertex).len()), 0);
            state.starts.push(start as u32);
            state.holders.push(Holders { all, single, few });
        }
        state
    }

    /// Each part of `vertex` with its count, which is huge if the replica is pinned.
    #[inline(always)]
    pub fn counts(&self, vertex: Vertex) -> impl Iterator<Item = (u32, u32)> {
        let counts = &self.counts[self.starts[vertex.index()] as usize..];
        self.holders[vertex.index()].all.iter().zip(counts.iter().copied())
    }

    #[inline(always)]
    pub fn count(&self, vertex: Vertex, part: u32) -> u32 {
        let all = self.holders[vertex.index()].all;
        if all.has(part) {
            self.counts[self.starts[vertex.index()] as usize + all.rank(part)]
        } else {
            0
        }
    }

    /// Moves one of the edges of `vertex` from a part to another.
    #[inline(always)]
    pub fn shift(&mut self, vertex: Vertex, from: u32, to: u32) {
        let Holders { all, single, few } = &mut self.holders[vertex.index()];
        let counts = &mut self.counts[self.starts[vertex.index()] as usize..];
        let at = all.rank(from);
        counts[at] -= 1;
        *single = single.with(from, counts[at] == 1);
        *few = few.with(from, (1..=FEW).contains(&counts[at]));
        if counts[at] == 0 {
            for later in at + 1..all.len() {
                counts[later - 1] = counts[later];
            }
            *all = all.with(from, false);
            self.replicas -= 1;
        }
        let at = all.rank(to);
        if !all.has(to) {
            for later in (at..all.len()).rev() {
                counts[later + 1] = counts[later];
            }
            counts[at] = 0;
            *all = all.with(to, true);
            self.replicas += 1;
        }
        counts[at] += 1;
        *single = single.with(to, counts[at] == 1);
        *few = few.with(to, counts[at] <= FEW);
    }

    /// Gives `part` so much more room, or less.
    #[inline(always)]
    pub fn add_room(&mut self, part: u32, edges: i64) {
        let room = &mut self.room[part as usize];
        *room = room.wrapping_add_signed(edges);
        self.open = self.open.with(part, *room > 0);
    }
}
