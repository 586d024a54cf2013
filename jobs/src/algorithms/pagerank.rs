//! PageRank, as LDBC Graphalytics defines it: a vertex with no edge out shares its rank among all.
//!
//! Ranks are integers in units of 2⁻⁶², so that sums do not depend on their order, and the result is
//! the same for every placement.

use streamcut_graph::Vertex;
use streamcut_graph::ids::Names;
use streamcut_graph::write::{Cell, Column};

use crate::findings::{Findings, findings, id_values};
use crate::job::{Dataflow, Job, Model};
use crate::models::iterate::{Graph, Outcome, Program, iterate};

const ONE: u64 = 1 << 62;
const DEFAULT_DAMPING: f64 = 0.85;
const DEFAULT_ITERATIONS: u64 = 20;
/// The report names so many vertices.
const LISTED: usize = 10;

pub(super) const JOB: Job = Job {
    name: "pagerank",
    about: "each vertex's PageRank",
    columns: &[Column::Id("vertex"), Column::Number("value")],
    flags: &["--iterations", "--damping"],
    weights: None,
    if_directed: None,
    dataflow: |_| {
        Dataflow::new(Model::Iterate, |edges, context| {
            let options = &context.settings.options;
            let program = PageRank { damping: options.damping.unwrap_or(DEFAULT_DAMPING) };
            iterate(edges, context, program, options.iterations.unwrap_or(DEFAULT_ITERATIONS))
        })
    },
};

struct PageRank {
    damping: f64,
}

fn rank(value: u64) -> f64 {
    value as f64 / ONE as f64
}

impl Program for PageRank {
    const IS_DENSE: bool = true;
    const NOTHING: u64 = 0;

    fn initial(graph: &Graph, _: Option<Vertex>) -> u64 {
        ONE / graph.vertices.max(1)
    }

    fn offer(value: u64, degree: u64) -> u64 {
        value / degree
    }

    fn along(offer: u64, _: f64) -> u64 {
        offer
    }

    fn combine(left: u64, right: u64) -> u64 {
        left + right
    }

    fn apply(&self, graph: &Graph, gathered: u64, stranded: u64) -> u64 {
        let shared = (1.0 - self.damping) * ONE as f64 + self.damping * stranded as f64;
        (self.damping * gathered as f64 + shared / graph.vertices.max(1) as f64) as u64
    }

    fn cell(value: u64) -> Cell<'static> {
        Cell::Number(rank(value))
    }

    fn findings(outcome: &Outcome, names: &Names) -> Findings {
        let mut vertices: Vec<_> = (0..outcome.values.len() as u32).map(Vertex).collect();
        let key = |vertex: &Vertex| (!outcome.values[vertex.index()], *vertex);
        if vertices.len() > LISTED {
            vertices.select_nth_unstable_by_key(LISTED, key);
            vertices.truncate(LISTED);
        }
        vertices.sort_unstable_by_key(key);
        findings([
            ("last_change", rank(outcome.change).into()),
            ("highest", id_values(&vertices, names)),
        ])
    }
}
