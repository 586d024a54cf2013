//! What a vertex partitioner is told of the vertices, and what it says of its caps.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use streamcut_graph::VertexTable;
use streamcut_graph::ids::Id;
use streamcut_graph::read::Isolated;

/// Sets of vertices, each of which is to be spread evenly over the parts.
#[derive(Clone, Debug, Default)]
pub struct Classes {
    /// The name of each.
    pub names: Vec<String>,
    /// A row for each member, whose column is its class.
    pub members: VertexTable,
}

/// What is known of the vertices once all of the input has been read. On a shard, that of its own.
#[derive(Clone, Debug, Default)]
pub struct VertexFacts {
    /// Those that have no edge.
    pub isolated: Isolated,
    /// The weights that are not 1, with a column for each weight that a vertex has.
    pub weights: VertexTable,
    /// Their classes.
    pub classes: Arc<Classes>,
}

impl VertexFacts {
    /// Whether vertices differ in more than their edges. The isolated ones are then placed with the others.
    /// Otherwise they are *fillers*, which only count towards the cap, and go to the lightest parts at the end.
    pub fn tell_vertices_apart(&self) -> bool {
        !self.classes.names.is_empty() || self.weights.columns > 0
    }
}

/// The members of classes that are no vertices of the graph.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Strangers {
    /// Their number.
    pub count: u64,
    /// The id of one of them.
    pub example: Option<String>,
}

impl Strangers {
    pub(crate) fn add(&mut self, id: Id) {
        self.count += 1;
        self.example.get_or_insert_with(|| id.to_string());
    }

    /// These and the `others`.
    pub(crate) fn and(self, others: Self) -> Self {
        Self { count: self.count + others.count, example: self.example.or(others.example) }
    }
}

/// One of the caps of a vertex partition, and how near the parts came to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Cap {
    /// What is capped: `vertices`, `degrees`, `weight 1` and so on, or `class NAME`.
    pub on: String,
    /// What all parts have of it together.
    pub total: u64,
    /// The most that a part may have.
    pub cap: u64,
    /// The most that a part has.
    pub largest: u64,
}

/// What only the partitioner knows of a vertex placement.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VertexFigures {
    /// Its caps.
    pub caps: Vec<Cap>,
    /// If it went by the edges' weights, the share of all weight that is cut.
    pub weight_cut: Option<f64>,
    /// The members of classes that it has found no vertex for.
    pub strangers: Strangers,
}
