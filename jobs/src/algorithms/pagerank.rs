//! PageRank, as LDBC Graphalytics defines it: a vertex with no edge out shares its rank among all.
//!
//! Ranks are integers in units of 2⁻⁶², so that sums do not depend on their order, and the result is
//! the same for every placement.

use streamcut_graph::Vertex;
use streamcut_graph::ids::Names;
use streamcut_graph::write::{Cell, Column};

use crate::findings::{Findings, findings, id_values};
use crate::job::{Dataflow, Job, Model};
use crate::models::iterate::{Graph, IdOrder, Outcome, Program, iterate, iterate_on_shards};
use crate::options::JobOptions;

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
            let (program, rounds) = PageRank::with_rounds(&context.settings.options);
            iterate(edges, context, program, rounds)
        })
        .or_on_shards(|shard| {
            let (program, rounds) = PageRank::with_rounds(&shard.settings.options);
            iterate_on_shards(shard, program, rounds)
        })
    },
};

#[derive(Clone)]
struct PageRank {
    damping: f64,
}

impl PageRank {
    /// The program that the `options` ask for, and its rounds.
    fn with_rounds(options: &JobOptions) -> (Self, u64) {
        (
            Self { damping: options.damping.unwrap_or(DEFAULT_DAMPING) },
            options.iterations.unwrap_or(DEFAULT_ITERATIONS),
        )
    }
}

/// The vertices that have the highest `values`, from the highest down. A tie goes to the smaller id.
fn highest(values: &[u64], names: &Names, order: IdOrder) -> Vec<Vertex> {
    let compare = |left: &Vertex, right: &Vertex| {
        values[right.index()]
            .cmp(&values[left.index()])
            .then_with(|| order(names.get(*left), names.get(*right)))
    };
    let mut vertices: Vec<_> = (0..values.len() as u32).map(Vertex).collect();
    if vertices.len() > LISTED {
        vertices.select_nth_unstable_by(LISTED, compare);
        vertices.truncate(LISTED);
    }
    vertices.sort_unstable_by(compare);
    vertices
}

fn rank(value: u64) -> f64 {
    value as f64 / ONE as f64
}

impl Program for PageRank {
    /// The highest values, and the ids of their vertices.
    type Digest = (Vec<u64>, Names);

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

    fn digest(values: &[u64], names: &Names, order: IdOrder) -> Self::Digest {
        let mut digest = Self::Digest::default();
        for vertex in highest(values, names, order) {
            digest.0.push(values[vertex.index()]);
            digest.1.push(names.get(vertex));
        }
        digest
    }

    fn findings(outcome: &Outcome, digests: Vec<Self::Digest>, order: IdOrder) -> Findings {
        let (mut values, mut names) = Self::Digest::default();
        for (more_values, more_names) in digests {
            values.extend(more_values);
            more_names.iter().for_each(|id| names.push(id));
        }
        findings([
            ("last_change", rank(outcome.change).into()),
            ("highest", id_values(&highest(&values, &names, order), &names)),
        ])
    }
}
