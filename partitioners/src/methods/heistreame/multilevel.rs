//! Multilevel Fennel: coarsen by label propagation, place the coarsest nodes, and refine on the way back.
//!
//! A node x of weight w is worth `links from x into p − w·α·γ·√W(p)` in part p. Only linked parts
//! and the lightest are scored, which makes the time independent of k.

use streamcut_graph::random::Random;
use streamcut_graph::{CountingSort, PREFETCH_DISTANCE, Part, prefetch};

use crate::state::{MinTree, Votes};

/// Marks a link to a part's fixed node.
pub(super) const FIXED: u32 = 1 << 31;
const UNPLACED: u32 = u32::MAX;
/// The authors take five. The last three cost a third of the time, and gain nothing measurable.
const CLUSTERING_ROUNDS: usize = 2;
const REFINING_ROUNDS: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Link {
    pub to: u32,
    pub weight: u32,
}

/// A weighted graph.
pub(super) struct Level {
    offsets: Vec<usize>,
    pub links: Vec<Link>,
    weights: Vec<u32>,
}

impl Level {
    pub fn with_capacity(nodes: usize, links: usize) -> Self {
        let mut offsets = Vec::with_capacity(nodes + 1);
        offsets.push(0);
        Self { offsets, links: Vec::with_capacity(links), weights: Vec::with_capacity(nodes) }
    }

    /// Completes a node whose links have been pushed.
    #[inline]
    pub fn end_node(&mut self, weight: u32) {
        self.offsets.push(self.links.len());
        self.weights.push(weight);
    }

    fn nodes(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    fn of(&self, node: usize) -> &[Link] {
        &self.links[self.offsets[node]..self.offsets[node + 1]]
    }

    /// Starts loading the `values` of the neighbours of a node that comes soon after `node`.
    #[inline]
    fn prefetch_neighbours(&self, node: usize, values: &[u32]) {
        let start = self.offsets[(node + PREFETCH_DISTANCE).min(self.nodes())];
        for link in self.links.get(start..start + 4).unwrap_or_default() {
            prefetch(values, (link.to & !FIXED) as usize);
        }
    }

    /// Visits all nodes, then for some rounds the neighbours of those that `visit` says have moved.
    fn propagate(&self, rounds: usize, mut visit: impl FnMut(usize) -> bool) {
        let mut is_due = vec![true; self.nodes()];
        for round in 1..=rounds {
            for node in 0..self.nodes() {
                if std::mem::take(&mut is_due[node]) && visit(node) && round < rounds {
                    let free = self.of(node).iter().filter(|link| link.to < FIXED);
                    free.for_each(|link| is_due[link.to as usize] = true);
                }
            }
        }
    }

    /// Each node's cluster, numbered from 0, and the number of clusters.
    fn cluster(&self, max_weight: u32, random: &mut Random) -> (Vec<u32>, usize) {
        let mut labels: Vec<u32> = (0..self.nodes() as u32).collect();
        let (mut weights, mut votes) = (self.weights.clone(), Votes::new(self.nodes()));
        self.propagate(CLUSTERING_ROUNDS, |node| {
            self.prefetch_neighbours(node, &labels);
            let (own, weight) = (labels[node], self.weights[node]);
            let free = self.of(node).iter().filter(|link| link.to < FIXED);
            free.for_each(|link| votes.add(labels[link.to as usize], link.weight));
            let (mut best, mut coins) = ((0, own), random.bits());
            votes.drain(|label, sum| {
                // The low bits are the coin for ties.
                coins = coins.rotate_left(7);
                let key = (u64::from(sum) << 8 | coins & 0xff, label);
                if key > best && (label == own || weights[label as usize] + weight <= max_weight) {
                    best = key;
                }
            });
            weights[own as usize] -= weight;
            weights[best.1 as usize] += weight;
            labels[node] = best.1;
            best.1 != own
        });
        let (mut numbers, mut clusters) = (weights, 0);
        numbers.fill(UNPLACED);
        for label in &mut labels {
            if numbers[*label as usize] == UNPLACED {
                numbers[*label as usize] = clusters;
                clusters += 1;
            }
            *label = numbers[*label as usize];
        }
        (labels, clusters as usize)
    }

    fn contract(&self, labels: &[u32], clusters: usize, parts: usize) -> Self {
        let keys = labels.iter().map(|&label| label as usize);
        let mut sort = CountingSort::<u32>::new(clusters, keys.clone());
        let mut members = vec![0; labels.len()];
        for (node, cluster) in (0u32..).zip(keys) {
            members[sort.place(cluster)] = node;
        }
        let starts = sort.into_starts();
        let mut coarse = Self::with_capacity(clusters, self.links.len() / 2);
        let (mut votes, fixed) = (Votes::new(clusters + parts), clusters as u32);
        for cluster in 0..clusters {
            let members = &members[starts[cluster] as usize..starts[cluster + 1] as usize];
            for link in members.iter().flat_map(|&node| self.of(node as usize)) {
                let key = labels
                    .get(link.to as usize)
                    .copied()
                    .unwrap_or_else(|| link.to - FIXED + fixed);
                votes.add(key, link.weight);
            }
            votes.drain(|key, weight| {
                let to = if key < fixed { key } else { key - fixed + FIXED };
                coarse.links.extend((to != cluster as u32).then_some(Link { to, weight }));
            });
            coarse.end_node(members.iter().map(|&node| self.weights[node as usize]).sum());
        }
        coarse
    }
}

pub(super) struct Fennel {
    /// W(p), past batches included.
    weights: Vec<u64>,
    /// αγ.
    slope: f64,
    cap: u64,
    votes: Votes,
}

impl Fennel {
    pub fn new(weights: Vec<u64>, slope: f64, cap: u64) -> Self {
        Self { votes: Votes::new(weights.len()), weights, slope, cap }
    }

    /// A part for each node of `model`.
    pub fn partition(mut self, model: Level, max_cluster: u32, random: &mut Random) -> Vec<u32> {
        let parts = self.weights.len();
        let enough = (model.nodes() / (8 * parts)).max(4 * parts);
        let (mut finer, mut level) = (Vec::new(), model);
        while level.nodes() >= enough {
            let (labels, clusters) = level.cluster(max_cluster, random);
            if 11 * clusters > 10 * level.nodes() {
                break;
            }
            let coarse = level.contract(&labels, clusters, parts);
            finer.push((std::mem::replace(&mut level, coarse), labels));
        }
        let mut homes = self.place(&level);
        self.refine(&level, &mut homes);
        while let Some((level, labels)) = finer.pop() {
            homes = labels.iter().map(|&label| homes[label as usize]).collect();
            self.refine(&level, &mut homes);
        }
        homes
    }

    fn place(&mut self, level: &Level) -> Vec<u32> {
        let mut lightest = MinTree::new(self.weights.iter().map(|&weight| weight as f64));
        let mut homes = vec![UNPLACED; level.nodes()];
        for node in 0..level.nodes() {
            let home = self.best(level, node, &homes, lightest.least().0.into());
            self.weights[home as usize] += u64::from(level.weights[node]);
            lightest.set(Part(home as u16), self.weights[home as usize] as f64);
            homes[node] = home;
        }
        homes
    }

    fn refine(&mut self, level: &Level, homes: &mut [u32]) {
        level.propagate(REFINING_ROUNDS, |node| {
            let (own, weight) = (homes[node], u64::from(level.weights[node]));
            if level.of(node).iter().all(|link| home_of(link, homes) == own) {
                return false;
            }
            self.weights[own as usize] -= weight;
            homes[node] = self.best(level, node, homes, own);
            self.weights[homes[node] as usize] += weight;
            homes[node] != own
        });
    }

    /// The best of `fallback` and the linked parts that have room, or end no heavier than it.
    #[inline]
    fn best(&mut self, level: &Level, node: usize, homes: &[u32], fallback: u32) -> u32 {
        let linked = level.of(node).iter().map(|link| (home_of(link, homes), link.weight));
        linked
            .filter(|&(home, _)| home != UNPLACED)
            .for_each(|(home, weight)| self.votes.add(home, weight));
        let weight = level.weights[node];
        let cost = |part: u32, links: u32| {
            let load = self.weights[part as usize];
            (
                f64::from(weight) * self.slope * (load as i64 as f64).sqrt() - f64::from(links),
                load,
                part,
            )
        };
        let mut best = cost(fallback, self.votes.get(fallback));
        let room = self.cap.saturating_sub(weight.into()).max(best.1);
        self.votes.drain(|part, links| {
            if part != fallback && self.weights[part as usize] <= room && cost(part, links) < best {
                best = cost(part, links);
            }
        });
        best.2
    }
}

#[inline]
fn home_of(link: &Link, homes: &[u32]) -> u32 {
    homes.get(link.to as usize).copied().unwrap_or(link.to & !FIXED)
}
