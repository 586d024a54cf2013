//! Stream orders.

use std::collections::VecDeque;

use crate::random::Random;
use crate::{Adjacency, Edge, Vertex};

/// An order in which to stream a graph's edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// As the input has them.
    #[default]
    File,
    /// Shuffled.
    Random,
    /// Each vertex's remaining edges, as a breadth-first search visits it.
    Bfs,
    /// Each edge as a depth-first search first looks along it.
    Dfs,
}

const NAMES: [(&str, Order); 4] =
    [("file", Order::File), ("random", Order::Random), ("bfs", Order::Bfs), ("dfs", Order::Dfs)];

impl std::str::FromStr for Order {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = NAMES.iter().find(|(name, _)| *name == text);
        found.map(|(_, order)| *order).ok_or("expected file, random, bfs or dfs")
    }
}

impl std::fmt::Display for Order {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(NAMES[*self as usize].0)
    }
}

impl Order {
    /// The positions of `edges` in this order. A search starts each component at a random vertex.
    pub fn arrange(self, edges: &[Edge], vertices: usize, seed: u64) -> Vec<usize> {
        let mut random = Random::new(seed);
        if let Self::File | Self::Random = self {
            let mut positions: Vec<_> = (0..edges.len()).collect();
            if self == Self::Random {
                random.shuffle(&mut positions);
            }
            return positions;
        }
        let incident = Adjacency::new(edges, vertices, |position, _| position);
        let mut starts: Vec<_> = (0..vertices as u32).map(Vertex).collect();
        random.shuffle(&mut starts);
        let (mut reached, mut emitted) = (vec![false; vertices], vec![false; edges.len()]);
        let (mut positions, mut frontier) = (Vec::with_capacity(edges.len()), VecDeque::new());
        for start in starts {
            if !std::mem::replace(&mut reached[start.index()], true) {
                frontier.push_back((start, incident.of(start).iter()));
            }
            while let Some((vertex, remaining)) = frontier.front_mut() {
                let Some(&position) = remaining.next() else {
                    frontier.pop_front();
                    continue;
                };
                let next = edges[position].other(*vertex);
                if !std::mem::replace(&mut emitted[position], true) {
                    positions.push(position);
                }
                if !std::mem::replace(&mut reached[next.index()], true) {
                    let push =
                        if self == Self::Bfs { VecDeque::push_back } else { VecDeque::push_front };
                    push(&mut frontier, (next, incident.of(next).iter()));
                }
            }
        }
        positions
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_go_round_a_ring_one_way_or_both() {
        let ring: Vec<_> = (0..9).map(|vertex| Edge::new(vertex, (vertex + 1) % 9)).collect();
        let is_beside = |left: usize, right: usize| [1, 8].contains(&left.abs_diff(right));
        for seed in 0..5 {
            let depth = Order::Dfs.arrange(&ring, 9, seed);
            assert!(depth.len() == 9 && depth.windows(2).all(|pair| is_beside(pair[0], pair[1])));
            let breadth = Order::Bfs.arrange(&ring, 9, seed);
            assert!(breadth.len() == 9 && is_beside(breadth[0], breadth[1]));
            assert!(breadth.windows(3).all(|three| is_beside(three[0], three[2])));
        }
    }
}
