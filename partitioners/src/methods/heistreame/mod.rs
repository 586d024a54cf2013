//! HeiStreamE (Chhabra, Faraj, Schulz and Seemaier, 2024): buffered, multilevel, independent of k.
//!
//! Vertices are taken by rising id, in batches. A batch's edges, among its vertices and to earlier
//! ones, become the nodes of a [`model`], which multilevel [`fennel`] partitions.
//!
//! Adjacency files are streamed as they are. Any other input is first dealt into its batches on
//! disk. A batch takes about 150 bytes an edge, and a vertex 16.

mod fennel;
mod model;

use model::{Mode, Modeller};
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::random::Random;
use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{Edge, Part, Result};

use super::common::{fennel_slope, with_ahead};
use crate::by_vertex::{Batches, End};
use crate::method::Recipe;
use crate::{GraphSize, Kind, Ledger, Method, Partitioner};

pub(super) const METHOD: Method = Method {
    name: "heistreame",
    kind: Kind::Buffered,
    about: "partitions a model of each batch of vertices by multilevel Fennel",
    parameters: &[
        Parameter::new("batch", "32768", "the vertices in a batch"),
        Parameter::new(
            "mode",
            "minimal",
            "the past that an edge sees: minimal, r-subset or maximal",
        ),
        Parameter::new("r", "2", "the parts drawn in r-subset mode"),
        Parameter::new("alpha", "batch", "how Fennel's α is set: batch, dynamic or static"),
    ],
    recipe: |settings| {
        let batch = settings.number("batch", 1..=u32::MAX)?;
        let subset = Mode::Subset(settings.number("r", 1..=65_536)?);
        let modes = [("minimal", Mode::Minimal), ("r-subset", subset), ("maximal", Mode::Maximal)];
        let mode = settings.choice("mode", &modes)?;
        let alphas =
            [("batch", Alpha::Batch), ("dynamic", Alpha::Dynamic), ("static", Alpha::Static)];
        let alpha = settings.choice("alpha", &alphas)?;
        let recipe = Recipe::new(InputNeeds::Adjacency, move |setup| {
            Ok(HeiStreamE {
                batches: Batches::new(End::Later, batch, setup)?,
                modeller: Modeller::new(mode),
                alpha,
                random: Random::new(setup.seed),
                edges: setup.edges(),
                cap: setup.cap(setup.edges()).unwrap_or(setup.edges()),
                placed: 0,
                links_left: 6.0 * setup.edges() as f64,
            })
        })?;
        Ok(if mode == Mode::Minimal { recipe.without_replicas() } else { recipe })
    },
};

#[derive(Clone, Copy)]
enum Alpha {
    Batch,
    Dynamic,
    Static,
}

struct HeiStreamE {
    batches: Batches,
    modeller: Modeller,
    alpha: Alpha,
    random: Random,
    edges: u64,
    cap: u64,
    placed: u64,
    /// The dynamic α's guess at the links to come.
    links_left: f64,
}

impl HeiStreamE {
    fn solve(&mut self, edges: &[Edge], ledger: &mut Ledger) {
        let (model, links) = self.modeller.build(edges, ledger, &mut self.random);
        let (parts, left) = (ledger.parts(), (self.edges - self.placed) as f64);
        let slope = match self.alpha {
            Alpha::Batch => fennel_slope(parts, links as f64, left),
            Alpha::Dynamic => fennel_slope(parts, self.links_left.max(left), left),
            Alpha::Static => fennel_slope(parts, 5.0 * self.edges as f64, self.edges as f64),
        };
        self.links_left -= 2.0 * (3 * edges.len() - links) as f64;
        self.placed += edges.len() as u64;

        let slack = (0.75 * (1.03 * self.edges as f64 / self.placed as f64 - 1.0)).clamp(0.03, 0.2);
        let max_cluster = ((1.0 + slack) * self.placed.div_ceil(parts as u64) as f64 / 18.0) as u32;
        let weight = |part| if ledger.is_open(part) { ledger.load(part) } else { self.cap };
        let fennel = fennel::Fennel::new(Part::all(parts).map(weight).collect(), slope, self.cap);
        for ((edge, ahead), part) in
            with_ahead(edges).zip(fennel.partition(model, max_cluster, &mut self.random))
        {
            ledger.prefetch(ahead);
            self.modeller.record(edge, ledger.place(edge, Part(part as u16)), ahead);
        }
    }
}

impl Partitioner for HeiStreamE {
    fn push(&mut self, mut edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        while let Some(batch) = self.batches.add(&mut edges)? {
            stop_point();
            self.solve(&batch, ledger);
        }
        Ok(())
    }

    fn drain(&mut self, ledger: &mut Ledger) -> Result<bool> {
        let Some(batch) = self.batches.next()? else { return Ok(false) };
        self.solve(&batch, ledger);
        Ok(true)
    }

    fn measure(&mut self, edges: &[Edge]) -> Result<()> {
        self.batches.measure(edges)
    }

    fn bytes_for(&self, size: GraphSize) -> u64 {
        16 * size.vertices + self.batches.bytes_for(size, 150)
    }

    fn max_held(&self) -> u64 {
        self.batches.max_held()
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::replicas;

    #[test]
    fn every_mode_finds_the_locality_of_a_grid() {
        let grid = || {
            (0..2450)
                .flat_map(|v| [(v, v + 1), (v, v + 50)])
                .filter(|&(u, v)| v != u + 1 || v % 50 > 0)
        };
        for mode in ["minimal", "r-subset", "maximal"] {
            let copies = replicas(&format!("heistreame:batch=1000,mode={mode}"), 4, grid());
            assert!(copies < 3100, "{mode}: {copies}");
        }
    }
}
