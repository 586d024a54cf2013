//! Writes the placement on a thread of its own, beside the partitioner.

use std::thread::{self, JoinHandle};

use crossbeam_channel::{Sender, bounded};
use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::write::{Cell, TableWriter};
use streamcut_graph::{PREFETCH_DISTANCE, Part, Result, Vertex};
use streamcut_operators::Failure;
use streamcut_partitioners::{Placed, Spec};

const QUEUED_BATCHES: usize = 4;

pub(crate) fn columns(spec: &Spec) -> &'static [&'static str] {
    if spec.places_vertices() { &["vertex", "part"] } else { &["src", "dst", "part"] }
}

/// Writes a vertex placement, by rising id.
pub(crate) fn write_owners(owners: &[Part], names: &Names, table: &mut TableWriter) -> Result<()> {
    let row = |v: Vertex| [Cell::Id(names.get(v)), Cell::Count(owners[v.index()].0.into())];
    names.sorted().into_iter().try_for_each(|vertex| table.row(&row(vertex)))
}

/// Starts the writer. It gives the table back once every sender is gone, unless the job failed.
pub(crate) fn spawn(
    mut table: TableWriter,
    names: SharedNames,
    failure: Failure,
) -> (Sender<Placed>, JoinHandle<Option<TableWriter>>) {
    let (sender, batches) = bounded(QUEUED_BATCHES);
    let writer = thread::spawn(move || {
        failure
            .contain(|| batches.iter().try_for_each(|batch| write(&batch, &names, &mut table)))?;
        Some(table)
    });
    (sender, writer)
}

fn write(batch: &Placed, names: &SharedNames, table: &mut TableWriter) -> Result<()> {
    let names = names.read();
    for (index, (edge, part)) in batch.iter().enumerate() {
        if let Some(ahead) = batch.edges.get(index + PREFETCH_DISTANCE) {
            ahead.ends().into_iter().for_each(|end| names.prefetch(end));
        }
        let (src, dst) = (Cell::Id(names.get(edge.src)), Cell::Id(names.get(edge.dst)));
        table.row(&[src, dst, Cell::Count(part.0.into())])?;
    }
    Ok(())
}
