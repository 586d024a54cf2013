//! The rows of an edge placement.

use streamcut_graph::ids::Names;
use streamcut_graph::write::{Cell, Column, TableWriter, end_cells};
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Result};

pub(super) const EDGE_COLUMNS: &[Column] =
    &[Column::Id("src"), Column::Id("dst"), Column::Count("part")];

pub(super) fn write_edges(
    edges: &[Edge],
    part_of: impl Fn(usize) -> Part,
    names: &Names,
    table: &mut TableWriter,
) -> Result<()> {
    for (index, edge) in edges.iter().enumerate() {
        if let Some(ahead) = edges.get(index + PREFETCH_DISTANCE) {
            names.prefetch(ahead.src);
            names.prefetch(ahead.dst);
        }
        let [src, dst] = end_cells(*edge, names);
        table.row(&[src, dst, Cell::Count(part_of(index).0.into())])?;
    }
    Ok(())
}
