//! `degrees` on shards: each home adds up what the parts have counted for its vertices.

use foldhash::HashMap;
use streamcut_graph::write::Cell;
use streamcut_graph::{Result, Vertex};

use crate::findings::distribution;
use crate::job::OnShard;
use crate::models::sharded::{Folded, HeldParts};
use crate::running::Conclusion;

/// A vertex and its count, as a summary encodes them.
const ENTRY_BYTES: usize = 12;

pub(super) fn degrees(mut shard: OnShard) -> Result<Conclusion> {
    let direction = shard.settings.options.direction.unwrap_or_default();
    let parts = HeldParts::collect(&mut shard, false)?;
    let fold = |part| {
        let mut values = Vec::new();
        let numbers = parts.visit(part, |edges, vertices| {
            values.resize(vertices, 0);
            for (end, counts) in edges.iter().flat_map(|&edge| direction.ends(edge)) {
                values[end.index()] += u64::from(counts);
            }
        })?;
        Ok((numbers.into_originals(), Folded { bytes: ENTRY_BYTES * values.len(), values }))
    };
    let mut degrees = vec![0; shard.residents.with_edges()];
    let state = parts.fold(&mut shard, fold, |index, count| {
        degrees[index] += count;
        Ok(())
    })?;
    shard.write_values(
        |index: Vertex| degrees.get(index.index()).copied().unwrap_or(0),
        Cell::Count,
    )?;

    let mut own = HashMap::<u64, u64>::default();
    for degree in degrees {
        *own.entry(degree).or_default() += 1;
    }
    let mut histogram = HashMap::from_iter([(0, shard.residents.all_isolated())]);
    for (degree, vertices) in
        shard.peers.all_say(&own.into_iter().collect::<Vec<_>>())?.into_iter().flatten()
    {
        *histogram.entry(degree).or_default() += vertices;
    }
    histogram.retain(|_, vertices| *vertices > 0);
    Ok(Conclusion { state, rounds: None, result: distribution(&histogram) })
}
