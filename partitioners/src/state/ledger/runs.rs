//! Placing a whole run of edges at once, for up to 64 parts and no machines.
//!
//! The loads are then brought up to date once a run, and not once an edge.

use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Vertex, prefetch};

use super::Ledger;

/// A run must have so many edges to repay the look at every part.
pub(crate) const SHORTEST_RUN: usize = 128;

/// The replicas of a ledger, as one word a vertex.
pub(crate) struct MaskTable<'a> {
    masks: &'a mut [u64],
    members: &'a mut [u64],
    news: Option<&'a mut Vec<(Vertex, Part)>>,
}

impl MaskTable<'_> {
    /// The parts of each end of `edge`.
    #[inline(always)]
    pub fn of(&self, edge: Edge) -> [u64; 2] {
        [self.masks[edge.src.index()], self.masks[edge.dst.index()]]
    }

    #[inline(always)]
    pub fn prefetch(&self, edge: Edge) {
        prefetch(self.masks, edge.src.index());
        prefetch(self.masks, edge.dst.index());
    }

    /// Copies both ends of `edge` to `part`, if they are not there.
    #[inline(always)]
    pub fn enter(&mut self, edge: Edge, part: Part) {
        for end in edge.ends() {
            let (mask, bit) = (&mut self.masks[end.index()], 1 << (part.0 % 64));
            let is_new = *mask & bit == 0;
            *mask |= bit;
            self.members[part.index()] += u64::from(is_new);
            if let Some(news) = &mut self.news
                && is_new
            {
                news.push((end, part));
            }
        }
    }
}

impl Ledger {
    /// Whether [`place_run`](Self::place_run) can be used.
    pub(crate) fn takes_runs(&self) -> bool {
        self.masks().is_some() && self.machines.is_none()
    }

    /// Places `edges`. `choose` must fill in the part of each within the cap, and enter it in the table.
    #[inline(always)]
    pub(crate) fn place_run(
        &mut self,
        edges: &[Edge],
        choose: impl FnOnce(MaskTable, &mut [Part]),
    ) {
        let first = self.placed.len();
        self.placed.edges.extend_from_slice(edges);
        self.placed.parts.resize(first + edges.len(), Part(0));
        let masks = self.replicas.masks_mut().expect("the ledger takes runs");
        let table = MaskTable { masks, members: &mut self.members, news: self.news.as_mut() };
        choose(table, &mut self.placed.parts[first..]);
        self.loads.raise_by(&count_parts(&self.placed.parts[first..]));
    }

    /// Places each of `edges` in its one of `parts` or, if that is full, in the cheapest open part.
    pub fn place_all(&mut self, edges: &[Edge], parts: &[Part]) {
        let parts = &parts[..edges.len()];
        let ahead = |index: usize| edges[(index + 2 * PREFETCH_DISTANCE).min(edges.len() - 1)];
        if edges.len() >= SHORTEST_RUN && self.takes_runs() && self.has_room_for(parts) {
            return self.place_run(edges, |mut table, chosen| {
                chosen.copy_from_slice(parts);
                for (index, (&edge, &part)) in edges.iter().zip(parts).enumerate() {
                    table.prefetch(ahead(index));
                    table.enter(edge, part);
                }
            });
        }
        for (index, (&edge, &part)) in edges.iter().zip(parts).enumerate() {
            self.prefetch(ahead(index));
            self.place(edge, part);
        }
    }

    fn has_room_for(&self, parts: &[Part]) -> bool {
        let fits =
            |part: Part, count: u64| self.is_open(part) && self.load(part) + count <= self.cap();
        let mut counted = Part::all(self.parts()).zip(count_parts(parts));
        counted.all(|(part, count)| count == 0 || fits(part, count))
    }
}

/// How often each of 64 parts is among `parts`.
fn count_parts(parts: &[Part]) -> [u64; 64] {
    // With one count a part, each edge of a streak would wait for the one before.
    let mut counts = [[0u64; 64]; 4];
    let (fours, rest) = parts.as_chunks::<4>();
    for four in fours {
        for (counts, part) in counts.iter_mut().zip(four) {
            counts[part.index() % 64] += 1;
        }
    }
    for part in rest {
        counts[0][part.index() % 64] += 1;
    }
    std::array::from_fn(|part| counts.iter().map(|counts| counts[part]).sum())
}
