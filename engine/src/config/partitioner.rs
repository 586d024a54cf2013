//! What a vertex partitioner is told, and when one is the default.

use streamcut_graph::read::{ReadOptions, Value};
use streamcut_partitioners::Spec;

use super::Config;
use crate::{capabilities, checkpoint};

/// The default for a user who wants a part for each vertex.
pub(crate) fn vertex_default() -> Spec {
    "lookahead-vertex".parse().expect("it is registered")
}

impl Config {
    /// This run under the vertex partitioner, if the user has named none and wants nothing but each vertex's part.
    pub(crate) fn for_vertices_only(&self) -> Option<Self> {
        let exports = &self.exports;
        let wants_edges =
            self.output.is_some() || exports.split.is_some() || exports.replicas.is_some();
        if !self.has_default_partitioner || !exports.needs_owners() || wants_edges || self.is_live()
        {
            return None;
        }
        // A job goes on under the partitioner that it began with.
        let resumed = self.checkpoints.folder.as_deref().filter(|_| self.checkpoints.resume);
        if resumed
            .and_then(checkpoint::latest_partitioner)
            .is_some_and(|name| name == self.partitioner.method().name)
        {
            return None;
        }
        Some(Self { partitioner: vertex_default(), ..self.clone() })
            .filter(|config| capabilities::check(config).is_ok())
    }

    /// Whether the cut goes by the edges' weights.
    pub(crate) fn weighs_cut(&self) -> bool {
        let is_named = self.read.value_column.as_ref().is_some_and(|name| !name.is_empty());
        let has_other_use = self.has_weights() || self.read.min_weight.is_some();
        self.partitioner.weighs_cut().unwrap_or(is_named && !has_other_use)
    }

    /// Adds to `options` what the partitioner needs of the input besides the edges.
    pub(crate) fn read_for_partitioner(&self, options: &mut ReadOptions) {
        options.keeps_vertex_weights |= self.partitioner.reads_vertex_facts();
        if self.weighs_cut() {
            options.value = Some(Value::Length);
        }
    }
}
