//! The sweeps of one loader, on all its threads.
//!
//! The threads choose the moves of a block's nodes side by side, by how things stood before the block. One
//! thread then makes them in order, and chooses again for a node whose neighbour has just moved. So the
//! result does not depend on the number of threads.

use rayon::prelude::*;
use streamcut_graph::{Part, Result};

use super::anneal::Search;
use super::moves::{Move, Node, Standing, Sweep};
use super::prices::Prices;
use super::repair::Repair;
use super::weights::Weights;
use crate::multilevel::{AnyLink, Block, LinkLists};
use crate::state::{Votes, VotesPool};

/// A block of fewer nodes and links than this is too little work to share.
pub(super) const LEAST_TO_SHARE: usize = 1 << 13;
/// The tasks that a block is cut into.
pub(super) const TASKS: usize = 16;

pub(super) struct LocalSearch<'a, 'b, L> {
    lists: &'b LinkLists<L>,
    weights: &'b Weights,
    parts: &'b mut [Part],
    prices: &'b mut Prices<'a>,
    standings: Vec<Standing>,
    pool: VotesPool,
}

#[inline(always)]
fn count_links<L: AnyLink>(links: &[L], parts: &[Part], votes: &mut Votes) {
    for link in links {
        votes.add(parts[link.to()].0.into(), link.weight());
    }
}

/// The weight of the links of `lists` whose ends are in different `parts`.
pub(super) fn cut_of<L: AnyLink>(lists: &LinkLists<L>, parts: &[Part]) -> Result<u64> {
    let mut cut = 0;
    lists.for_each_block(|block| {
        let of_node = |node: usize| {
            let across =
                |link: &L| u64::from(link.weight()) * u64::from(parts[link.to()] != parts[node]);
            block.of(node).iter().map(across).sum::<u64>()
        };
        cut += block
            .nodes
            .clone()
            .into_par_iter()
            .with_min_len(1 + block.nodes.len() / TASKS)
            .map(of_node)
            .sum::<u64>();
        Ok(())
    })?;
    Ok(cut / 2)
}

impl<'a, 'b, L: AnyLink> LocalSearch<'a, 'b, L> {
    /// An edge of the graph weighs about one `unit`.
    pub fn new(
        lists: &'b LinkLists<L>,
        weights: &'b Weights,
        parts: &'b mut [Part],
        prices: &'b mut Prices<'a>,
        unit: f32,
    ) -> Result<Self> {
        let standings = Standing::of_all(lists, unit)?;
        let pool = VotesPool::new(prices.caps.parts);
        Ok(Self { lists, weights, parts, prices, standings, pool })
    }

    fn node(&self, node: usize) -> Node<'b> {
        Node { name: node, part: self.parts[node], amounts: self.weights.of(node) }
    }

    /// The moves that the nodes of `block` would make, each with the node and its margin.
    fn propose(&mut self, block: &Block<L>, sweep: Sweep) -> Vec<Vec<(usize, f32, Move)>> {
        let (parts, prices, weights, pool) =
            (&*self.parts, &*self.prices, self.weights, &self.pool);
        let length = block.nodes.len().div_ceil(TASKS);
        let of_task = |(task, standings): (usize, &mut [Standing])| {
            let (mut votes, mut moves) = (pool.take(), Vec::new());
            for (name, standing) in (block.nodes.start + task * length..).zip(standings) {
                let node = Node { name, part: parts[name], amounts: weights.of(name) };
                if sweep.is_worth_a_look(node, *standing, prices) {
                    count_links(block.of(name), parts, &mut votes);
                    if let Some(chosen) = sweep.choose(node, standing, &mut votes, prices) {
                        moves.push((name, standing.margin, chosen));
                    }
                }
            }
            moves
        };
        self.standings[block.nodes.clone()]
            .par_chunks_mut(length)
            .enumerate()
            .map(of_task)
            .collect()
    }

    #[inline(always)]
    fn choose(
        &mut self,
        name: usize,
        links: &[L],
        sweep: Sweep,
        votes: &mut Votes,
    ) -> Option<Move> {
        count_links(links, self.parts, votes);
        sweep.choose(self.node(name), &mut self.standings[name], votes, self.prices)
    }

    #[inline(always)]
    fn make(&mut self, name: usize, links: &[L], chosen: Move) {
        let node = self.node(name);
        if chosen.make(node, &mut self.standings[name], self.prices) {
            self.parts[name] = chosen.to;
            for link in links {
                self.standings[link.to()].neighbour_moved(
                    self.parts[link.to()],
                    link.weight(),
                    node.part,
                    chosen.to,
                );
            }
        }
    }
}

impl<'a, L: AnyLink> Search<'a> for LocalSearch<'a, '_, L> {
    fn prices(&mut self) -> &mut Prices<'a> {
        self.prices
    }

    fn measure(&mut self) -> Result<(u64, u64)> {
        Ok((cut_of(self.lists, self.parts)?, self.lists.nodes() as u64))
    }

    fn sweep(&mut self, sweep: Sweep) -> Result<()> {
        let mut votes = Votes::new(self.prices.caps.parts);
        self.lists.for_each_block(|block| {
            if block.nodes.len() + block.links.len() < LEAST_TO_SHARE {
                for name in block.nodes.clone() {
                    if sweep.is_worth_a_look(self.node(name), self.standings[name], self.prices)
                        && let Some(chosen) = self.choose(name, block.of(name), sweep, &mut votes)
                    {
                        self.make(name, block.of(name), chosen);
                    }
                }
                return Ok(());
            }
            for (name, margin, chosen) in self.propose(block, sweep).into_iter().flatten() {
                let is_stale = self.standings[name].margin != margin;
                let chosen = if is_stale {
                    self.choose(name, block.of(name), sweep, &mut votes)
                } else {
                    Some(chosen)
                };
                if let Some(chosen) = chosen {
                    self.make(name, block.of(name), chosen);
                }
            }
            Ok(())
        })
    }

    fn repair(&mut self) -> Result<()> {
        let Prices { caps, loads, .. } = self.prices;
        if (Repair {
            caps,
            loads,
            weights: self.weights,
            parts: self.parts,
            standings: &self.standings,
        })
        .run()
        {
            self.standings.iter_mut().for_each(Standing::forget);
        }
        Ok(())
    }
}
