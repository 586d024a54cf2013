//! Where the rows of a result go: a file, a stream, or whatever a library's user has.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Cell, Column, Finished};
use crate::ids::Names;
use crate::{Edge, Part, Result};

/// Takes the rows of one table. If it is dropped before it is finished, it leaves nothing behind.
pub trait Sink: Send {
    /// Adds a row, which has a cell for each column.
    fn row(&mut self, cells: &[Cell]) -> Result<()>;

    /// Adds rows whose cells are these integers below 2^63, row after row, if it has a faster way for those.
    /// Says whether it has.
    fn try_integer_rows(&mut self, _values: &[u64]) -> Result<bool> {
        Ok(false)
    }

    /// Adds the rows of a placement, which gives these `edges` these `parts`, if it has a faster way for those.
    /// Says whether it has.
    fn try_placed_edges(
        &mut self,
        _edges: &[Edge],
        _parts: &[Part],
        _names: &Names,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Passes on the rows so far, because someone may be waiting for them.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    /// Makes the ids strings, where a format has types, even if these are all integers.
    fn use_strings(&mut self) {}

    /// Does all that can fail. The run publishes what this gives once all its sinks are finished.
    fn finish(self: Box<Self>) -> Result<Finished>;
}

/// Starts a sink for a table that has these columns.
pub type OpenSink = Arc<dyn Fn(&'static [Column]) -> Result<Box<dyn Sink>> + Send + Sync>;

/// Where a result goes, as the user gives it.
#[derive(Clone)]
pub enum Output {
    /// A file, or `-`.
    Named(PathBuf),
    /// A sink that a user of the library has made.
    Given(OpenSink),
}

impl Output {
    /// The file, if it is one.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Named(path) => Some(path),
            Self::Given(_) => None,
        }
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Output").field(&self.path()).finish()
    }
}
