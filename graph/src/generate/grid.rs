//! A rectangular grid, row by row.

use super::family::{Family, Graph, Visit, emit};
use crate::Result;
use crate::ids::MAX_VERTICES;
use crate::spec::{Parameter, Settings};
use crate::spill::Scratch;

pub(super) const FAMILY: Family = Family {
    name: "grid",
    about: "a mesh in which each vertex is joined to the next in its row and in its column",
    parameters: &[
        Parameter::new("rows", "300", "the number of rows"),
        Parameter::new("columns", "", "the number of columns; as many as rows unless given"),
    ],
    build,
};

#[derive(Clone, Copy)]
struct Grid {
    rows: u64,
    columns: u64,
}

fn build(settings: &Settings) -> Result<Box<dyn Graph>> {
    let rows = settings.number("rows", 1..=MAX_VERTICES as u64)?;
    let widths = 1..=MAX_VERTICES as u64 / rows;
    let key = if settings.text("columns").is_empty() { "rows" } else { "columns" };
    Ok(Box::new(Grid { rows, columns: settings.number(key, widths)? }))
}

impl Graph for Grid {
    fn edges(&self) -> u64 {
        2 * self.rows * self.columns - self.rows - self.columns
    }

    fn generate(&self, _: &Scratch, visit: Visit) -> Result<()> {
        let Self { rows, columns } = *self;
        emit(
            (0..rows * columns).flat_map(move |vertex| {
                let right = (vertex % columns + 1 < columns).then_some([vertex, vertex + 1]);
                right
                    .into_iter()
                    .chain((vertex / columns + 1 < rows).then_some([vertex, vertex + columns]))
            }),
            visit,
        )
    }
}
