//! Distances from a source: in hops for `bfs`, and by weight for `sssp` (Bellman–Ford).
//!
//! Round r finds the paths of r edges, and only vertices whose distance fell take part in the next.
//! A vertex that is not reached has the value that LDBC Graphalytics gives it.

use streamcut_graph::Vertex;
use streamcut_graph::ids::Names;
use streamcut_graph::read::Value;
use streamcut_graph::write::{Cell, Column};

use crate::findings::{Findings, findings};
use crate::job::{Dataflow, Job, Model};
use crate::models::iterate::{Graph, IdOrder, Outcome, Program, iterate, iterate_on_shards};
use crate::options::JobOptions;

pub(super) const SSSP: Job = Job {
    name: "sssp",
    about: "the weight of the shortest path from a source to each vertex",
    columns: &[Column::Id("vertex"), Column::Number("value")],
    flags: &["--source", "--iterations"],
    weights: Some(Value::Length),
    if_directed: None,
    dataflow: |_| dataflow::<true>(),
};

pub(super) const BFS: Job = Job {
    name: "bfs",
    about: "the hops from a source to each vertex",
    columns: &[Column::Id("vertex"), Column::Count("value")],
    flags: &["--source", "--iterations"],
    weights: None,
    if_directed: None,
    dataflow: |_| dataflow::<false>(),
};

fn dataflow<const IS_WEIGHTED: bool>() -> Dataflow {
    Dataflow::new(Model::Iterate, |edges, context| {
        let rounds = most_rounds(&context.settings.options);
        iterate(edges, context, Paths::<IS_WEIGHTED>, rounds)
    })
    .or_on_shards(|shard| {
        let rounds = most_rounds(&shard.settings.options);
        iterate_on_shards(shard, Paths::<IS_WEIGHTED>, rounds)
    })
}

fn most_rounds(options: &JobOptions) -> u64 {
    options.iterations.unwrap_or(u64::MAX)
}

/// A weighted distance is the bits of a number that is not negative, which are in its order.
#[derive(Clone)]
struct Paths<const IS_WEIGHTED: bool>;

impl<const IS_WEIGHTED: bool> Program for Paths<IS_WEIGHTED> {
    /// The number of vertices that have been reached, and the greatest distance.
    type Digest = (usize, u64);

    const IS_DENSE: bool = false;
    const NOTHING: u64 = if IS_WEIGHTED { f64::INFINITY.to_bits() } else { i64::MAX as u64 };

    fn initial(graph: &Graph, vertex: Option<Vertex>) -> u64 {
        if vertex.is_some() && vertex == graph.source { 0 } else { Self::NOTHING }
    }

    fn offer(value: u64, _: u64) -> u64 {
        value
    }

    fn along(offer: u64, weight: f64) -> u64 {
        if IS_WEIGHTED { (f64::from_bits(offer) + weight).to_bits() } else { offer + 1 }
    }

    fn combine(left: u64, right: u64) -> u64 {
        left.min(right)
    }

    fn apply(&self, _: &Graph, gathered: u64, _: u64) -> u64 {
        gathered
    }

    fn cell(value: u64) -> Cell<'static> {
        if IS_WEIGHTED { Cell::Number(f64::from_bits(value)) } else { Cell::Count(value) }
    }

    fn digest(values: &[u64], _: &Names, _: IdOrder) -> Self::Digest {
        let reached = values.iter().copied().filter(|&value| value != Self::NOTHING);
        (reached.clone().count(), reached.max().unwrap_or(0))
    }

    fn findings(outcome: &Outcome, digests: Vec<Self::Digest>, _: IdOrder) -> Findings {
        let reached: usize = digests.iter().map(|digest| digest.0).sum();
        let farthest = digests.iter().map(|digest| digest.1).max().unwrap_or(0);
        findings([
            ("source", outcome.source.clone().into()),
            // A source with no edge reaches itself.
            ("reached", reached.max(outcome.source.iter().len()).into()),
            (
                "farthest",
                if IS_WEIGHTED { f64::from_bits(farthest).into() } else { farthest.into() },
            ),
        ])
    }
}
