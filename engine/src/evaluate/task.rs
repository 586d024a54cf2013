//! What the user asks to have scored.

use streamcut_graph::read::{Origin, ReadOptions};
use streamcut_graph::spill::Scratch;
use streamcut_graph::{Error, Part, Result};
use streamcut_partitioners::Machines;

/// What to score.
pub struct Evaluation<'a> {
    /// Rows of `src dst part` or, if there is a `graph`, of `vertex part` or of one part a line.
    pub placement: &'a [Origin],
    /// The graph of a vertex placement.
    pub graph: &'a [Origin],
    /// How to read the file that has the edges.
    pub read: ReadOptions,
    /// The number of parts, if not one more than the highest used.
    pub parts: Option<usize>,
    /// The machines to find the cost on.
    pub machines: Option<&'a Machines>,
    /// Where spill files go.
    pub scratch: Scratch,
}

impl Evaluation<'_> {
    pub(super) fn stated_parts(&self) -> Option<usize> {
        self.parts.or(self.machines.map(Machines::parts))
    }

    pub(super) fn error(&self, cause: String) -> Error {
        Error::failed(format!("{}: {cause}", self.placement[0]))
    }

    pub(super) fn check(&self, part: usize, parts: usize) -> Result<Part> {
        let beyond =
            || self.error(format!("part {part} is used, but the parts are 0 to {}", parts - 1));
        (part < parts).then(|| Part::new(part)).ok_or_else(beyond)
    }
}
