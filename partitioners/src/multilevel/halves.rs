//! A graph in two sides, and the Fiduccia-Mattheyses search that improves the cut between them.
//!
//! To be even in several dimensions, each side has a queue for each dimension. A node waits in that of
//! the dimension in which it is heaviest, so that the search can pick nodes that mend the worst one.

use std::collections::BinaryHeap;

use streamcut_graph::random::Random;

use super::burdened::BurdenedGraph;

const MOST_PASSES: usize = 8;

/// What the burden on the left side should be in one dimension.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub total: i64,
    pub wanted: i64,
    /// How far it may be from that.
    pub allowance: i64,
}

/// Lower is better: first the burden beyond the allowances, then the cut, then the distance from the goals.
pub(super) type Cost = (i64, i64, i64);

/// A node's gain, a number drawn to break ties, and the node.
type Offer = (i64, u32, u32);

pub(super) struct Halves<'a> {
    burdened: &'a BurdenedGraph,
    goals: &'a [Goal],
    pub is_left: Vec<bool>,
    /// How much less would be cut if the node changed sides.
    gains: Vec<i64>,
    /// The weight of each node's links. A node whose gain is minus that has no link to the other side.
    totals: Vec<i64>,
    cut: i64,
    /// In each dimension, the burden on the left beyond what it should have.
    excesses: Vec<i64>,
}

impl<'a> Halves<'a> {
    pub fn new(burdened: &'a BurdenedGraph, is_left: Vec<bool>, goals: &'a [Goal]) -> Self {
        let (mut gains, mut totals) =
            (Vec::with_capacity(is_left.len()), Vec::with_capacity(is_left.len()));
        let (mut cut, mut excesses) =
            (0, goals.iter().map(|goal| -goal.wanted).collect::<Vec<_>>());
        for (node, &side) in is_left.iter().enumerate() {
            let (mut total, mut across) = (0, 0);
            for link in burdened.graph.of(node) {
                total += i64::from(link.weight);
                across += i64::from(link.weight) * i64::from(is_left[link.to as usize] != side);
            }
            gains.push(2 * across - total);
            totals.push(total);
            if side {
                cut += across;
                for (excess, &burden) in excesses.iter_mut().zip(burdened.of(node)) {
                    *excess += i64::from(burden);
                }
            }
        }
        Self { burdened, goals, is_left, gains, totals, cut, excesses }
    }

    /// Grows the left side from a random node, always by the neighbour that adds least to the cut.
    pub fn grown(burdened: &'a BurdenedGraph, goals: &'a [Goal], random: &mut Random) -> Self {
        let nodes = burdened.graph.nodes();
        let (mut halves, mut frontier) =
            (Self::new(burdened, vec![false; nodes], goals), BinaryHeap::new());
        let start = random.below(nodes);
        let mut seeds = (start..nodes).chain(0..start);
        while halves.excesses.iter().sum::<i64>() < 0 {
            let Some(node) = frontier.pop().map(|(_, node)| node).or_else(|| seeds.next()) else {
                break;
            };
            if !halves.is_left[node] {
                halves.flip(node, |other, is_left, gain| {
                    frontier.extend((!is_left).then_some((gain, other)))
                });
            }
        }
        halves
    }

    /// How far the left side is beyond its allowance in a `dimension`. It is below 0 if there is room.
    fn beyond(&self, dimension: usize) -> i64 {
        self.excesses[dimension].abs() - self.goals[dimension].allowance
    }

    pub fn cost(&self) -> Cost {
        let beyond = (0..self.goals.len()).map(|dimension| self.beyond(dimension).max(0)).sum();
        (beyond, self.cut, self.excesses.iter().map(|excess| excess.abs()).sum())
    }

    /// What the left side gains of each of `node`'s burdens if that changes sides.
    fn sign_of_move(&self, node: usize) -> i64 {
        if self.is_left[node] { -1 } else { 1 }
    }

    /// Whether every dimension is within its allowance once `node` has changed sides.
    fn keeps_balance(&self, node: usize) -> bool {
        let mut dimensions = self.excesses.iter().zip(self.goals).zip(self.burdened.of(node));
        dimensions.all(|((excess, goal), &burden)| {
            (excess + self.sign_of_move(node) * i64::from(burden)).abs() <= goal.allowance
        })
    }

    /// Moves `node` to the other side. `touched` gets each neighbour, with its side and its new gain.
    #[inline]
    fn flip(&mut self, node: usize, mut touched: impl FnMut(usize, bool, i64)) {
        let sign = self.sign_of_move(node);
        for (excess, &burden) in self.excesses.iter_mut().zip(self.burdened.of(node)) {
            *excess += sign * i64::from(burden);
        }
        self.is_left[node] ^= true;
        self.cut -= self.gains[node];
        self.gains[node] *= -1;
        for link in self.burdened.graph.of(node) {
            let other = link.to as usize;
            let sign = if self.is_left[other] == self.is_left[node] { -2 } else { 2 };
            self.gains[other] += sign * i64::from(link.weight);
            touched(other, self.is_left[other], self.gains[other]);
        }
    }

    /// Makes passes while they gain something. Each gives up after so many fruitless moves as its `patience`.
    pub fn improve(&mut self, patience: usize, random: &mut Random) {
        let heaviest = |node: usize| {
            let shares = self
                .burdened
                .of(node)
                .iter()
                .zip(self.goals)
                .map(|(&burden, goal)| burden as f32 / goal.total.max(1) as f32);
            shares
                .zip(0u8..)
                .max_by(|left, right| left.0.total_cmp(&right.0))
                .map_or(0, |(_, dimension)| dimension)
        };
        let heaviest: Vec<_> = (0..self.is_left.len()).map(heaviest).collect();
        for _ in 0..MOST_PASSES {
            let (beyond, cut, _) = self.cost();
            self.pass(&heaviest, patience, random);
            if self.cost().0 == beyond && (cut - self.cut) * 1_000 <= cut {
                return;
            }
        }
    }

    /// Moves the best node again and again, each node once, and keeps the best point on the way.
    fn pass(&mut self, heaviest: &[u8], patience: usize, random: &mut Random) {
        // Only the boundary is worth moving, unless it takes more to mend the balance.
        let is_uneven = self.cost().0 > 0;
        let mut offers = vec![Vec::new(); 2 * self.goals.len()];
        for (node, &side) in self.is_left.iter().enumerate() {
            if is_uneven || self.gains[node] > -self.totals[node] {
                offers[queue(heaviest[node].into(), side)].push((
                    self.gains[node],
                    random.bits() as u32,
                    node as u32,
                ));
            }
        }
        let mut heaps: Vec<_> = offers.into_iter().map(BinaryHeap::from).collect();
        let (mut is_moved, mut moves, mut best) =
            (vec![false; heaviest.len()], Vec::new(), (self.cost(), 0));
        while moves.len() < best.1 + patience {
            let Some(node) = self.take_best(&mut heaps, &is_moved) else { break };
            is_moved[node] = true;
            moves.push(node);
            let side_left = self.is_left[node];
            self.flip(node, |other, side, gain| {
                // A gain that has fallen is put right when its offer comes up.
                if side == side_left && !is_moved[other] {
                    heaps[queue(heaviest[other].into(), side)].push((
                        gain,
                        random.bits() as u32,
                        other as u32,
                    ));
                }
            });
            best = best.min((self.cost(), moves.len()));
        }
        for node in moves.drain(best.1..) {
            self.flip(node, |_, _, _| {});
        }
    }

    /// The node with the most gain whose move keeps the balance or mends the worst dimension.
    fn take_best(&self, heaps: &mut [BinaryHeap<Offer>], is_moved: &[bool]) -> Option<usize> {
        for heap in heaps.iter_mut() {
            while let Some(&(gain, tie, node)) = heap.peek() {
                let (actual, is_moved) = (self.gains[node as usize], is_moved[node as usize]);
                if !is_moved && gain == actual {
                    break;
                }
                heap.pop();
                if !is_moved && actual < gain {
                    heap.push((actual, tie, node));
                }
            }
        }
        let mending = |dimension: usize| queue(dimension, self.excesses[dimension] > 0);
        let waiting =
            (0..self.goals.len()).filter(|&dimension| !heaps[mending(dimension)].is_empty());
        let worst = waiting.max_by_key(|&dimension| self.beyond(dimension)).map(mending);
        let may_move = |&index: &usize| {
            Some(index) == worst
                || heaps[index].peek().is_some_and(|offer| self.keeps_balance(offer.2 as usize))
        };
        let best = (0..heaps.len()).filter(may_move).max_by_key(|&index| heaps[index].peek())?;
        heaps[best].pop().map(|(_, _, node)| node as usize)
    }
}

/// The queue of the nodes on one side that are heaviest in this `dimension`.
fn queue(dimension: usize, is_left: bool) -> usize {
    2 * dimension + usize::from(is_left)
}
