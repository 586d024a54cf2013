//! Finds a column in a batch of Arrow arrays, within structs and behind dictionaries.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch};

use super::cells::cells;
use crate::read::intake::Cell;

/// Where the values of a column are.
#[derive(Clone)]
pub(super) enum Place {
    /// In this column of a batch, and then in these fields of the structs within.
    Field(usize, Vec<usize>),
    /// Every row has this one.
    Constant(String),
}

impl Place {
    pub fn root(&self) -> Option<usize> {
        if let Self::Field(root, _) = self { Some(*root) } else { None }
    }

    /// The column's values in `batch`, if it is there and of a type that can be read.
    pub fn values<'a>(&'a self, batch: &'a RecordBatch) -> Option<Values<'a>> {
        let (root, path) = match self {
            Self::Constant(value) if value.is_empty() => return Some(Values::Constant(Cell::Null)),
            Self::Constant(value) => return Some(Values::Constant(Cell::text(value.as_bytes()))),
            Self::Field(root, path) => (root, path),
        };
        let (mut array, mut parents) = (batch.columns().get(*root)?.as_ref(), Vec::new());
        for &field in path {
            parents.push(array);
            array = array.as_struct_opt()?.columns().get(field)?.as_ref();
        }
        let Some(dictionary) = array.as_any_dictionary_opt() else {
            cells(array.slice(0, 0).as_ref())?;
            return Some(Values::Array { array, entries: None, parents });
        };
        let entries = Some(cells(dictionary.values().as_ref())?);
        Some(Values::Array { array: dictionary.keys(), entries, parents })
    }
}

/// One column of one batch.
pub(super) enum Values<'a> {
    Constant(Cell<'a>),
    Array {
        array: &'a dyn Array,
        /// If the array has only keys, the dictionary's entries.
        entries: Option<Vec<Cell<'a>>>,
        /// The structs around it. Where one is null, so is the value.
        parents: Vec<&'a dyn Array>,
    },
}

impl Values<'_> {
    /// The part of the array that [`cells`](Self::cells) borrows from.
    pub fn slice(&self, rows: Range<usize>) -> Option<ArrayRef> {
        match self {
            Self::Constant(_) => None,
            Self::Array { array, .. } => Some(array.slice(rows.start, rows.len())),
        }
    }

    pub fn cells<'c>(&'c self, slice: &'c Option<ArrayRef>, rows: Range<usize>) -> Vec<Cell<'c>> {
        let (entries, parents) = match self {
            Self::Constant(cell) => return vec![cell.clone(); rows.len()],
            Self::Array { entries, parents, .. } => (entries, parents),
        };
        let mut found = slice.as_deref().and_then(cells).unwrap_or_default();
        for (cell, row) in found.iter_mut().zip(rows) {
            if parents.iter().any(|parent| parent.is_null(row)) {
                *cell = Cell::Null;
            } else if let (Some(entries), Cell::Integer(key)) = (entries, &*cell) {
                *cell = entries.get(*key as usize).cloned().unwrap_or(Cell::Null);
            }
        }
        found
    }
}
