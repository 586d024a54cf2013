//! What loaders tell each other between two rounds.

use serde::{Deserialize, Serialize};
use streamcut_graph::ids::Names;
use streamcut_graph::{Edge, Part, Vertex};

/// What a loader did in a round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Changes {
    /// The replicas that it made.
    pub(super) replicas: Vec<(Vertex, Part)>,
    /// The edges that it added to each part that got some.
    pub(super) loads: Vec<(Part, u64)>,
    /// Its edges, if its method goes by degrees that the loaders share.
    pub(super) counted: Vec<Edge>,
}

/// What a reader brings to a round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Arrival {
    /// The number of its edges.
    pub edges: u64,
    /// The ids that this reader meets first in them.
    pub(super) names: Names,
}
