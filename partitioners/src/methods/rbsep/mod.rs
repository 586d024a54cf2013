//! RBSEP, reassignment and buffer based streaming edge partitioning (Taimouri and Saadatfar, 2019).
//!
//! HDRF proposes a part. If that adds no more replicas than need be, and the edge touches a placed
//! vertex, the edge goes there. Otherwise it waits in a buffer, from which one edge is looked at
//! again for every `alpha` that arrive. After `yellow` looks an edge with a placed end goes to the
//! part that it should have, if a [`reassignment`] can make room there. After `red` looks an edge
//! with none goes to the lightest part. A full buffer forces its oldest edge out in the same way.
//!
//! Placed edges may move, so they are all held, at about 20 bytes each, and are handed on in their
//! final parts when the stream ends.

mod reassignment;

use std::collections::VecDeque;

use reassignment::Placement;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{Edge, Error, Result, State, Stored};

use super::hdrf::{self, Rule};
use crate::in_memory::MAX_EDGES;
use crate::method::Recipe;
use crate::state::Degrees;
use crate::window::WindowSize;
use crate::{GraphSize, Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "rbsep",
    kind: Kind::Buffered,
    about: "HDRF with a buffer for doubtful edges, and moves of earlier ones",
    parameters: &[
        Parameter::new("alpha", "5", "arrivals between two looks at the buffer"),
        Parameter::new("yellow", "1", "looks before an edge with a placed end must leave"),
        Parameter::new("red", "4", "looks before an edge with no placed end must leave"),
        Parameter::new("subgraph", "0.1", "the largest share of a part that may move as a whole"),
        Parameter::new("window", "1%", "the size of the buffer: a number or a share"),
        hdrf::LAMBDA,
    ],
    recipe: |settings| {
        let alpha = settings.number("alpha", 1..=u32::MAX.into())?;
        let (yellow, red) =
            (settings.number("yellow", 0..=1000)?, settings.number("red", 0..=1000)?);
        let (share, rule) =
            (settings.number("subgraph", 0.0..=1.0)?, Rule::from_settings(settings)?);
        let window: WindowSize = settings.get("window")?;
        Recipe::new(window.needs(), move |setup| {
            Ok(Rbsep {
                alpha,
                yellow,
                red,
                capacity: window.edges(setup) as usize,
                rule,
                degrees: Degrees::default(),
                buffer: VecDeque::new(),
                arrived: 0,
                placement: Placement::new(setup, share),
            })
        })
        .map(Recipe::needing_true_loads)
    },
};

struct Rbsep {
    alpha: u64,
    yellow: u32,
    red: u32,
    capacity: usize,
    rule: Rule,
    degrees: Degrees,
    /// Each edge with the looks that it has had.
    buffer: VecDeque<(Edge, u32)>,
    arrived: u64,
    placement: Placement,
}

impl Rbsep {
    /// Algorithms 1 and 2 of the paper. An edge that has just arrived has had no `looks`.
    fn consider(&mut self, edge: Edge, looks: Option<u32>) {
        let ledger = &mut self.placement.ledger;
        let proposed = self.rule.choose(edge, self.degrees.of(edge), ledger);
        let cheapest = ledger.cheapest(edge);
        let is_due = |line| looks.is_some_and(|looks| looks >= line);
        let part = match ledger.ends_in(edge, cheapest) {
            0 if is_due(self.red) => cheapest,
            ends @ 1.. if ledger.ends_in(edge, proposed) == ends => proposed,
            1.. if is_due(self.yellow) => {
                if self.placement.make_room(cheapest, edge) {
                    cheapest
                } else {
                    proposed
                }
            }
            _ => return self.buffer.push_back((edge, looks.unwrap_or(0))),
        };
        self.placement.add(edge, part);
    }

    fn look(&mut self, forced: bool) {
        if let Some((edge, looks)) = self.buffer.pop_front() {
            self.consider(edge, Some(if forced { u32::MAX } else { looks + 1 }));
        }
    }
}

impl Partitioner for Rbsep {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        if self.arrived as usize + edges.len() > MAX_EDGES {
            return Err(Error::failed(format!("rbsep holds at most {MAX_EDGES} edges")));
        }
        self.degrees.grow(ledger.vertices());
        self.placement.follow(ledger);
        for (index, (edge, ahead)) in super::common::with_ahead(edges).enumerate() {
            self.degrees.prefetch(ahead);
            self.placement.ledger.prefetch(ahead);
            self.placement.prefetch(&edges[index..]);
            self.degrees.add(edge);
            self.consider(edge, None);
            self.arrived += 1;
            let is_over = self.buffer.len() > self.capacity;
            if is_over || self.arrived.is_multiple_of(self.alpha) {
                self.look(is_over);
            }
        }
        Ok(())
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        self.placement.follow(ledger);
        while !self.buffer.is_empty() {
            self.look(false);
        }
        Ok(self.placement.hand_on(ledger))
    }

    fn max_held(&self) -> u64 {
        self.arrived
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        120 * size.vertices + 48 * size.edges
    }

    fn save(&self) -> Option<State> {
        Some(
            State::new(1)
                .with_piece("degrees", self.degrees.save())
                .with_each("buffer", self.buffer.iter().map(|&(edge, _)| edge))
                .with_each("looks", self.buffer.iter().map(|&(_, looks)| looks))
                .with("arrived", self.arrived)
                .with_piece("placement", self.placement.save()),
        )
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.degrees.restore(saved.piece("degrees")?)?;
        self.buffer = saved.array("buffer")?.into_iter().zip(saved.array("looks")?).collect();
        self.arrived = saved.get("arrived")?;
        self.placement.restore(saved.piece("placement")?)
    }
}
