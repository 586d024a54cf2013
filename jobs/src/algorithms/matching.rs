//! A weighted matching, by the rule of Feigenbaum et al. (2005) that gelly-streaming uses.
//!
//! An edge wins if it weighs more than twice the matched edges that it touches, which gives at least
//! a sixth of the best weight. Each window's edges are offered from the heaviest down, so with one
//! window this is the greedy matching, which has at least half. Ties go to the edge whose vertices
//! came first. Between windows it keeps 16 bytes a vertex.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::interrupt::stop_point_in;
use streamcut_graph::read::Value;
use streamcut_graph::spill::Sorter;
use streamcut_graph::write::{Cell, Column, end_cells};
use streamcut_graph::{Budget, Edge, Result, State, Stored};

use crate::findings::{Findings, findings};
use crate::job::{Dataflow, IGNORES_DIRECTIONS, Job, JobSettings, Model};
use crate::models::gather::{Consumer, gather};
use crate::running::ResultRows;

pub(super) const JOB: Job = Job {
    name: "matching",
    about: "edges of high total weight, no two of which share a vertex",
    columns: &[Column::Id("src"), Column::Id("dst"), Column::Number("weight")],
    flags: &[],
    weights: Some(Value::Weight),
    if_directed: IGNORES_DIRECTIONS,
    dataflow: |_| {
        Dataflow::new(Model::Gather, |edges, context| {
            gather(edges, &context, GreedyMatching::new(context.settings))
        })
    },
};

/// An edge of the open window. These sort from the heaviest down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Offer {
    /// The bits of positive numbers are in their order, so the inverted bits are in the reverse.
    inverted_weight: u64,
    edge: Edge,
}

impl Offer {
    fn weight(self) -> f64 {
        f64::from_bits(!self.inverted_weight)
    }
}

/// A vertex's matched edge. A weight of 0 is none.
#[derive(Clone, Copy, Default)]
struct Matched {
    edge: Edge,
    weight: f64,
}

struct GreedyMatching {
    offers: Sorter<Offer>,
    /// If the offers must stay in memory for the sake of checkpoints, the budget that they must fit.
    unspilled_within: Option<Budget>,
    matched: Vec<Matched>,
    edges: u64,
    weight: f64,
}

impl GreedyMatching {
    fn new(settings: &JobSettings) -> Self {
        let (budget, scratch) = (&settings.resources.budget, &settings.resources.scratch);
        let bytes = if settings.resources.keeps_checkpoints { u64::MAX } else { budget.share() };
        Self {
            offers: Sorter::new(bytes, scratch),
            unspilled_within: settings.resources.keeps_checkpoints.then(|| budget.clone()),
            matched: Vec::new(),
            edges: 0,
            weight: 0.0,
        }
    }

    fn offer(&mut self, edge: Edge, weight: f64) {
        let vertices = self.matched.len().max(edge.src.max(edge.dst).index() + 1);
        self.matched.resize(vertices, Matched::default());
        let [first, mut second] = edge.ends().map(|end| self.matched[end.index()]);
        if second.edge == first.edge {
            second = Matched::default();
        }
        if weight <= 2.0 * (first.weight + second.weight) {
            return;
        }
        for rival in [first, second] {
            if rival.weight > 0.0 {
                self.set(rival.edge, Matched::default());
                self.edges -= 1;
                self.weight -= rival.weight;
            }
        }
        self.set(edge, Matched { edge, weight });
        self.edges += 1;
        self.weight += weight;
    }

    /// Sets what both ends of `edge` are `matched` by.
    fn set(&mut self, edge: Edge, matched: Matched) {
        for end in edge.ends() {
            self.matched[end.index()] = matched;
        }
    }
}

impl Consumer for GreedyMatching {
    const IS_WEIGHTED: bool = true;

    #[inline]
    fn add(&mut self, edge: Edge, weight: f64) -> Result<()> {
        const OFFERS_BETWEEN_LOOKS: usize = 1 << 14;
        if weight <= 0.0 {
            return Ok(());
        }
        self.offers.push(Offer { inverted_weight: !weight.to_bits(), edge })?;
        let held = self.offers.held();
        match &self.unspilled_within {
            // Writing a checkpoint takes a second copy of them.
            Some(budget) if held.len().is_multiple_of(OFFERS_BETWEEN_LOOKS) => budget.check_share(
                &format!("{} edges of the open window", held.len()),
                2 * size_of_val(held) as u64,
            ),
            _ => Ok(()),
        }
    }

    fn close_window(&mut self) -> Result<()> {
        let mut offers = self.offers.take_sorted()?;
        while let Some(offer) = offers.take_next()? {
            stop_point_in(offer.edge.src.index());
            self.offer(offer.edge, offer.weight());
        }
        Ok(())
    }

    fn interim(&mut self) -> Findings {
        findings([("edges", self.edges.into()), ("weight", self.weight.into())])
    }

    fn answer(&mut self, ResultRows { names, table, .. }: ResultRows) -> Result<Findings> {
        if let Some(table) = table {
            for vertex in names.sorted() {
                let Matched { edge, weight } =
                    self.matched.get(vertex.index()).copied().unwrap_or_default();
                if weight > 0.0 && edge.src == vertex {
                    let [src, dst] = end_cells(edge, names);
                    table.row(&[src, dst, Cell::Number(weight)])?;
                }
            }
        }
        Ok(self.interim())
    }
}

impl Stored for GreedyMatching {
    fn save(&self) -> State {
        let offers = || self.offers.held().iter();
        State::new(1)
            .with_each("edges", offers().map(|offer| offer.edge))
            .with_each("weights", offers().map(|offer| offer.weight()))
            .with_each("matched edges", self.matched.iter().map(|matched| matched.edge))
            .with_each("matched weights", self.matched.iter().map(|matched| matched.weight))
            .with("size", self.edges)
            .with("bits of total weight", self.weight.to_bits())
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        for (edge, weight) in saved.array("edges")?.into_iter().zip(saved.array("weights")?) {
            self.add(edge, weight)?;
        }
        let matched =
            saved.array("matched edges")?.into_iter().zip(saved.array("matched weights")?);
        self.matched = matched.map(|(edge, weight)| Matched { edge, weight }).collect();
        self.edges = saved.get("size")?;
        self.weight = f64::from_bits(saved.get("bits of total weight")?);
        Ok(())
    }
}
