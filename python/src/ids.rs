//! Ids on their way to Python.

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use streamcut_graph::ids::{Id, IdTable, Names};

/// A column of ids.
pub enum Ids {
    /// While all are integers that `int64` can hold.
    Integers(Vec<i64>),
    /// Each row's number in the table, so that an id that is in many rows becomes one object.
    Texts(Box<IdTable>, Vec<u32>),
}

impl Ids {
    /// The `names` as the ends of edges, which need not say their side.
    pub fn of_ends(names: &Names) -> Self {
        let mut ids = Self::Integers(Vec::with_capacity(names.len()));
        names.iter().for_each(|id| ids.push(id.sided().1));
        ids
    }

    #[inline]
    pub fn push(&mut self, id: Id) {
        match (&mut *self, id.as_signed()) {
            (Self::Integers(values), Some(value)) => values.push(value),
            (Self::Integers(_), None) => {
                self.use_texts();
                self.push(id);
            }
            (Self::Texts(table, numbers), _) => numbers.push(table.intern(id).0),
        }
    }

    /// Makes all ids texts, the integers too.
    pub fn use_texts(&mut self) {
        if let Self::Integers(values) = self {
            let mut table = IdTable::default();
            let number = |value: &i64| table.intern(Id::parse(value.to_string().as_bytes())).0;
            let numbers = values.iter().map(number).collect();
            *self = Self::Texts(Box::new(table), numbers);
        }
    }

    /// An array of `int64`, or else of objects: `str`, or `bytes` for an id that is not UTF-8.
    pub fn into_array(self, py: Python) -> Bound<PyAny> {
        let (mut table, numbers) = match self {
            Self::Integers(values) => return PyArray1::from_vec(py, values).into_any(),
            Self::Texts(table, numbers) => (table, numbers),
        };
        table.publish();
        let object = |id: Id| match id {
            Id::Text(bytes) if id.sided().0.is_none() && str::from_utf8(bytes).is_err() => {
                PyBytes::new(py, bytes).into_any()
            }
            id => PyString::new(py, &id.to_string()).into_any(),
        };
        let objects: Vec<_> = table.names().read().iter().map(object).collect();
        let rows = numbers.into_iter().map(|number| objects[number as usize].clone().unbind());
        PyArray1::<Py<PyAny>>::from_vec(py, rows.collect()).into_any()
    }
}
