//! Sinks that users write, and one that keeps a table in memory.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use streamcut_graph::Result;
use streamcut_graph::ids::Id;
use streamcut_graph::write::{self, Finished, OpenSink};

/// One value in a row of a result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A count, a part, or an id that is a plain integer.
    Integer(u64),
    /// Any other id, as it was read.
    Text(String),
    /// A weight, a distance or a rank.
    Number(f64),
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(out),
            Self::Text(text) => text.fmt(out),
            Self::Number(value) => value.fmt(out),
        }
    }
}

/// Takes the rows that the program would write to `--output`, for [`Run::sink`](crate::Run::sink).
///
/// An error from any of its methods fails the run. In a cluster only process 0 has rows.
pub trait Sink: Send + 'static {
    /// Starts a table that has these `columns`. It is called before the input is read.
    fn begin(&mut self, _columns: &[&str]) -> Result<()> {
        Ok(())
    }

    /// Takes a row, which has a cell for each column.
    fn row(&mut self, cells: &[Cell]) -> Result<()>;

    /// Says that the run has succeeded. It is not called otherwise, so the rows can be committed here.
    fn publish(&mut self) -> Result<()> {
        Ok(())
    }
}

/// A [`Sink`] that keeps the rows in memory. Clones share them, so give the run one and keep one.
#[derive(Clone, Debug, Default)]
pub struct Table(Arc<Mutex<Contents>>);

#[derive(Debug, Default)]
struct Contents {
    columns: Vec<String>,
    arriving: Vec<Vec<Cell>>,
    published: Vec<Vec<Cell>>,
}

impl Table {
    /// The names of the columns.
    pub fn columns(&self) -> Vec<String> {
        locked(&self.0).columns.clone()
    }

    /// Takes out the rows of the last run that succeeded.
    pub fn take_rows(&self) -> Vec<Vec<Cell>> {
        std::mem::take(&mut locked(&self.0).published)
    }
}

impl Sink for Table {
    fn begin(&mut self, columns: &[&str]) -> Result<()> {
        let mut contents = locked(&self.0);
        contents.columns = columns.iter().map(|&name| name.into()).collect();
        contents.arriving.clear();
        Ok(())
    }

    fn row(&mut self, cells: &[Cell]) -> Result<()> {
        locked(&self.0).arriving.push(cells.to_vec());
        Ok(())
    }

    fn publish(&mut self) -> Result<()> {
        let mut contents = locked(&self.0);
        contents.published = std::mem::take(&mut contents.arriving);
        Ok(())
    }
}

fn locked<T>(value: &Mutex<T>) -> MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What starts a table in `sink`, once for each run.
pub(super) fn opener(sink: impl Sink) -> OpenSink {
    let sink = Arc::new(Mutex::new(sink));
    Arc::new(move |columns| {
        let names: Vec<_> = columns.iter().map(|column| column.name()).collect();
        locked(&sink).begin(&names)?;
        Ok(Box::new(Adapter { sink: Arc::clone(&sink), cells: Vec::new() }))
    })
}

/// A user's sink, as the engine sees it.
struct Adapter<S> {
    sink: Arc<Mutex<S>>,
    cells: Vec<Cell>,
}

impl<S: Sink> write::Sink for Adapter<S> {
    fn row(&mut self, cells: &[write::Cell]) -> Result<()> {
        self.cells.clear();
        self.cells.extend(cells.iter().map(|cell| match *cell {
            write::Cell::Id(Id::Number(value)) | write::Cell::Count(value) => Cell::Integer(value),
            write::Cell::Id(id) => Cell::Text(id.to_string()),
            write::Cell::Number(value) => Cell::Number(value),
        }));
        locked(&self.sink).row(&self.cells)
    }

    fn finish(self: Box<Self>) -> Result<Finished> {
        Ok(Finished::published_by(move || locked(&self.sink).publish()))
    }
}
