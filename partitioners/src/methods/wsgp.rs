//! WSGP, window-based streaming graph partitioning.
//!
//! It is the greedy rule, except that a *dilemma*, an edge whose ends are placed but share no
//! part, waits in a first-in, first-out window. When it leaves and is still a dilemma, each part
//! of one end is ranked by how many of the other end's neighbours in the window it holds. The best
//! parts of either end then compete on rank plus HDRF's balance term. Ties go to the lighter part,
//! then the lower. Full parts count as absent, and a repeated edge counts each time.
//!
//! Ranking all neighbours is quadratic around a hub, so an end with more than `sample` of them is
//! ranked on the oldest `sample`, scaled up. It holds about 20 bytes an edge of the window and 32 a
//! vertex.

use std::collections::VecDeque;

use streamcut_graph::spec::Parameter;
use streamcut_graph::{BATCH_EDGES, Edge, PREFETCH_DISTANCE, Part, Result, Vertex, prefetch};

use super::{hdrf, with_ahead};
use crate::method::Plan;
use crate::window::Window;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "wsgp",
    kind: Kind::Buffered,
    about: "greedy, but holds back edges whose ends share no part",
    parameters: &[
        Parameter::new("window", "15%", "the edges held back: a number or a share"),
        hdrf::LAMBDA,
        Parameter::new("sample", "255", "the most neighbours of a vertex that are ranked"),
    ],
    plan: |settings| {
        let window: Window = settings.get("window")?;
        let lambda = settings.number("lambda", 0.0..=1e6)?;
        let sample = settings.number("sample", 1..=u32::MAX as usize)?;
        Plan::new(window.demand(), move |setup| {
            let capacity = window.edges(setup) as usize;
            Ok(Wsgp { capacity, lambda, sample, ranks: vec![0; setup.parts], ..Wsgp::default() })
        })
    },
};

#[derive(Default)]
struct Wsgp {
    capacity: usize,
    lambda: f64,
    sample: usize,
    window: VecDeque<Edge>,
    /// Each vertex's neighbours in the window, oldest first, and so in the order that they leave.
    neighbours: Vec<VecDeque<Vertex>>,
    /// Zero between uses.
    ranks: Vec<u32>,
    max_held: usize,
}

impl Partitioner for Wsgp {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.neighbours.resize_with(ledger.vertices(), VecDeque::new);
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            if let Some(part) = ledger.lightest_common(edge) {
                ledger.place(edge, part);
                continue;
            }
            match [ledger.lightest_of(edge.src), ledger.lightest_of(edge.dst)] {
                [Some(_), Some(_)] => self.hold(edge, ledger),
                [src, dst] => _ = ledger.place(edge, src.or(dst).unwrap_or(ledger.lightest())),
            }
        }
        Ok(())
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        (0..BATCH_EDGES).for_each(|_| self.release(ledger));
        Ok(!self.window.is_empty())
    }

    fn max_held(&self) -> u64 {
        self.max_held as u64
    }
}

impl Wsgp {
    fn hold(&mut self, edge: Edge, ledger: &mut Ledger) {
        if self.capacity == 0 {
            return self.settle(edge, ledger);
        }
        if self.window.len() == self.capacity {
            self.release(ledger);
        }
        self.window.push_back(edge);
        self.neighbours[edge.src.index()].push_back(edge.dst);
        self.neighbours[edge.dst.index()].push_back(edge.src);
        self.max_held = self.max_held.max(self.window.len());
    }

    /// Places the oldest edge of the window.
    fn release(&mut self, ledger: &mut Ledger) {
        let Some(edge) = self.window.pop_front() else { return };
        if let Some(&ahead) = self.window.get(PREFETCH_DISTANCE) {
            ledger.prefetch(ahead);
            ahead.ends().into_iter().for_each(|end| prefetch(&self.neighbours, end.index()));
        }
        for end in edge.ends() {
            let neighbours = &mut self.neighbours[end.index()];
            neighbours.pop_front();
            // Otherwise memory would follow each vertex's busiest moment, not the window.
            if neighbours.capacity() > 4 * neighbours.len() + 16 {
                neighbours.shrink_to(2 * neighbours.len());
            }
        }
        self.settle(edge, ledger);
    }

    fn settle(&mut self, edge: Edge, ledger: &mut Ledger) {
        let part = ledger.lightest_common(edge).unwrap_or_else(|| {
            let sides = [(edge.src, edge.dst), (edge.dst, edge.src)];
            let scored = sides.map(|(holder, copied)| self.best_part(holder, copied, ledger));
            let score = |&(rank, part): &(f64, Part)| rank + hdrf::balance(self.lambda, part, ledger);
            let winner = scored.into_iter().flatten().max_by(|left, right| {
                let weight = |part| (ledger.load(part), part);
                score(left).total_cmp(&score(right)).then(weight(right.1).cmp(&weight(left.1)))
            });
            winner.map_or(ledger.lightest(), |(_, part)| part)
        });
        ledger.place(edge, part);
    }

    /// The open part of `holder` that has most of the neighbours of `copied`, and how many.
    fn best_part(
        &mut self,
        holder: Vertex,
        copied: Vertex,
        ledger: &mut Ledger,
    ) -> Option<(f64, Part)> {
        let lightest = ledger.lightest_of(holder)?;
        let (ledger, neighbours) = (&*ledger, &self.neighbours[copied.index()]);
        let sampled = neighbours.iter().take(self.sample);
        let scale = neighbours.len() as f64 / sampled.len().max(1) as f64;
        let candidates = ledger.replicas(holder);
        let mut best = (0, lightest);
        let mut offer = |rank: u32, part: Part| {
            let is_lighter = || (ledger.load(part), part) < (ledger.load(best.1), best.1);
            if ledger.is_open(part) && (rank > best.0 || (rank == best.0 && is_lighter())) {
                best = (rank, part);
            }
        };
        if let Some(masks) = ledger.masks() {
            let counts = count_bits(sampled.map(|x| masks[x.index()]), ledger.parts());
            candidates.iter().for_each(|part| offer(counts[part.index()], part));
        } else {
            let hits = || sampled.clone().flat_map(|&x| candidates.common(ledger.replicas(x)));
            hits().for_each(|part| self.ranks[part.index()] += 1);
            hits().for_each(|part| offer(std::mem::take(&mut self.ranks[part.index()]), part));
        }
        Some((f64::from(best.0) * scale, best.1))
    }
}

/// For each of the low `parts` bits, the number of `masks` that have it.
///
/// A table spreads 8 bits over the 8 bytes of a word, so one addition serves 8 counters.
fn count_bits(mut masks: impl ExactSizeIterator<Item = u64>, parts: usize) -> [u32; 64] {
    const SPREAD: [u64; 256] = {
        let (mut table, mut byte) = ([0; 256], 1);
        while byte < 256 {
            table[byte] = table[byte >> 1] << 8 | (byte & 1) as u64;
            byte += 1;
        }
        table
    };
    fn sums<const BYTES: usize>(masks: impl Iterator<Item = u64>) -> [u64; 8] {
        masks.fold([0; 8], |mut sums, mask| {
            (0..BYTES).for_each(|at| sums[at] += SPREAD[usize::from((mask >> (8 * at)) as u8)]);
            sums
        })
    }
    let mut counts = [0; 64];
    while masks.len() > 0 {
        let chunk = masks.by_ref().take(u8::MAX.into());
        let sums = if parts <= 32 { sums::<4>(chunk) } else { sums::<8>(chunk) };
        let bytes = sums.map(u64::to_le_bytes);
        counts.iter_mut().zip(bytes.as_flattened()).for_each(|(sum, &n)| *sum += u32::from(n));
    }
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
            parts.into_iter().for_each(|p| _ = ledger.place(Edge::new(vertex, vertex), Part(p)));
        }
        let mut wsgp = Wsgp { capacity: 6, lambda: 0.1, sample: 9, ..Wsgp::default() };
        let held = [(u, v), (u, x), (u, y), (v, z)].map(|(src, dst)| Edge::new(src, dst));
        wsgp.neighbours.resize_with(5, VecDeque::new);
        held[1..].iter().for_each(|&edge| wsgp.hold(edge, &mut ledger));
        assert_eq!(wsgp.best_part(Vertex(v), Vertex(u), &mut ledger), Some((2.0, Part(3))));
        assert_eq!(wsgp.best_part(Vertex(u), Vertex(v), &mut ledger), Some((1.0, Part(4))));
        wsgp.settle(held[0], &mut ledger);
        assert_eq!(ledger.take().parts.last(), Some(&Part(3)));
    }

    #[test]
    fn bits_are_counted_past_a_byte() {
        let counts = count_bits((0..1000u32).map(|i| 1 << 63 | u64::from(i % 4)), 64);
        assert_eq!((counts[0], counts[1], counts[2], counts[63]), (500, 500, 0, 1000));
    }
}
