//! The rows of a result, collected column by column.

use std::sync::Arc;

use crossbeam_channel::Sender;
use numpy::PyArray1;
use pyo3::prelude::*;
use streamcut_graph::write::{Cell, Column, Finished, Output, Sink};
use streamcut_graph::{Error, Result};

use crate::ids::Ids;

/// The values of one column of a result.
pub enum Values {
    Ids(Ids),
    Counts(Vec<i64>),
    Numbers(Vec<f64>),
    Parts(Vec<i32>),
    /// The two ends of each edge, as indexes into another column.
    Indexes(Vec<u32>),
}

/// The columns of a result, with their names.
pub type Columns = Vec<(&'static str, Values)>;

impl Values {
    /// An array that takes over the memory.
    pub fn into_array(self, py: Python) -> Bound<PyAny> {
        match self {
            Self::Ids(ids) => ids.into_array(py),
            Self::Counts(values) => PyArray1::from_vec(py, values).into_any(),
            Self::Numbers(values) => PyArray1::from_vec(py, values).into_any(),
            Self::Parts(values) => PyArray1::from_vec(py, values).into_any(),
            Self::Indexes(values) => PyArray1::from_vec(py, values).into_any(),
        }
    }
}

/// An output whose columns go to `done` once the run has succeeded.
pub fn output(done: Sender<Columns>) -> Output {
    Output::Given(Arc::new(move |columns| {
        let empty = |column: &Column| match column {
            Column::Id(name) => (*name, Values::Ids(Ids::Integers(Vec::new()))),
            Column::Count("part") => ("part", Values::Parts(Vec::new())),
            Column::Count(name) => (*name, Values::Counts(Vec::new())),
            Column::Number(name) => (*name, Values::Numbers(Vec::new())),
        };
        Ok(Box::new(Rows { columns: columns.iter().map(empty).collect(), done: done.clone() }))
    }))
}

/// Sends `columns` to `done` when the run publishes its outputs.
pub fn published(columns: Columns, done: Sender<Columns>) -> Finished {
    Finished::published_by(move || {
        done.send(columns).map_err(|_| Error::failed("the run has been given up"))
    })
}

struct Rows {
    columns: Columns,
    done: Sender<Columns>,
}

impl Sink for Rows {
    fn row(&mut self, cells: &[Cell]) -> Result<()> {
        for ((name, values), cell) in self.columns.iter_mut().zip(cells) {
            match (values, *cell) {
                (Values::Ids(ids), Cell::Id(id)) => ids.push(id),
                (Values::Parts(parts), Cell::Count(part)) => parts.push(part as i32),
                (Values::Counts(counts), Cell::Count(count)) => counts.push(count as i64),
                (Values::Numbers(numbers), Cell::Number(number)) => numbers.push(number),
                _ => unreachable!("a cell is of another kind than the column {name}"),
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<Finished> {
        // An id must compare equal to itself in every column.
        if self.columns.iter().any(|column| matches!(column.1, Values::Ids(Ids::Texts(..)))) {
            for (_, values) in &mut self.columns {
                if let Values::Ids(ids) = values {
                    ids.use_texts();
                }
            }
        }
        Ok(published(self.columns, self.done))
    }
}
