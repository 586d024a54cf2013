//! A job whose dataflow has been built, and what the engine can ask of it.

use streamcut_graph::ids::Names;
use streamcut_graph::write::{Cell, TableWriter};
use streamcut_graph::{Result, State, Vertex};
use streamcut_operators::Routed;

use crate::changed_values::ChangedValues;
use crate::findings::Findings;
use crate::measures::{AggregateState, Rounds};

/// A job's dataflow, as worker 0 sees it.
///
/// A model that has no checkpoints leaves `save` and `restore` as they are.
pub trait Running {
    /// The result of the next closed window that has not been asked for yet.
    fn next_window(&mut self) -> Option<WindowResult> {
        None
    }

    /// The state at a checkpoint's mark in `window`; `None` until every worker has sent its share.
    fn save(&mut self, _window: u64) -> Option<State> {
        None
    }

    /// Takes up a saved state, and gives the messages that restore the folds on the other workers.
    fn restore(&mut self, _saved: &State) -> Result<Vec<Routed>> {
        Ok(Vec::new())
    }

    /// If it follows changes, takes up a window that another thread has finished, and counts all those of this run.
    fn collect_finished_windows(&mut self) -> u64 {
        0
    }

    /// If it follows changes, takes the new `numbers` that the vertices have in the rows, by their old ones.
    fn renumber(&mut self, _numbers: Vec<Vertex>) {}

    /// Writes the job's `rows` and gives its answer, once the dataflow has ended.
    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion>;
}

/// What a job knows when a window closes.
pub struct WindowResult {
    /// The size of the running summary.
    pub entries: usize,
    /// The answer for the edges so far.
    pub result: Findings,
    /// If edges can leave, each vertex whose value is new, and null for one that has gone.
    pub changed: Option<ChangedValues>,
}

/// A job's part of the report.
pub struct Conclusion {
    /// The size of what the parts handed on.
    pub state: AggregateState,
    /// For a job that iterates, what the replicas exchanged.
    pub rounds: Option<Rounds>,
    /// The answer.
    pub result: Findings,
}

/// The rows of a job's result: the vertices that they are about, and where they go.
pub struct ResultRows<'a> {
    /// The ids of the vertices that have had an edge, and then of the isolated ones.
    pub names: &'a Names,
    /// The number of vertices that the input declares and no edge touches.
    pub isolated: u64,
    /// Where the rows go, if the user wants them.
    pub table: Option<&'a mut TableWriter>,
}

impl ResultRows<'_> {
    /// The vertices that an output lists, by rising id. One whose edges were all deleted is gone.
    pub(crate) fn listed(&self, has_edge: impl Fn(Vertex) -> bool) -> Vec<Vertex> {
        let mut vertices = self.names.sorted();
        vertices.retain(|&vertex| self.isolated > 0 || has_edge(vertex));
        vertices
    }

    /// Writes a row for every vertex: its one of `counts`, or else 0.
    pub(crate) fn write_counts(self, counts: impl Iterator<Item = (Vertex, u64)>) -> Result<()> {
        let mut by_vertex = vec![0; self.names.len()];
        for (vertex, count) in counts {
            by_vertex[vertex.index()] = count;
        }
        let count = |vertex: Vertex| Cell::Count(by_vertex[vertex.index()]);
        self.write_values(|vertex| Some(count(vertex)), count)
    }

    /// Writes `vertex value` for each vertex, with `otherwise` for one that has no edge.
    pub(crate) fn write_values(
        mut self,
        value: impl Fn(Vertex) -> Option<Cell<'static>> + Sync,
        otherwise: impl Fn(Vertex) -> Cell<'static> + Sync,
    ) -> Result<()> {
        let Some(table) = self.table.take() else { return Ok(()) };
        let (vertices, names) = (self.listed(|vertex| value(vertex).is_some()), self.names);
        table.rows(vertices.len(), |index| {
            let vertex = vertices[index];
            [Cell::Id(names.get(vertex)), value(vertex).unwrap_or_else(|| otherwise(vertex))]
        })
    }
}
