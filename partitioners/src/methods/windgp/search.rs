//! WindGP's subgraph-local search (Algorithms 4 to 7).
//!
//! *Destroy and repair* takes the latest edges from the costliest machines and gives each to the
//! cheapest machine that holds its ends. When that keeps failing, the costliest part and those that
//! share most vertices with it are *re-partitioned* by expansion.
//!
//! There are two departures, because seven rounds of 1% cannot even out the last parts of an
//! expansion, which have far more replicas than the first. Only rounds that fail count against T₀.
//! And after a failure, the edges destroyed are those that cost most to communicate, not the latest.

use foldhash::HashMap;
use streamcut_graph::interrupt::{stop_point, stop_point_in};
use streamcut_graph::{Edge, Part, Vertex};

use super::best_first::expand;
use crate::Machines;
use crate::costs::Costs;
use crate::expansion::Priority;
use crate::state::{Incidence, Votes};

const MAX_ROUNDS: u32 = 200;
/// A round succeeds if it takes the cost below this share of what it was.
const PROGRESS: f64 = 0.9995;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Objective {
    Total,
    MapReduce,
}

#[derive(Clone, Copy)]
pub(super) struct Tuning {
    pub priority: Priority,
    pub gamma: f64,
    pub theta: f64,
    pub patience: u32,
    pub rounds: u32,
    pub group: usize,
    pub objective: Objective,
}

pub(super) struct Search<'a> {
    edges: &'a [Edge],
    tuning: Tuning,
    seed: u64,
    costs: Costs<'a>,
    degrees: Incidence<u32>,
    parts: Vec<Part>,
    /// Each part's edges, in the order that they came.
    stacks: Vec<Vec<u32>>,
    /// Each edge that has left a part since the best placement, with that part.
    undo: Vec<(u32, Part)>,
}

impl<'a> Search<'a> {
    pub fn new(
        edges: &'a [Edge],
        vertices: usize,
        machines: &'a Machines,
        tuning: Tuning,
        seed: u64,
    ) -> Self {
        let mut degrees = Incidence::default();
        degrees.grow(vertices);
        let (parts, stacks) = (vec![Part(0); edges.len()], vec![Vec::new(); machines.parts()]);
        Self {
            edges,
            tuning,
            seed,
            costs: Costs::new(machines),
            degrees,
            parts,
            stacks,
            undo: Vec::new(),
        }
    }

    fn all(&self) -> impl Iterator<Item = Part> + use<> {
        Part::all(self.stacks.len())
    }

    /// Places edges by index, each in its part or, with none, by the rule of repair.
    pub fn add_all(&mut self, placed: impl IntoIterator<Item = (u32, Option<Part>)>) {
        for (index, part) in placed {
            stop_point_in(index as usize);
            let edge = self.edges[index as usize];
            let part = part.filter(|&part| self.costs.has_room(part, 1, self.missing(edge, part)));
            let part = part.unwrap_or_else(|| self.repair_part(edge));
            self.parts[index as usize] = part;
            self.stacks[part.index()].push(index);
            self.costs.edges[part.index()] += 1;
            for end in edge.ends() {
                if self.degrees.raise(end, part) {
                    self.costs.change_replica(part, self.degrees.parts(end), 1);
                }
            }
        }
    }

    /// Takes out the latest `count` edges of `part`.
    fn remove(&mut self, part: Part, count: usize) -> Vec<u32> {
        let stack = &mut self.stacks[part.index()];
        let removed = stack.split_off(stack.len() - count);
        self.costs.edges[part.index()] -= count as u64;
        for &index in &removed {
            self.undo.push((index, part));
            for end in self.edges[index as usize].ends() {
                if self.degrees.lower(end, part) {
                    self.costs.change_replica(part, self.degrees.parts(end), -1);
                }
            }
        }
        removed
    }

    /// The replicas that `edge` would add to `part`.
    fn missing(&self, edge: Edge, part: Part) -> u64 {
        let lacks = |end| u64::from(self.degrees.get(end, part).is_none());
        lacks(edge.src) + if edge.is_loop() { 0 } else { lacks(edge.dst) }
    }

    /// The cheapest machine with room among those that hold both ends, one end, or none.
    fn repair_part(&self, edge: Edge) -> Part {
        let cheapest = |parts: &mut dyn Iterator<Item = Part>| {
            let keyed = parts.filter_map(|part| {
                let missing = self.missing(edge, part);
                self.costs
                    .has_room(part, 1, missing)
                    .then(|| (missing, self.costs.time(part), part))
            });
            keyed.reduce(|a, b| if b < a { b } else { a }).map(|best| best.2)
        };
        let holder =
            cheapest(&mut self.degrees.parts(edge.src).chain(self.degrees.parts(edge.dst)));
        holder.or_else(|| cheapest(&mut self.all())).unwrap_or_default()
    }

    /// Memory that is overdrawn counts before any time.
    fn cost(&self) -> (u64, f64) {
        let total = self.costs.total();
        (
            total.overflow,
            if self.tuning.objective == Objective::Total {
                total.overlapped
            } else {
                total.map_reduce
            },
        )
    }

    /// The best placement found.
    pub fn run(mut self) -> Vec<Part> {
        let (mut best, mut failures, mut in_a_row) = (self.cost(), 0, 0);
        for _ in 0..MAX_ROUNDS {
            if failures == self.tuning.rounds {
                break;
            }
            let before = self.cost();
            if in_a_row == self.tuning.patience {
                self.repartition();
                in_a_row = 0;
            } else {
                self.destroy_and_repair(in_a_row % 2 == 1);
            }
            let after = self.cost();
            let beats = |other: (u64, f64)| after < (other.0, PROGRESS * other.1);
            in_a_row = if beats(before) { 0 } else { in_a_row + 1 };
            failures = if beats(best) { 0 } else { failures + u32::from(!beats(before)) };
            if after < best {
                best = after;
                self.undo.clear();
            }
        }
        for &(index, part) in self.undo.iter().rev() {
            self.parts[index as usize] = part;
        }
        self.parts
    }

    /// Sorts the edges of `part` so that those that cost most to communicate leave first.
    fn sort_by_cost(&mut self, part: Part) {
        let share = |end| {
            let edges = self.degrees.get(end, part).map_or(1.0, |&edges| edges as f32);
            (self.degrees.of(end).len() - 1) as f32 / edges
        };
        let cost = |index: &u32| {
            let edge = self.edges[*index as usize];
            (share(edge.src) + share(edge.dst)).to_bits()
        };
        let mut keyed: Vec<_> =
            self.stacks[part.index()].iter().map(|index| (cost(index), *index)).collect();
        keyed.sort_unstable();
        self.stacks[part.index()] = keyed.into_iter().map(|(_, index)| index).collect();
    }

    fn destroy_and_repair(&mut self, costliest_first: bool) {
        let times: Vec<_> = self.all().map(|part| self.costs.time(part)).collect();
        let (min, max) =
            times.iter().fold((f64::MAX, 0.0f64), |(min, max), &t| (min.min(t), max.max(t)));
        let threshold = (min + self.tuning.gamma * (max - min)).min(max);
        let mut removed = Vec::new();
        for part in self.all().filter(|part| times[part.index()] >= threshold) {
            stop_point();
            let count =
                (self.tuning.theta * self.stacks[part.index()].len() as f64).ceil() as usize;
            if costliest_first {
                self.sort_by_cost(part);
            }
            removed.extend(self.remove(part, count));
        }
        self.add_all(removed.into_iter().map(|index| (index, None)));
    }

    fn repartition(&mut self) {
        let by_time = |a: &Part, b: &Part| self.costs.time(*a).total_cmp(&self.costs.time(*b));
        let worst = self.all().max_by(by_time).unwrap_or_default();
        let ends =
            self.stacks[worst.index()].iter().flat_map(|&index| self.edges[index as usize].ends());
        let mut members: Vec<_> = ends.collect();
        members.sort_unstable();
        members.dedup();
        let (mut shared, mut group) = (Votes::new(self.stacks.len()), Vec::new());
        for part in members.iter().flat_map(|&v| self.degrees.parts(v)) {
            shared.add(part.0.into(), 1);
        }
        shared.drain(|part, count| {
            group.push((part != u32::from(worst.0), !count, Part(part as u16)))
        });
        group.sort_unstable();
        group.truncate(self.tuning.group);

        let quotas: Vec<_> =
            group.iter().map(|&(.., part)| (part, self.costs.edges[part.index()])).collect();
        let removed: Vec<_> =
            quotas.iter().flat_map(|&(part, count)| self.remove(part, count as usize)).collect();
        let mut numbers = HashMap::<Vertex, u32>::default();
        let mut number = |vertex| {
            let next = numbers.len() as u32;
            *numbers.entry(vertex).or_insert(next)
        };
        let edges = removed.iter().map(|&index| self.edges[index as usize]);
        let edges: Vec<_> =
            edges.map(|edge| Edge::new(number(edge.src), number(edge.dst))).collect();
        self.seed = self.seed.wrapping_add(1);
        let placed = expand(
            &edges,
            numbers.len(),
            &quotas,
            self.costs.machines,
            self.tuning.priority,
            self.seed,
        );
        self.add_all(placed.into_iter().map(|(index, part)| (removed[index as usize], part)));
    }
}
