//! What one reading of the input found.

use serde::{Deserialize, Serialize};

use super::Isolated;
use crate::ids::SharedNames;

/// What one reading of the input found.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Census {
    /// Edges kept.
    pub edges: u64,
    /// Vertices with a kept edge.
    pub vertices: u64,
    /// Loops, kept or dropped.
    pub self_loops: u64,
    /// Records dropped on request: loops, repeats, light edges, and those with no vertex at an end.
    pub dropped: u64,
    /// Bad lines passed over.
    pub skipped_lines: u64,
    /// Vertices that the input names and no kept edge touches.
    pub isolated: Isolated,
    /// Whether a file had a single column, where the options allow that.
    pub has_single_column: bool,
    /// How each file was read, for the user.
    pub notes: Vec<String>,
}

impl Census {
    /// What the readings of all `shares` of an input found, whose edges touch the vertices `names`.
    pub fn of_shares(mut shares: Vec<Self>, names: &SharedNames) -> Self {
        if shares.len() == 1 {
            return shares.remove(0);
        }
        let mut whole = Self { vertices: names.read().len() as u64, ..Self::default() };
        let mut isolated = Vec::new();
        for share in shares {
            whole.edges += share.edges;
            whole.self_loops += share.self_loops;
            whole.dropped += share.dropped;
            whole.skipped_lines += share.skipped_lines;
            // A file that is cut into ranges is described by each share.
            for note in share.notes {
                if !whole.notes.contains(&note) {
                    whole.notes.push(note);
                }
            }
            isolated.push(share.isolated);
        }
        whole.isolated = Isolated::of_shares(isolated, names);
        whole
    }
}
