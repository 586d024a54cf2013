//! The sweeps of several loaders.
//!
//! In a turn, each asks for the parts of the neighbours of some nodes, and moves those nodes. It then tells
//! the neighbours' homes of its moves, and everybody of the loads.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::shard::Peers;
use streamcut_graph::{Part, Result, Vertex};

use super::super::anneal::Search;
use super::super::moves::{Node, Standing, Sweep};
use super::super::prices::Prices;
use super::super::repair::Repair;
use super::super::solve::Solution;
use super::level::SpreadLevel;
use super::loads::share_changes;
use crate::multilevel::homes::{COLOURS, HomeLevel, Turn, colour_of};
use crate::state::Votes;

/// The shards repair one after another. So many rounds of that are plenty, unless the caps cannot be met.
const MOST_REPAIRS: usize = 64;

/// Tells a node that a neighbour, to which it has a link of this weight, has moved.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Notice {
    node: Vertex,
    weight: u32,
    from: Part,
    to: Part,
}

pub(super) struct SpreadSearch<'a, 'b> {
    peers: &'b mut Peers,
    level: SpreadLevel<'b>,
    parts: &'b mut [Part],
    prices: &'b mut Prices<'a>,
    standings: Vec<Standing>,
}

impl<'a, 'b> SpreadSearch<'a, 'b> {
    /// An edge of the graph weighs about one `unit`.
    pub fn new(
        peers: &'b mut Peers,
        level: SpreadLevel<'b>,
        solution: &'b mut Solution<'a>,
        unit: f32,
    ) -> Result<Self> {
        let Solution { parts, prices } = solution;
        prices.crowd = peers.count() as i64;
        Ok(Self { peers, level, parts, prices, standings: Standing::of_all(level.lists, unit)? })
    }
}

impl<'a> Search<'a> for SpreadSearch<'a, '_> {
    fn prices(&mut self) -> &mut Prices<'a> {
        self.prices
    }

    fn measure(&mut self) -> Result<(u64, u64)> {
        let mut cut = 0;
        self.level.for_each_turn(self.peers, None, |peers, turn| {
            let found = peers.look_up(turn.targets(), self.parts)?;
            for (node, links) in turn.nodes() {
                let across = links.filter(|&link| found[link] != self.parts[node]);
                cut += across.map(|link| u64::from(turn.weights()[link])).sum::<u64>();
            }
            Ok(())
        })?;
        Ok((self.peers.sum(cut)? / 2, self.level.size.nodes))
    }

    fn sweep(&mut self, sweep: Sweep) -> Result<()> {
        let Self { peers, level, parts, prices, standings } = self;
        let (homes, own) = (peers.homes(), peers.own());
        let node_at = |index: usize, parts: &[Part]| Node {
            name: homes.vertex(own, index).index(),
            part: parts[index],
            amounts: level.weights.of(index),
        };
        let (mut turn, mut votes) = (Turn::default(), Votes::new(prices.caps.parts));
        level.for_each_block(peers, COLOURS, |peers, block| {
            let mut by_colour: [Vec<usize>; COLOURS] = Default::default();
            for index in block.nodes.clone() {
                by_colour[colour_of(homes.vertex(own, index), sweep.seed)].push(index);
            }
            for indices in by_colour {
                turn.clear();
                for index in indices {
                    if sweep.is_worth_a_look(node_at(index, parts), standings[index], prices) {
                        turn.push(index, block.of(index));
                    }
                }
                let found = peers.look_up(turn.targets(), parts)?;
                let (before, mut notices) = (prices.loads.all.clone(), peers.outbox());
                for (index, links) in turn.nodes() {
                    for link in links.clone() {
                        votes.add(found[link].0.into(), turn.weights()[link]);
                    }
                    let (node, standing) = (node_at(index, parts), &mut standings[index]);
                    if let Some(chosen) = sweep.choose(node, standing, &mut votes, prices)
                        && chosen.make(node, standing, prices)
                    {
                        parts[index] = chosen.to;
                        for link in links {
                            let (neighbour, weight) = (turn.targets()[link], turn.weights()[link]);
                            let notice =
                                Notice { node: neighbour, weight, from: node.part, to: chosen.to };
                            notices.push(homes.of(neighbour), notice);
                        }
                    }
                }
                for Notice { node, weight, from, to } in
                    peers.deliver(notices)?.into_iter().flatten()
                {
                    let index = homes.index(node);
                    standings[index].neighbour_moved(parts[index], weight, from, to);
                }
                share_changes(peers, &mut prices.loads, &before, prices.crowd)?;
            }
            Ok(())
        })
    }

    fn repair(&mut self) -> Result<()> {
        let Prices { caps, loads, .. } = self.prices;
        let was_beyond = loads.excess(caps) > 0.0;
        for _ in 0..MOST_REPAIRS {
            let mut has_changed = false;
            for shard in 0..self.peers.count() {
                let before = loads.all.clone();
                if shard == self.peers.own() {
                    Repair {
                        caps,
                        loads,
                        weights: self.level.weights,
                        parts: self.parts,
                        standings: &self.standings,
                    }
                    .run();
                }
                has_changed |= share_changes(self.peers, loads, &before, 1)?;
            }
            if !has_changed {
                break;
            }
        }
        if was_beyond {
            self.standings.iter_mut().for_each(Standing::forget);
        }
        Ok(())
    }
}
