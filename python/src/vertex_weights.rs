//! The weights of the vertices, as a source that has no edges.

use std::fmt;

use pyo3::prelude::*;
use streamcut_graph::ids::Id;
use streamcut_graph::read::{Abilities, Count, Intake, Request, Source};
use streamcut_graph::{Error, Result};

use crate::array::Numbers;
use crate::exception;

pub const NAME: &str = "vertex_weights";

/// For each kind of weight, a column of `float64` that has that of vertex i in row i.
pub struct VertexWeights(Vec<Numbers>);

impl VertexWeights {
    pub fn of(columns: &[Bound<PyAny>]) -> PyResult<Self> {
        let column = |it| Numbers::of(it).ok_or_else(|| exception("expected arrays of weights"));
        Ok(Self(columns.iter().map(column).collect::<PyResult<_>>()?))
    }
}

impl Source for VertexWeights {
    fn abilities(&self) -> Abilities {
        Abilities { can_repeat: true, ..Abilities::ONE_READING }
    }

    fn read(&self, _: &Request, intake: &mut Intake) -> Result<()> {
        intake.begin(NAME);
        let mut weights = Vec::new();
        for vertex in 0..self.0.first().map_or(0, Numbers::len) {
            weights.clear();
            weights.extend(self.0.iter().map(|column| f64::from_bits(column.bits(vertex))));
            let wrong = |cause| Error::failed(format!("{NAME}: vertex {vertex}: {cause}"));
            intake.weights_of_vertex(Id::Number(vertex as u64), &weights, wrong)?;
        }
        intake.end_file()
    }

    fn count(&self, _: &Request) -> Result<Option<Count>> {
        Ok(Some(Count { edges: 0, took_pass: false }))
    }
}

impl fmt::Debug for VertexWeights {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(NAME)
    }
}
