//! What every format's reader does.

use super::sink::Sink;
use crate::Result;

/// A number of edges that was had without parsing them.
pub(super) struct Count {
    pub edges: u64,
    /// Whether the whole file was read for it.
    pub took_pass: bool,
}

/// An open file whose header has been read.
pub(super) trait Reader {
    /// Reads every edge, and says how the file was read.
    fn read(self: Box<Self>, sink: &mut Sink) -> Result<String>;

    /// The number of edges, if there is a quicker way to it than reading them.
    fn count(self: Box<Self>) -> Result<Option<Count>> {
        Ok(None)
    }

    /// The unread lines, if any run of them can be read without the others.
    fn lines(&mut self) -> Option<&mut super::lines::Lines> {
        None
    }

    /// The number of vertices, if the file is their adjacency lists by rising id.
    fn adjacency_lists(&self) -> Option<u64> {
        None
    }
}
