//! The method on several loaders. Each keeps the links of the vertices that are at home on it.
//!
//! The [`cycle`] is the same as on one loader. Once a level is small, every loader solves a [`copy`] of it.

mod copy;
mod cycle;
mod level;
mod loads;
mod search;

use cycle::Cycle;
use level::{Finest, SpreadLevel};
use streamcut_graph::interrupt::thread_pool;
use streamcut_graph::shard::Peers;
use streamcut_graph::{Extent, Part, Result, State, Stored};

use super::Options;
use super::budget::{LinkBudget, Vertices};
use super::constraints::Constraints;
use super::edges::Scale;
use super::plan::Plan;
use super::repair::fill_empty_parts;
use super::solve::Solver;
use crate::sharded::{EdgeStash, HomeReplicas, Phased, Shard};
use crate::{Quality, Setup, Strangers, VertexFacts, VertexFigures};

pub(super) struct Sharded {
    options: Options,
    setup: Setup,
    shard: Shard,
    solved: Option<Solved>,
}

struct Solved {
    /// By index, the part of each vertex of this home that is no filler.
    owners: Vec<Part>,
    figures: VertexFigures,
    most_held: u64,
}

impl Sharded {
    pub fn new(options: Options, setup: &Setup, shard: Shard) -> Self {
        Self { options, setup: setup.clone(), shard, solved: None }
    }

    fn solve(&self, peers: &mut Peers, edges: &EdgeStash) -> Result<Solved> {
        let (Self { options, setup, shard, .. }, no_facts) = (self, VertexFacts::default());
        let facts = setup.stream.vertex_facts.get().unwrap_or(&no_facts);
        let constraints = Constraints::new(facts, options.caps_degrees, setup.parts)?;
        let names = setup.stream.names.take();
        let (nodes, fillers) = match facts.tell_vertices_apart() {
            true => (names.len(), 0),
            false => (shard.vertices, shard.all_isolated),
        };
        let budget = LinkBudget::new(
            setup,
            Vertices::described(nodes, shard.id_bytes, facts, &constraints),
            false,
        );
        budget.check(Extent::SoFar)?;
        let window =
            options.window.map_or(u64::MAX, |window| window.edges(setup) / peers.count() as u64);
        let room = budget.room_within(window, setup);

        shard.progress.begin("linking", None);
        let scale = self.scale(peers, edges)?;
        let Finest { lists, degrees, ranks } = level::link(peers, edges, nodes, scale, &room)?;
        let (weights, strangers) = constraints.weigh(facts, names, &ranks, &degrees);
        drop(degrees);
        let totals = peers.all_say(&weights.totals(constraints.count()))?;
        let total = |constraint: usize| {
            totals.iter().fold(0u64, |sum, own| sum.saturating_add(own[constraint]))
        };
        let caps =
            &constraints.caps(setup, (0..constraints.count()).map(total).collect(), fillers)?;

        let within_caps = weights.within(&caps.most);
        let level = SpreadLevel::new(peers, &lists, &within_caps, true)?;
        let plan = Plan::new(options.effort, caps.parts, level.size);
        let cycle = Cycle {
            solver: Solver { caps, plan, unit: scale.unwrap_or_default().unit() },
            threads: &thread_pool(budget.threads(setup.resources.threads))?,
            progress: &shard.progress,
        };
        let mut parts = cycle.run(peers, level, setup.seed)?.parts;
        let mut sizes = sizes_of_parts(peers, &parts, caps.parts)?;
        for turn in 0..peers.count() {
            if turn == peers.own() {
                fill_empty_parts(&mut parts, &mut sizes, fillers, |node| lists.length(node));
            }
            sizes = peers
                .all_say(&if turn == peers.own() { sizes } else { Vec::new() })?
                .swap_remove(turn);
        }
        let owners: Vec<_> = ranks.iter().map(|&rank| parts[rank as usize]).collect();
        let figures = VertexFigures {
            caps: constraints.figures(
                caps,
                &loads::of_all(peers, caps, &weights, &parts)?,
                fillers,
            ),
            weight_cut: scale.map(|scale| share_cut(peers, edges, &owners, scale)).transpose()?,
            strangers: peers
                .all_say(&strangers)?
                .into_iter()
                .fold(Strangers::default(), Strangers::and),
        };
        Ok(Solved { owners, figures, most_held: peers.sum(room.most_held() as u64)?.div_ceil(2) })
    }

    /// That of the weights of all shards' `edges`, if the cut goes by those.
    fn scale(&self, peers: &mut Peers, edges: &EdgeStash) -> Result<Option<Scale>> {
        if !self.setup.stream.weighs_cut {
            return Ok(None);
        }
        let mut own = Scale::default();
        for batch in edges.chunks(peers.turn()) {
            own.add(&batch?.weights);
        }
        Ok(peers.all_say(&own)?.into_iter().reduce(Scale::and))
    }
}

/// The vertices in each of so many `parts`, of which this home's have these `owners`.
fn sizes_of_parts(peers: &mut Peers, owners: &[Part], parts: usize) -> Result<Vec<u64>> {
    let mut sizes = vec![0; parts];
    for part in owners {
        sizes[part.index()] += 1;
    }
    peers.sum_each(&sizes)
}

/// The share of the weight of all shards' `edges` that is cut.
fn share_cut(peers: &mut Peers, edges: &EdgeStash, owners: &[Part], scale: Scale) -> Result<f64> {
    let mut share = 0.0;
    for turn in peers.turns(edges.len())? {
        let batch = edges.read(turn)?;
        let parts = peers.look_up(bytemuck::cast_slice(&batch.edges), owners)?;
        let cut =
            parts.as_chunks().0.iter().zip(batch.weights).filter(|([src, dst], _)| src != dst);
        share += cut.map(|(_, weight)| scale.share(weight)).sum::<f64>();
    }
    Ok(peers.all_say(&share)?.into_iter().sum())
}

impl Phased for Sharded {
    fn is_done(&self) -> bool {
        self.solved.is_some()
    }

    fn run_phase(&mut self, peers: &mut Peers, edges: EdgeStash) -> Result<EdgeStash> {
        self.solved = Some(self.solve(peers, &edges)?);
        Ok(edges)
    }

    fn owners(&self) -> Option<&[Part]> {
        self.solved.as_ref().map(|solved| &solved.owners[..])
    }

    fn quality(&self, peers: &mut Peers, edges: &EdgeStash) -> Result<Quality> {
        let Solved { owners, figures, most_held } = self.solved.as_ref().expect("it is done");
        let (parts, mut loads) = (self.setup.parts, vec![0; self.setup.parts]);
        let mut replicas = HomeReplicas::new(parts, self.shard.vertices);
        for turn in peers.turns(edges.len())? {
            let batch = edges.read(turn)?;
            batch.parts.iter().for_each(|part| loads[part.index()] += 1);
            replicas.count(peers, &batch.edges, &batch.parts)?;
        }
        let loads = peers.sum_each(&loads)?;
        let cut_edges = loads.iter().sum::<u64>() - self.setup.edges();
        let mut quality = replicas.quality(peers, loads, None)?;
        let sizes = sizes_of_parts(peers, owners, parts)?;
        let fillers = self.setup.vertices() + self.shard.all_isolated - sizes.iter().sum::<u64>();
        quality.count_sizes(&crate::owners::with_fillers(sizes, fillers), cut_edges);
        Ok(Quality { max_held_edges: *most_held, vertex_figures: figures.clone(), ..quality })
    }
}

impl Stored for Sharded {
    fn save(&self) -> State {
        let solved = self.solved.as_ref().map(|solved| {
            State::new(1)
                .with_array("owners", &solved.owners)
                .with("figures", &solved.figures)
                .with("most held", solved.most_held)
        });
        State::new(1).with_piece("solved", solved)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        if let Some(solved) = saved.optional_piece("solved") {
            self.solved = Some(Solved {
                owners: solved.array("owners")?,
                figures: solved.get("figures")?,
                most_held: solved.get("most held")?,
            });
        }
        Ok(())
    }
}
