//! ADWISE, adaptive window-based streaming edge partitioning (Mayer et al., 2018).
//!
//! It holds a window of edges, and again and again places the best pair of an edge and a part by
//!
//! ```text
//! λ·(Lmax − L(p))/(Lmax − Lmin + 1) + Σ over ends x of [p ∈ A(x)]·(2 − δ(x)/(2·max δ)) + CS(p)
//! ```
//!
//! where CS is the share of the ends' neighbours in the window that p holds. λ adapts between 0.4
//! and 5, forgiving imbalance early and not late.
//!
//! The window is lazy: only *candidates*, which scored above the mean, are scored again at each
//! step. Others are when an end gains a replica, or when the candidates run out. So that no step
//! costs as much as the window, there are a few candidates at most, the best-scored of the others
//! are the ones that replace them, and a vertex's neighbours are sampled. With `time=` the window
//! starts at one edge, and doubles or halves to finish in that time. It takes about 100 bytes an
//! edge of the window, and 28 a vertex.

mod pace;
mod stored;

use pace::Pace;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;
use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{BATCH_EDGES, Edge, Part, Result, State, Vertex, units};

use crate::method::Recipe;
use crate::state::{Degrees, Votes};
use crate::window::WindowSize;
use crate::{GraphSize, Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "adwise",
    kind: Kind::Buffered,
    about: "places the best edge of a window first, with a score for clustering",
    parameters: &[
        Parameter::new("window", "10000", "the edges held back: a number or a share"),
        Parameter::new(
            "time",
            "",
            "a duration to finish in; the window then adapts up to its size",
        ),
        Parameter::new(
            "degrees",
            "edge",
            "the largest degree that δ is set against: the edge's or the graph's",
        ),
    ],
    recipe: |settings| {
        let window: WindowSize = settings.get("window")?;
        let is_local = settings.choice("degrees", &[("edge", true), ("graph", false)])?;
        let time = settings.optional("time", |settings, key| {
            units::duration(settings.text(key))
                .map_err(|_| settings.invalid(key, "a duration such as 30s"))
        })?;
        Recipe::new(time.map_or(window.needs(), |_| InputNeeds::Edges), move |setup| {
            let most = window.edges(setup).clamp(1, i32::MAX as u64) as usize;
            Ok(Adwise {
                capacity: time.map_or(most, |_| 1),
                pace: time.map(|time| Pace::new(time, setup.edges(), most)),
                total: setup.stream.sizes.edges,
                lambda: 1.0,
                is_local,
                votes: Votes::new(setup.parts),
                ..Adwise::default()
            })
        })
    },
};

const MAX_CANDIDATES: usize = 4;
/// The most neighbours of a vertex that count towards CS, and that are scored again with it.
const SAMPLE: usize = 12;
const THRESHOLD_MARGIN: f64 = 0.1;

#[derive(Clone, Copy, Default)]
struct Slot {
    edge: Edge,
    /// Where the slot is in the list of each end.
    listed_at: [u32; 2],
    score: f64,
    /// Names the slot's entry in the heap, so that older ones can be told; 0 for a candidate.
    ticket: u64,
}

#[derive(Default)]
struct Adwise {
    capacity: usize,
    pace: Option<Pace>,
    total: Option<u64>,
    placed: u64,
    lambda: f64,
    degrees: Degrees,
    max_degree: u32,
    /// Whether a degree is set against the other end's, and not the largest of all.
    is_local: bool,
    slots: Vec<Slot>,
    free: Vec<u32>,
    /// For each vertex, the ends that it has in the window, as 2·slot + end.
    incident: Vec<SmallVec<[u32; 4]>>,
    candidates: Vec<u32>,
    /// The other edges, by the bits of their score and then by age.
    secondary: BinaryHeap<(u64, Reverse<u64>, u32)>,
    tickets: u64,
    score_sum: f64,
    votes: Votes,
}

impl Partitioner for Adwise {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.degrees.grow(ledger.vertices());
        self.incident.resize_with(ledger.vertices(), SmallVec::new);
        for &edge in edges {
            self.admit(edge, ledger);
            while self.held() >= self.capacity {
                self.place_best(ledger);
            }
        }
        Ok(())
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        for _ in 0..self.held().min(BATCH_EDGES) {
            self.place_best(ledger);
        }
        Ok(self.held() > 0)
    }

    fn max_held(&self) -> u64 {
        self.slots.len() as u64
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        28 * size.vertices + 120 * size.edges.min(self.capacity as u64)
    }

    fn save(&self) -> Option<State> {
        // A window that adapts to the clock would not repeat itself.
        self.pace.is_none().then(|| stored::save(self))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        stored::restore(self, saved)
    }
}

impl Adwise {
    fn held(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    fn admit(&mut self, edge: Edge, ledger: &mut Ledger) {
        self.max_degree = self.degrees.add(edge).into_iter().fold(self.max_degree, u32::max);
        let index = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() as u32 - 1
        });
        let mut slot = Slot { edge, ..Slot::default() };
        for (end, vertex) in edge.ends().into_iter().enumerate() {
            slot.listed_at[end] = self.incident[vertex.index()].len() as u32;
            self.incident[vertex.index()].push(2 * index + end as u32);
        }
        self.slots[index as usize] = slot;
        self.rescore(index, ledger);
        self.file(index);
    }

    fn remove(&mut self, index: u32) {
        for (end, vertex) in self.slots[index as usize].edge.ends().into_iter().enumerate() {
            let (list, at) =
                (&mut self.incident[vertex.index()], self.slots[index as usize].listed_at[end]);
            list.swap_remove(at as usize);
            match list.get(at as usize) {
                Some(&moved) => self.slots[moved as usize / 2].listed_at[moved as usize % 2] = at,
                None if list.is_empty() => *list = SmallVec::new(),
                None => {}
            }
        }
        self.score_sum -= self.slots[index as usize].score;
        self.free.push(index);
    }

    /// Makes a scored edge a candidate if it is good enough and there is room, else secondary.
    fn file(&mut self, index: u32) {
        let threshold = self.score_sum / self.held() as f64 + THRESHOLD_MARGIN;
        let slot = &mut self.slots[index as usize];
        if slot.score > threshold && self.candidates.len() < MAX_CANDIDATES {
            slot.ticket = 0;
            return self.candidates.push(index);
        }
        self.tickets += 1;
        slot.ticket = self.tickets;
        self.secondary.push((slot.score.to_bits(), Reverse(slot.ticket), index));
        if self.secondary.len() > 2 * self.slots.len() + 64 {
            self.secondary
                .retain(|&(_, ticket, index)| self.slots[index as usize].ticket == ticket.0);
        }
    }

    /// Scores an edge, and gives its best part.
    fn rescore(&mut self, index: u32, ledger: &mut Ledger) -> Part {
        let edge = self.slots[index as usize].edge;
        let mut neighbours = SmallVec::<[Vertex; 2 * SAMPLE]>::new();
        for end in edge.ends() {
            for &place in self.incident[end.index()].iter().take(SAMPLE) {
                let other = self.slots[place as usize / 2].edge.other(end);
                if !edge.ends().contains(&other) && !neighbours.contains(&other) {
                    neighbours.push(other);
                }
            }
        }
        for &neighbour in &neighbours {
            for part in ledger.replicas(neighbour).iter().take(64) {
                self.votes.add(part.0.into(), 1);
            }
        }
        let lightest = [
            ledger.lightest_common(edge),
            ledger.lightest_of(edge.src),
            ledger.lightest_of(edge.dst),
        ];
        let (min, max) = ledger.load_range();
        let (slope, share) =
            (self.lambda / (1 + max - min) as f64, 1.0 / neighbours.len().max(1) as f64);
        let [src, dst] = self.degrees.of(edge);
        let scale = 2.0 * f64::from(if self.is_local { src.max(dst) } else { self.max_degree });
        let reward = |end| 2.0 - f64::from(self.degrees.get(end)) / scale;
        let ends = [
            (ledger.replicas(edge.src), reward(edge.src)),
            (ledger.replicas(edge.dst), reward(edge.dst)),
        ];
        let cost = |part: Part, votes: u32| {
            let replicas: f64 =
                ends.iter().map(|(set, reward)| f64::from(set.contains(part)) * reward).sum();
            let load = ledger.load(part);
            (
                -(slope * (max - load) as i64 as f64 + replicas + share * f64::from(votes)),
                load,
                part,
            )
        };
        let mut best = cost(ledger.lightest(), 0);
        let mut offer = |part: Part, votes| {
            if ledger.is_open(part) && cost(part, votes) < best {
                best = cost(part, votes);
            }
        };
        for part in lightest.into_iter().flatten() {
            offer(part, 0);
        }
        self.votes.drain(|part, votes| offer(Part(part as u16), votes));
        self.score_sum +=
            -best.0 - std::mem::replace(&mut self.slots[index as usize].score, -best.0);
        best.2
    }

    fn place_best(&mut self, ledger: &mut Ledger) {
        // The best secondary edge competes too if it has outscored the candidates.
        let top =
            self.candidates.iter().map(|&index| self.slots[index as usize].score.to_bits()).max();
        while let Some(&(score, ticket, index)) = self.secondary.peek() {
            let is_current = self.slots[index as usize].ticket == ticket.0;
            if !is_current || Some(score) > top {
                self.secondary.pop();
            }
            if is_current {
                self.candidates.extend((Some(score) > top).then_some(index));
                break;
            }
        }
        let mut scored = SmallVec::<[(u32, Part); MAX_CANDIDATES + 1]>::new();
        for at in 0..self.candidates.len() {
            scored.push((self.candidates[at], self.rescore(self.candidates[at], ledger)));
        }
        self.candidates.clear();
        scored.sort_by_key(|&(index, _)| Reverse(self.slots[index as usize].score.to_bits()));
        let (index, part) = scored[0];
        let Slot { edge, score, .. } = self.slots[index as usize];
        let gains = edge.ends().map(|end| (end, !ledger.replicas(end).contains(part)));
        ledger.place(edge, part);
        self.slots[index as usize].ticket = 0;
        self.remove(index);
        for &(index, _) in &scored[1..] {
            self.file(index);
        }
        for (end, _) in gains.into_iter().filter(|&(_, gained)| gained) {
            for at in 0..self.incident[end.index()].len().min(4 * SAMPLE) {
                let index = self.incident[end.index()][at] / 2;
                if self.slots[index as usize].ticket != 0 {
                    self.rescore(index, ledger);
                    self.file(index);
                }
            }
        }
        self.adapt(score, ledger);
    }

    fn adapt(&mut self, score: f64, ledger: &Ledger) {
        self.placed += 1;
        let (min, max) = ledger.load_range();
        let tolerance = self.total.map_or(0.0, |total| 1.0 - self.placed as f64 / total as f64);
        self.lambda =
            (self.lambda + (max - min) as f64 / max as f64 - tolerance.max(0.0)).clamp(0.4, 5.0);
        if let Some(pace) = &mut self.pace {
            self.capacity = pace.after_placing(score, self.capacity);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_plain;
    use super::*;

    #[test]
    fn a_window_of_one_matches_the_score_with_adaptive_lambda() {
        assert_matches_plain("adwise:window=1,degrees=graph", |plain, edges| {
            let mut lambda = 1.0;
            for (placed, &edge) in (1..).zip(edges) {
                plain.count(edge);
                let range =
                    |loads: &[u64]| (*loads.iter().min().unwrap(), *loads.iter().max().unwrap());
                let (top, (min, max)) =
                    (f64::from(*plain.degrees.values().max().unwrap()), range(&plain.loads));
                let part = plain.best(|part| {
                    let holders = edge.ends().into_iter().filter(|&end| plain.holds(end, part));
                    let replicas: f64 =
                        holders.map(|end| 2.0 - f64::from(plain.degrees[&end]) / (2.0 * top)).sum();
                    lambda / (1 + max - min) as f64 * (max - plain.loads[part.index()]) as f64
                        + replicas
                });
                plain.place(edge, part);
                let (min, max) = range(&plain.loads);
                let tolerance = 1.0 - f64::from(placed) / edges.len() as f64;
                lambda = (lambda + (max - min) as f64 / max as f64 - tolerance).clamp(0.4, 5.0);
            }
        });
    }

    #[test]
    fn the_clustering_term_follows_the_neighbours_in_the_window() {
        let mut ledger = Ledger::new(2);
        ledger.grow(6);
        for (src, dst, part) in [(0, 4, 0), (0, 5, 1), (2, 2, 1), (4, 4, 0)] {
            ledger.place(Edge::new(src, dst), Part(part));
        }
        let mut adwise =
            Adwise { capacity: 9, lambda: 1.0, votes: Votes::new(2), ..Adwise::default() };
        adwise.push(&[Edge::new(0, 1)], &mut ledger).unwrap();
        assert_eq!(adwise.rescore(0, &mut ledger), Part(0));
        adwise.push(&[Edge::new(1, 2), Edge::new(1, 3)], &mut ledger).unwrap();
        assert_eq!(adwise.rescore(0, &mut ledger), Part(1));
        assert_eq!(adwise.slots[0].score, (2.0 - 1.0 / 6.0) + 0.5);
    }
}
