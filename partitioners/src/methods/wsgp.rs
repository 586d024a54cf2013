//! WSGP, window-based streaming graph partitioning.
//!
//! It is the greedy rule, except that a *dilemma*, an edge whose ends are placed but share no
//! part, waits in a first-in, first-out window. When it leaves and is still a dilemma, each part
//! of one end is ranked by how many of the other end's neighbours in the window it holds. The best
//! parts of either end then compete on rank plus HDRF's balance term. Ties go to the lighter part,
//! then the lower. Full parts count as absent, and a repeated edge counts each time.
//!
//! Ranking all neighbours is quadratic around a hub, so an end with more than `sample` of them is
//! ranked on the oldest `sample`, scaled up. It holds 17 bytes an edge of the window, 16 a
//! vertex, and up to 128 more for a vertex that is in the window.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::mem::take;

use streamcut_graph::spec::Parameter;
use streamcut_graph::{BATCH_EDGES, Edge, PREFETCH_DISTANCE, Part, Result, State, Vertex};

use super::hdrf;
use crate::method::Recipe;
use crate::state::Queues;
use crate::window::WindowSize;
use crate::{GraphSize, Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "wsgp",
    kind: Kind::Buffered,
    about: "greedy, but holds back edges whose ends share no part",
    parameters: &[
        Parameter::new("window", "15%", "the edges held back: a number or a share"),
        hdrf::LAMBDA,
        Parameter::new("sample", "45", "the most neighbours of a vertex that are ranked"),
    ],
    recipe: |settings| {
        let window: WindowSize = settings.get("window")?;
        let lambda = settings.number("lambda", 0.0..=1e6)?;
        let sample = settings.number("sample", 1..=u32::MAX as usize)?;
        Recipe::new(window.needs(), move |setup| {
            let capacity = window.edges(setup) as usize;
            Ok(Wsgp { capacity, lambda, sample, ranks: vec![0; setup.parts], ..Wsgp::default() })
        })
    },
};

/// Edges whose state is prefetched together.
const GROUP: usize = 32;

#[derive(Default)]
struct Wsgp {
    capacity: usize,
    lambda: f64,
    sample: usize,
    window: VecDeque<Edge>,
    /// Each vertex's neighbours in the window, oldest first, and so in the order that they leave.
    neighbours: Queues,
    /// Zero between uses.
    ranks: Vec<u32>,
    max_held: usize,
    released: usize,
}

impl Partitioner for Wsgp {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.neighbours.grow(ledger.vertices());
        // Deciding which edges of a group may be held lets their queues load side by side.
        for group in edges.chunks(GROUP) {
            self.prepare(group.iter().copied(), Queues::prefetch_tail, ledger);
            for &edge in group {
                self.take(edge, ledger);
            }
        }
        Ok(())
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        for _ in 0..BATCH_EDGES {
            self.release(ledger);
        }
        Ok(!self.window.is_empty())
    }

    fn max_held(&self) -> u64 {
        self.max_held as u64
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        let held = size.edges.min(self.capacity as u64);
        16 * size.vertices + 17 * held + 96 * size.vertices.min(2 * held)
    }

    fn save(&self) -> Option<State> {
        Some(
            State::new(1)
                .with_each("window", self.window.iter().copied())
                .with("most held", self.max_held),
        )
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let window: Vec<Edge> = saved.array("window")?;
        self.neighbours
            .grow(window.iter().map(|edge| edge.src.max(edge.dst).index() + 1).max().unwrap_or(0));
        for edge in window {
            self.enqueue(edge);
        }
        self.max_held = saved.get("most held")?;
        Ok(())
    }
}

impl Wsgp {
    /// Starts loading the queues of those `edges` that look like dilemmas.
    #[inline(always)]
    fn prepare(
        &self,
        edges: impl Iterator<Item = Edge>,
        prefetch: impl Fn(&Queues, Vertex),
        ledger: &Ledger,
    ) {
        let (mut dilemmas, mut count) = ([Edge::default(); GROUP + 1], 0);
        for edge in edges {
            dilemmas[count] = edge;
            count += usize::from(!ledger.seems_shared(edge));
        }
        let ends = dilemmas[..count].iter().flat_map(|edge| edge.ends());
        for end in ends {
            prefetch(&self.neighbours, end);
        }
    }

    #[inline(always)]
    fn take(&mut self, edge: Edge, ledger: &mut Ledger) {
        if let Some(part) = ledger.lightest_common(edge) {
            return ledger.place_in_common(edge, part);
        }
        if ledger.has_open_replica(edge.src) && ledger.has_open_replica(edge.dst) {
            return self.hold(edge, ledger);
        }
        let part = ledger.cheapest(edge);
        ledger.place(edge, part);
    }

    fn hold(&mut self, edge: Edge, ledger: &mut Ledger) {
        if self.capacity == 0 {
            return self.settle(edge, ledger);
        }
        if self.window.len() == self.capacity {
            self.release(ledger);
        }
        self.enqueue(edge);
    }

    #[inline(always)]
    fn enqueue(&mut self, edge: Edge) {
        self.window.push_back(edge);
        self.neighbours.push(edge.src, edge.dst);
        self.neighbours.push(edge.dst, edge.src);
        self.max_held = self.max_held.max(self.window.len());
    }

    /// Places the oldest edge of the window.
    fn release(&mut self, ledger: &mut Ledger) {
        let Some(edge) = self.window.pop_front() else { return };
        self.released += 1;
        if self.released.is_multiple_of(GROUP) {
            let coming = self.window.iter().skip(GROUP / 4).take(GROUP).copied();
            self.prepare(coming, Queues::prefetch_head, ledger);
        }
        if let Some(ahead) = self.window.get(PREFETCH_DISTANCE) {
            for end in ahead.ends() {
                self.neighbours.prefetch(end);
            }
        }
        for end in edge.ends() {
            self.neighbours.pop(end);
        }
        self.settle(edge, ledger);
    }

    #[inline(always)]
    fn settle(&mut self, edge: Edge, ledger: &mut Ledger) {
        match ledger.lightest_common(edge) {
            Some(part) => ledger.place_in_common(edge, part),
            None => self.settle_dilemma(edge, ledger),
        }
    }

    #[inline(never)]
    fn settle_dilemma(&mut self, edge: Edge, ledger: &mut Ledger) {
        let src = self.best_part(edge.src, edge.dst, ledger);
        let dst = self.best_part(edge.dst, edge.src, ledger);
        let key = |(rank, part): (f64, Part)| {
            let score = rank + hdrf::balance(self.lambda, part, ledger);
            (score.to_bits(), Reverse((ledger.load(part), part)))
        };
        let winner = src.into_iter().chain(dst).map(key).max();
        ledger.place(edge, winner.map_or(ledger.lightest(), |(_, Reverse((_, part)))| part));
    }

    /// The open part of `holder` that has most of the neighbours of `copied`, and how many.
    fn best_part(
        &mut self,
        holder: Vertex,
        copied: Vertex,
        ledger: &mut Ledger,
    ) -> Option<(f64, Part)> {
        let lightest = ledger.lightest_of(holder)?;
        let (ledger, neighbours) = (&*ledger, self.neighbours.len(copied));
        let sampled = self.neighbours.oldest(copied, self.sample);
        let candidates = ledger.replicas(holder);
        // The rank, and then the lighter and the lower part, as one number to maximise.
        let key = |rank: u32, part: Part| {
            let weight = ledger.load(part) << 16 | u64::from(part.0);
            if ledger.is_open(part) { u128::from(rank) << 64 | u128::from(!weight) } else { 0 }
        };
        let mut best = key(0, lightest);
        if let Some(masks) = ledger.masks() {
            let counts = count_bits(sampled, masks, ledger.parts());
            for part in candidates.iter() {
                best = best.max(key(counts[part.index()], part));
            }
        } else {
            let hits =
                || sampled.clone().flatten().flat_map(|&x| candidates.common(ledger.replicas(x)));
            for part in hits() {
                self.ranks[part.index()] += 1;
            }
            for part in hits() {
                best = best.max(key(take(&mut self.ranks[part.index()]), part));
            }
        }
        let scale = (neighbours as f64 / self.sample as f64).max(1.0);
        Some((f64::from((best >> 64) as u32) * scale, Part(!best as u16)))
    }
}

/// For each of the low `parts` bits, how many of the vertices in `runs` have it in their mask.
///
/// A table spreads 8 bits over the 8 bytes of a word, so one addition serves 8 counters.
#[inline]
fn count_bits<'a>(
    runs: impl Iterator<Item = &'a [Vertex]>,
    masks: &[u64],
    parts: usize,
) -> [u32; 64] {
    const SPREAD: [u64; 256] = {
        let (mut table, mut byte) = ([0; 256], 1);
        while byte < 256 {
            table[byte] = table[byte >> 1] << 8 | (byte & 1) as u64;
            byte += 1;
        }
        table
    };
    let (mut counts, mut sums, mut pending) = ([0; 64], [0u64; 8], 0);
    let mut carry = |sums: [u64; 8]| {
        let bytes = sums.iter().flat_map(|sum| sum.to_le_bytes());
        for (count, byte) in counts[..parts].iter_mut().zip(bytes) {
            *count += u32::from(byte);
        }
    };
    for run in runs {
        if pending + run.len() > usize::from(u8::MAX) {
            carry(take(&mut sums));
            pending = 0;
        }
        pending += run.len();
        for mask in run.iter().map(|vertex| masks[vertex.index()]) {
            let mut add = |at: usize| sums[at] += SPREAD[usize::from((mask >> (8 * at)) as u8)];
            for byte in 0..4 {
                add(byte);
            }
            if parts > 32 {
                for byte in 4..8 {
                    add(byte);
                }
            }
        }
    }
    carry(sums);
    counts
}

#[cfg(test)]
mod tests {
    use super::super::testing::{Plain, assert_matches_plain};
    use super::*;

    /// Figures 2 and 3 of the paper, with the window searched afresh for each edge.
    fn settle(plain: &mut Plain, edge: Edge, window: &VecDeque<Edge>) {
        let neighbours = |vertex| {
            let incident = window.iter().filter(move |edge| edge.ends().contains(&vertex));
            incident.map(move |edge| edge.other(vertex))
        };
        let mut finalists = Vec::new();
        for (holder, copied) in [(edge.src, edge.dst), (edge.dst, edge.src)] {
            let rank = |part| neighbours(copied).filter(|&x| plain.holds(x, part)).count();
            let parts = || plain.open().filter(|&part| plain.holds(holder, part));
            let top = parts().map(rank).max();
            finalists.extend(parts().filter(|&p| Some(rank(p)) == top).map(|p| (p, rank(p))));
        }
        let part = plain.best(|part| match finalists.iter().find(|(p, _)| *p == part) {
            _ if plain.ends_in(edge, part) == 2 => f64::MAX,
            Some(&(_, rank)) => rank as f64 + plain.balance(1.1, part),
            None => -1.0,
        });
        plain.place(edge, part);
    }

    #[test]
    fn matches_the_pseudo_code() {
        for capacity in [0, 1, 25, 1000] {
            assert_matches_plain(&format!("wsgp:window={capacity},sample=1000"), |plain, edges| {
                let mut window = VecDeque::new();
                for &edge in edges {
                    let part = plain.best(|part| f64::from(plain.ends_in(edge, part)));
                    let is_placed = |end| plain.open().any(|part| plain.holds(end, part));
                    if plain.ends_in(edge, part) == 2 || !edge.ends().into_iter().all(is_placed) {
                        plain.place(edge, part);
                    } else if capacity == 0 {
                        settle(plain, edge, &window);
                    } else {
                        if window.len() == capacity {
                            settle(plain, window.pop_front().unwrap(), &window);
                        }
                        window.push_back(edge);
                    }
                }
                while let Some(edge) = window.pop_front() {
                    settle(plain, edge, &window);
                }
            });
        }
    }

    #[test]
    fn the_example_of_figure_4() {
        let [u, v, x, y, z] = [0, 1, 2, 3, 4];
        let mut ledger = Ledger::new(5);
        ledger.grow(5);
        for (vertex, parts) in [(u, [2, 4]), (v, [1, 3]), (x, [1, 3]), (y, [3, 3]), (z, [4, 4])] {
            for p in parts {
                ledger.place(Edge::new(vertex, vertex), Part(p));
            }
        }
        let mut wsgp = Wsgp { capacity: 6, lambda: 0.1, sample: 9, ..Wsgp::default() };
        let held = [(u, v), (u, x), (u, y), (v, z)].map(|(src, dst)| Edge::new(src, dst));
        wsgp.neighbours.grow(5);
        for &edge in &held[1..] {
            wsgp.hold(edge, &mut ledger);
        }
        assert_eq!(wsgp.best_part(Vertex(v), Vertex(u), &mut ledger), Some((2.0, Part(3))));
        assert_eq!(wsgp.best_part(Vertex(u), Vertex(v), &mut ledger), Some((1.0, Part(4))));
        wsgp.settle(held[0], &mut ledger);
        assert_eq!(ledger.take().parts.last(), Some(&Part(3)));
    }

    #[test]
    fn bits_are_counted_past_a_byte() {
        let run = [0, 1, 2, 3].map(Vertex);
        let counts = count_bits(
            std::iter::repeat_n(&run[..], 250),
            &[0, 1, 2, 3].map(|low| 1 << 63 | low),
            64,
        );
        assert_eq!((counts[0], counts[1], counts[2], counts[63]), (500, 500, 0, 1000));
    }
}
