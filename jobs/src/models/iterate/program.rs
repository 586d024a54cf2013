//! What an algorithm that iterates must say, and what it is given at the end.

use serde::Serialize;
use serde::de::DeserializeOwned;
use streamcut_graph::Vertex;
use streamcut_graph::ids::{Id, Names};
use streamcut_graph::write::Cell;
use streamcut_operators::History;

use super::packet::Graph;
use crate::findings::Findings;
use crate::measures::Rounds;

/// Orders two ids as the output does.
pub(crate) type IdOrder<'a> = &'a dyn Fn(Id, Id) -> std::cmp::Ordering;

/// What the vertices compute, on values of 64 bits.
pub(crate) trait Program: Clone + Send + 'static {
    /// What the report needs to know of the values of some vertices.
    type Digest: Serialize + DeserializeOwned;

    /// Whether every vertex takes part in every round, each time from nothing.
    ///
    /// Otherwise only those whose value changed do, what is gathered is kept, and the job has a source.
    const IS_DENSE: bool;
    /// What a vertex has gathered when nothing has come.
    const NOTHING: u64;

    /// The first value of `vertex` or, without one, of the vertices that have no edge.
    fn initial(graph: &Graph, vertex: Option<Vertex>) -> u64;

    /// What a vertex with so many edges out, at least one, puts on each.
    fn offer(value: u64, degree: u64) -> u64;

    /// What arrives at the far end of an edge.
    fn along(offer: u64, weight: f64) -> u64;

    /// Joins two arrivals. It must not depend on their order.
    fn combine(left: u64, right: u64) -> u64;

    /// The next value. In a dense job, `stranded` is the sum of the values that had no edge out.
    fn apply(&self, graph: &Graph, gathered: u64, stranded: u64) -> u64;

    fn cell(value: u64) -> Cell<'static>;

    /// The digest of these `values`, whose vertices have these `names`, in this `order`.
    fn digest(values: &[u64], names: &Names, order: IdOrder) -> Self::Digest;

    /// The findings, from `digests` that together cover every vertex that has an edge.
    fn findings(outcome: &Outcome, digests: Vec<Self::Digest>, order: IdOrder) -> Findings;
}

/// What worker 0 has at the end.
#[derive(Default)]
pub(crate) struct Outcome {
    /// The value of each vertex that has an edge, and of those that have none.
    pub(super) values: Vec<u64>,
    pub(super) lone: u64,
    /// The sum of the changes in the last round of a dense job.
    pub change: u64,
    /// The id of the source.
    pub source: Option<String>,
    pub(super) history: History,
    pub(super) rounds: Rounds,
}
