//! The method on one loader: it keeps the edges until the stream ends, places the vertices, and hands the edges on.

use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::interrupt::thread_pool;
use streamcut_graph::{BATCH_EDGES, Edge, Extent, Extra, Part, Result};

use super::Options;
use super::budget::{LinkBudget, Vertices};
use super::caps::{Caps, Loads};
use super::coarsen::ranks_by_degree;
use super::constraints::Constraints;
use super::edges::Edges;
use super::plan::Plan;
use super::repair::fill_empty_parts;
use super::solve::{Level, Solver};
use super::weights::Weights;
use crate::in_memory::MAX_EDGES;
use crate::multilevel::{AnyLink, LinkLists};
use crate::{GraphSize, Ledger, Partitioner, Setup, VertexFacts, VertexFigures};

pub(super) struct Single {
    options: Options,
    setup: Setup,
    edges: Edges,
    /// The weights of the edges that are about to be pushed.
    next_weights: Vec<f64>,
    vertices: Vertices,
    solved: Option<Solved>,
}

struct Solved {
    /// The part of each vertex that has an edge, and then of the isolated ones unless they are fillers.
    owners: Vec<Part>,
    figures: VertexFigures,
    most_held: u64,
    /// The edges that have been handed on.
    placed: u64,
}

impl Single {
    pub fn new(options: Options, setup: &Setup) -> Self {
        let (edges, next_weights, vertices) = Default::default();
        Self { options, setup: setup.clone(), edges, next_weights, vertices, solved: None }
    }

    fn budget(&self) -> LinkBudget {
        LinkBudget::new(&self.setup, self.vertices, self.setup.stream.weighs_cut)
    }

    /// The most edges that the user lets it hold.
    fn window(&self) -> u64 {
        self.options.window.map_or(u64::MAX, |window| window.edges(&self.setup))
    }

    /// Moves the edges to the disk if so many `more` would not fit in memory.
    fn make_way_for(&mut self, more: usize) -> Result<()> {
        let most = self.budget().most_edges().min(self.window()).min(MAX_EDGES as u64);
        if self.edges.len() + more as u64 > most {
            self.edges.move_to_disk(&self.setup.resources.scratch)?;
        }
        Ok(())
    }

    /// The ids of the vertices that have an edge and then of the isolated ones, as the outputs will number them.
    fn all_names(&self, facts: &VertexFacts) -> Result<Names> {
        let names = SharedNames::from(self.setup.stream.names.read().clone());
        facts.isolated.name(&names)?;
        Ok(names.take())
    }

    fn solve(&mut self, with_edges: usize) -> Result<Solved> {
        let (setup, no_facts) = (self.setup.clone(), VertexFacts::default());
        let facts = setup.stream.vertex_facts.get().unwrap_or(&no_facts);
        let constraints = Constraints::new(facts, self.options.caps_degrees, setup.parts)?;
        let (names, nodes, fillers) = match facts.tell_vertices_apart() {
            true => (self.all_names(facts)?, with_edges + facts.isolated.count() as usize, 0),
            false => (Names::default(), with_edges, facts.isolated.count()),
        };
        self.vertices = Vertices::described(nodes, self.vertices.id_bytes, facts, &constraints);
        let budget = self.budget();
        budget.check(Extent::Whole)?;
        self.make_way_for(0)?;

        let (links, degrees) = self.edges.take_counts(nodes);
        let ranks = ranks_by_degree(links.iter().map(|&links| links.into()));
        let (weights, strangers) = constraints.weigh(facts, names, &ranks, &degrees);
        let caps = constraints.caps(&setup, weights.totals(constraints.count()), fillers)?;
        let mut links_of_nodes = degrees;
        for (&rank, links) in ranks.iter().zip(links) {
            links_of_nodes[rank as usize] = links;
        }

        let room = match self.edges.is_on_disk() {
            true => budget.room_within(self.window(), &setup),
            false => budget.room_beside(self.edges.len(), &setup),
        };
        let parts = thread_pool(budget.threads(setup.resources.threads))?.install(|| {
            if setup.parts == 1 {
                Ok(vec![Part(0); nodes])
            } else if self.edges.is_on_disk() || setup.stream.weighs_cut {
                self.place(
                    &self.edges.weighted_lists(&ranks, links_of_nodes, &room)?,
                    &weights,
                    &caps,
                    fillers,
                )
            } else {
                self.place(
                    &self.edges.plain_lists(&ranks, links_of_nodes, &room),
                    &weights,
                    &caps,
                    fillers,
                )
            }
        })?;
        let figures = VertexFigures {
            caps: constraints.figures(&caps, &Loads::of(&caps, &weights, &parts), fillers),
            weight_cut: setup.stream.weighs_cut.then_some(0.0),
            strangers,
        };
        let of_links = if self.edges.is_on_disk() { room.most_held().div_ceil(2) } else { 0 };
        Ok(Solved {
            owners: ranks.iter().map(|&rank| parts[rank as usize]).collect(),
            figures,
            most_held: self.edges.most_held.max(of_links) as u64,
            placed: 0,
        })
    }

    /// The part of each node.
    fn place<L: AnyLink>(
        &self,
        lists: &LinkLists<L>,
        weights: &Weights,
        caps: &Caps,
        fillers: u64,
    ) -> Result<Vec<Part>> {
        let level = Level { lists, weights: &weights.within(&caps.most), is_final: true };
        let plan = Plan::new(self.options.effort, caps.parts, level.size());
        let solver = Solver { caps, plan, unit: self.edges.scale.unit() };
        let mut parts = solver.solve(level, self.setup.seed)?.parts;
        let mut sizes = vec![0; caps.parts];
        for part in &parts {
            sizes[part.index()] += 1;
        }
        fill_empty_parts(&mut parts, &mut sizes, fillers, |node| lists.length(node));
        Ok(parts)
    }
}

impl Partitioner for Single {
    fn weigh(&mut self, extras: &[Extra]) {
        self.next_weights = extras.iter().map(|extra| extra.value).collect();
    }

    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        let (known, count) = (self.vertices.count as usize, ledger.vertices());
        let names = self.setup.stream.names.read();
        let id_bytes = self.vertices.id_bytes
            + names.footprint(known.min(names.len())..count.min(names.len()));
        drop(names);
        self.vertices =
            Vertices { count: count as u64, amounts: count as u64, constraints: 1, id_bytes };
        // A file is read on for a while beyond the budget, so that the error can name one that would do.
        let budget = &self.setup.resources.budget;
        if !self.setup.stream.is_repeatable || !budget.allows_for_measuring(id_bytes) {
            self.budget().check(Extent::SoFar)?;
        }
        self.make_way_for(edges.len())?;
        self.edges.append(edges, &std::mem::take(&mut self.next_weights), count)
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        let solved = match self.solved.take() {
            Some(solved) => solved,
            None => self.solve(ledger.vertices())?,
        };
        let Solved { owners, figures, placed, .. } = self.solved.insert(solved);
        let (edges, weights) = self.edges.batch(*placed)?;
        let parts_of = |edge: &Edge| edge.ends().map(|end| owners[end.index()]);
        for edge in &edges {
            let [src, dst] = parts_of(edge);
            ledger.place_at_ends(*edge, src, dst);
        }
        if let Some(share) = &mut figures.weight_cut {
            let cut = edges.iter().map(parts_of).zip(weights).filter(|([src, dst], _)| src != dst);
            *share += cut.map(|(_, weight)| self.edges.scale.share(weight)).sum::<f64>();
        }
        *placed = self.edges.len().min(*placed + BATCH_EDGES as u64);
        Ok(*placed < self.edges.len())
    }

    fn max_held(&self) -> u64 {
        self.solved.as_ref().map_or(self.edges.most_held as u64, |solved| solved.most_held)
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        match &self.solved {
            Some(_) if self.edges.is_on_disk() => size_of::<Part>() as u64 * size.vertices,
            _ => self.budget().bytes_for(size.edges),
        }
    }

    fn owners(&self) -> Option<&[Part]> {
        self.solved.as_ref().map(|solved| &solved.owners[..])
    }

    fn vertex_figures(&self) -> Option<VertexFigures> {
        self.solved.as_ref().map(|solved| solved.figures.clone())
    }
}
