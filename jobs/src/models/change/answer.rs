//! What a job that follows changes keeps on worker 0, and what it is told.

use serde::{Deserialize, Serialize};
use streamcut_graph::ids::SharedNames;
use streamcut_graph::{Result, Vertex};
use streamcut_operators::StateSize;

use crate::changed_values::ChangedValues;
use crate::findings::Findings;
use crate::running::ResultRows;

/// The loader names new vertices while the answer is worked out, and waits while the names are being read.
/// So a long loop lets go of them after so many.
pub(crate) const NAMES_A_LOCK: usize = 1 << 11;

/// By how much a record's count changes.
pub(crate) type Diff = i64;

/// What worker 0 is told of a window.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Note<C> {
    /// The size of what some parts handed on. Every window has one, even if nothing changed.
    Size(StateSize),
    Change(C, Diff),
}

/// The answer, as worker 0 keeps it.
pub(crate) trait MaintainedAnswer: Send + 'static {
    type Change: timely::ExchangeData + Clone + Ord;

    /// Takes a window's changes, in order.
    fn apply(&mut self, changes: Vec<(Self::Change, Diff)>);

    /// The vertices that have an edge.
    fn entries(&self) -> usize;

    /// The findings, and the vertices whose value has changed, by rising number.
    ///
    /// It is called after every window, or after none.
    fn interim(&mut self, names: &SharedNames) -> (Findings, ChangedValues);

    /// Writes the `rows`, in which each vertex has its one of the new `numbers`.
    fn answer(&mut self, rows: ResultRows, numbers: &[Vertex]) -> Result<Findings>;
}
