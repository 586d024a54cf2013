//! Splits the coarsest level by recursive bisection, so that neighbouring groups are linked.
//!
//! Each bisection grows one side from a random node and improves it by Fiduccia-Mattheyses passes.

use std::collections::BinaryHeap;

use streamcut_graph::Result;
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::random::Random;

use super::graph::{Link, keep_heaviest};
use super::level::Level;

/// A pass gives up after this many moves that bring nothing.
const PATIENCE: usize = 60;
const TRIES: usize = 6;
/// The heaviest links of each node that count.
const LINKS: usize = 32;

/// A small graph in memory, with every link listed at both its ends.
struct Piece {
    /// The node of the level that each stands for.
    nodes: Vec<u32>,
    weights: Vec<i64>,
    links: Vec<Vec<Link>>,
}

/// A group for each node, with weights in proportion to `shares`. It holds at most `most` links.
pub(super) fn bisect_recursively(
    level: &Level,
    shares: &[u64],
    most: usize,
    seed: u64,
) -> Result<Vec<u16>> {
    let each = (most / level.nodes().max(1)).min(LINKS);
    let mut links = vec![Vec::new(); level.nodes()];
    level.visit_nodes(|node, own, _| {
        let mut own = own.to_vec();
        keep_heaviest(&mut own, each);
        for link in own {
            links[link.to as usize].push(Link { to: node as u32, ..link });
            links[node].push(link);
        }
        Ok(())
    })?;
    for own in &mut links {
        own.sort_unstable_by_key(|link| link.to);
        own.dedup_by(|next, kept| {
            if next.to == kept.to {
                kept.weight = kept.weight.saturating_add(next.weight);
            }
            next.to == kept.to
        });
    }
    let weights = level.weights().iter().map(|&weight| weight.into()).collect();
    let mut groups = vec![0; level.nodes()];
    let piece = Piece { nodes: (0..level.nodes() as u32).collect(), weights, links };
    piece.divide(shares, 0, &mut groups, &mut Random::new(seed));
    Ok(groups)
}

impl Piece {
    fn divide(self, shares: &[u64], first: usize, groups: &mut [u16], random: &mut Random) {
        if shares.len() == 1 || self.nodes.is_empty() {
            for &node in &self.nodes {
                groups[node as usize] = first as u16;
            }
            return;
        }
        let (left, right) = shares.split_at(shares.len() / 2);
        let total: i64 = self.weights.iter().sum();
        let share = left.iter().sum::<u64>() as f64 / shares.iter().sum::<u64>().max(1) as f64;
        // The allowance is spread over the levels of the recursion, in proportion to one group.
        let allowance = (0.012 * total as f64 / (shares.len() as f64).sqrt()) as i64;
        let tries = (0..TRIES)
            .map(|_| Halves::new(&self, (share * total as f64) as i64, allowance).solve(random));
        let (_, sides) = tries.min_by_key(|outcome| outcome.0).expect("there is a try");
        let [low, high] = [true, false].map(|side| self.side(&sides, side));
        drop(self);
        low.divide(left, first, groups, random);
        high.divide(right, first + left.len(), groups, random);
    }

    fn side(&self, sides: &[bool], side: bool) -> Self {
        let members: Vec<_> = (0..sides.len()).filter(|&node| sides[node] == side).collect();
        let mut numbers = vec![None; sides.len()];
        for (&node, number) in members.iter().zip(0..) {
            numbers[node] = Some(number);
        }
        let inner = |link: &Link| Some(Link { to: numbers[link.to as usize]?, ..*link });
        Self {
            nodes: members.iter().map(|&node| self.nodes[node]).collect(),
            weights: members.iter().map(|&node| self.weights[node]).collect(),
            links: members
                .iter()
                .map(|&node| self.links[node].iter().filter_map(inner).collect())
                .collect(),
        }
    }
}

struct Halves<'a> {
    piece: &'a Piece,
    is_left: Vec<bool>,
    /// How much less would be cut if the node changed sides.
    gains: Vec<i64>,
    cut: i64,
    /// The weight on the left beyond what it should have.
    excess: i64,
    allowance: i64,
}

impl<'a> Halves<'a> {
    fn new(piece: &'a Piece, wanted: i64, allowance: i64) -> Self {
        let gains = piece
            .links
            .iter()
            .map(|links| -links.iter().map(|link| i64::from(link.weight)).sum::<i64>());
        Self {
            piece,
            is_left: vec![false; piece.nodes.len()],
            gains: gains.collect(),
            cut: 0,
            excess: -wanted,
            allowance,
        }
    }

    /// Lower is better: balance comes first, and then the cut.
    fn cost(&self) -> (i64, i64) {
        ((self.excess.abs() - self.allowance).max(0), self.cut)
    }

    fn flip(&mut self, node: usize, mut touched: impl FnMut(usize, bool, i64)) {
        self.is_left[node] ^= true;
        self.excess +=
            if self.is_left[node] { self.piece.weights[node] } else { -self.piece.weights[node] };
        self.cut -= self.gains[node];
        self.gains[node] *= -1;
        for link in &self.piece.links[node] {
            let other = link.to as usize;
            let sign = if self.is_left[other] == self.is_left[node] { -2 } else { 2 };
            self.gains[other] += sign * i64::from(link.weight);
            touched(other, self.is_left[other], self.gains[other]);
        }
    }

    fn solve(mut self, random: &mut Random) -> ((i64, i64), Vec<bool>) {
        stop_point();
        let (nodes, mut frontier) = (self.is_left.len(), BinaryHeap::new());
        let start = random.below(nodes);
        let mut seeds = (start..nodes).chain(0..start);
        while self.excess < 0 {
            let Some(node) = frontier.pop().map(|(_, node)| node).or_else(|| seeds.next()) else {
                break;
            };
            if !self.is_left[node] {
                self.flip(node, |other, is_left, gain| {
                    frontier.extend((!is_left).then_some((gain, other)))
                });
            }
        }
        for _ in 0..8 {
            if !self.pass() {
                break;
            }
        }
        (self.cost(), self.is_left)
    }

    /// Moves the best node of the heavier side again and again, and keeps the best point on the way.
    fn pass(&mut self) -> bool {
        let nodes = 0..self.is_left.len();
        let mut heaps = [false, true].map(|side| {
            nodes
                .clone()
                .filter(|&n| self.is_left[n] == side)
                .map(|n| (self.gains[n], n))
                .collect::<BinaryHeap<_>>()
        });
        let (mut is_moved, mut moves, mut best) =
            (vec![false; nodes.len()], Vec::new(), (self.cost(), 0));
        while moves.len() < best.1 + PATIENCE {
            let Some((gain, node)) = heaps[usize::from(self.excess > 0)].pop() else { break };
            if !is_moved[node] && gain == self.gains[node] {
                is_moved[node] = true;
                moves.push(node);
                self.flip(node, |other, side, gain| {
                    heaps[usize::from(side)].extend((!is_moved[other]).then_some((gain, other)))
                });
                best = best.min((self.cost(), moves.len()));
            }
        }
        for node in moves.drain(best.1..) {
            self.flip(node, |_, _, _| {});
        }
        best.1 > 0
    }
}
