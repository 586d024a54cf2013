//! What one reading of the input found.

use serde::{Deserialize, Serialize};

use super::Isolated;
use super::id_audit::IdAudit;
use crate::ids::{IdTable, SharedNames};
use crate::read::ReadOptions;
use crate::{Result, State, Stored, VertexTable};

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
    /// The vertices' weights other than 1, if they are wanted and no batch has taken them along.
    pub vertex_weights: VertexTable,
    /// Whether a file had a single column, where the options allow that.
    pub has_single_column: bool,
    /// How each file was read, for the user.
    pub notes: Vec<String>,
    /// If the reader has left the ids to their homes, the first file that has one like `1.0`.
    pub file_with_floats: Option<String>,
}

impl Census {
    /// What the readings of all `shares` of an input found, whose edges touch the vertices `names`.
    pub fn of_shares(mut shares: Vec<Self>, names: &SharedNames) -> Self {
        if shares.len() == 1 {
            return shares.remove(0);
        }
        let (whole, isolated) = Self::sum(shares);
        let vertices = names.read().len() as u64;
        Self { vertices, isolated: Isolated::of_shares(isolated, names), ..whole }
    }

    /// Completes what a reading has found whose edges can leave, once it is known that the vertices `names` remain.
    pub fn complete_with(&mut self, names: &SharedNames, options: &ReadOptions) -> Result<()> {
        self.vertices = names.read().len() as u64;
        self.isolated = Isolated::of_shares(vec![std::mem::take(&mut self.isolated)], names);
        let audit = IdAudit { names: &names.read(), options };
        self.notes.extend(super::id_audit::describe_mixture(audit.texts(), self.vertices));
        match &self.file_with_floats {
            Some(file) => audit.warn_of_two_spellings(file, &IdTable::new(names.clone())),
            None => Ok(()),
        }
    }

    /// All that can be added up of some `shares`, which leaves out the vertices, and their isolated ones.
    pub(crate) fn sum(shares: impl IntoIterator<Item = Self>) -> (Self, Vec<Isolated>) {
        let (mut whole, mut isolated) = (Self::default(), Vec::new());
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
            whole.file_with_floats = whole.file_with_floats.or(share.file_with_floats);
            isolated.push(share.isolated);
        }
        (whole, isolated)
    }
}

/// Only the counts and the notes are stored. The isolated vertices are with the ids.
impl Stored for Census {
    fn save(&self) -> State {
        State::new(1)
            .with("edges", self.edges)
            .with("vertices", self.vertices)
            .with("self-loops", self.self_loops)
            .with("dropped", self.dropped)
            .with("skipped lines", self.skipped_lines)
            .with("read as", &self.notes)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        *self = Self {
            edges: saved.get("edges")?,
            vertices: saved.get("vertices")?,
            self_loops: saved.get("self-loops")?,
            dropped: saved.get("dropped")?,
            skipped_lines: saved.get("skipped lines")?,
            notes: saved.get("read as")?,
            ..Self::default()
        };
        Ok(())
    }
}
