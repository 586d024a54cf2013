//! The frame of a fold on shards. There is no reduce: each part's summary goes, entry by entry, to the
//! homes of its vertices. Those entries are the aggregate state, just as they are when summaries are merged.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::shard::{LocalNumbers, Peers, Rows, merge_rows};
use streamcut_graph::write::Cell;
use streamcut_graph::{Buckets, Edge, Part, Result, Vertex};
use streamcut_operators::{History, StateSize, parts_a_last_merge};
use streamcut_partitioners::Role;
use streamcut_partitioners::sharded::{EdgeStash, send_edges};

use crate::job::OnShard;
use crate::measures::AggregateState;

/// What one part says of a vertex.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    vertex: Vertex,
    /// Which of the last merges would have brought it to a running summary, for the report.
    merge: u32,
    value: u64,
}

/// One part's summary.
pub(crate) struct Folded {
    /// The value of each of its vertices, by local number.
    pub values: Vec<u64>,
    /// Its size, as the job encodes a summary.
    pub bytes: usize,
}

/// The edges of the parts that one shard holds. Those are every so many parts, which evens out the large ones.
pub(crate) struct HeldParts {
    edges: Buckets<Edge>,
    own: usize,
    shards: usize,
}

impl HeldParts {
    /// Sends every shard's edges to the holders of their parts. In a vertex placement, a part has a copy
    /// of each cut edge that ends in it only if the job `keeps_copies`.
    pub fn collect(shard: &mut OnShard, keeps_copies: bool) -> Result<Self> {
        let (peers, scratch) = (&mut *shard.peers, &shard.settings.resources.scratch);
        let (own, shards) = (peers.own(), peers.count());
        let count = (own..shard.settings.parts).step_by(shards).len();
        let mut edges = Buckets::new(count, 4 * peers.turn(), scratch.spill_of_edges()?);
        let placed = std::mem::replace(&mut shard.edges, EdgeStash::new(scratch));
        for turn in peers.turns(placed.len())? {
            let batch = placed.read(turn)?;
            for arrived in
                send_edges(peers, &batch, |position| batch.parts[position].index() % shards)?
            {
                for record in
                    arrived.records().filter(|record| keeps_copies || record.role != Role::Copy)
                {
                    edges.push(record.part.index() / shards, record.edge)?;
                }
            }
        }
        Ok(Self { edges, own, shards })
    }

    /// Shows the edges of `part` a piece at a time, in local numbers. Gives the vertex of each of those.
    pub fn visit(&self, part: Part, mut visit: impl FnMut(&[Edge], usize)) -> Result<LocalNumbers> {
        let mut numbers = LocalNumbers::default();
        self.edges.replay(part.index() / self.shards, |edges| {
            let mut edges = edges.to_vec();
            numbers.renumber_edges(&mut edges);
            visit(&edges, numbers.originals().len());
            Ok(())
        })?;
        Ok(numbers)
    }

    /// Lets `fold` make the summary of each part, one at a time, and give it with the part's vertices. On the
    /// home of each vertex, `merge` then gets its index and its value in each summary.
    pub fn fold(
        &self,
        shard: &mut OnShard,
        mut fold: impl FnMut(Part) -> Result<(Vec<Vertex>, Folded)>,
        mut merge: impl FnMut(usize, u64) -> Result<()>,
    ) -> Result<AggregateState> {
        let (peers, parts) = (&mut *shard.peers, shard.settings.parts);
        let (homes, span) = (peers.homes(), parts_a_last_merge(parts));
        let mut sizes = vec![StateSize::default(); parts.div_ceil(span)];
        let mut first_merges = vec![u8::MAX; shard.residents.with_edges()];
        let mut left = (self.own..parts).step_by(self.shards).peekable();
        // All shards fold at the same time, and then all send, so that none waits for another's folding.
        while peers.all_say(&left.peek().is_some())?.contains(&true) {
            let mut entries = Vec::new();
            while entries.len() < peers.turn()
                && let Some(part) = left.next()
            {
                let (vertices, Folded { values, bytes }) = fold(Part::new(part))?;
                sizes[part / span].add(StateSize::of(vertices.len(), bytes));
                let entry = |(vertex, value)| Entry { vertex, merge: (part / span) as u32, value };
                entries.extend(vertices.into_iter().zip(values).map(entry));
            }
            peers.send_all(
                entries.into_iter().map(|entry| (homes.of(entry.vertex), entry)),
                |arrived| {
                    for entry in arrived {
                        let index = homes.index(entry.vertex);
                        first_merges[index] = first_merges[index].min(entry.merge as u8);
                        merge(index, entry.value)?;
                    }
                    Ok(())
                },
            )?;
        }
        aggregate_state(peers, &sizes, &first_merges, parts)
    }
}

/// The figures that the merges would give, if this shard's summaries add these `sizes` to each, and each
/// of its vertices comes with one of `first_merges`.
fn aggregate_state(
    peers: &mut Peers,
    sizes: &[StateSize],
    first_merges: &[u8],
    parts: usize,
) -> Result<AggregateState> {
    let mut new_vertices = vec![0; sizes.len()];
    for &merge in first_merges {
        new_vertices[usize::from(merge)] += 1;
    }
    let (of_shards, mut history, mut entries) =
        (peers.all_say(&sizes.to_vec())?, History::default(), 0);
    for (merge, new_vertices) in peers.sum_each(&new_vertices)?.into_iter().enumerate() {
        let mut size = StateSize::default();
        of_shards.iter().for_each(|sizes| size.add(sizes[merge]));
        entries += new_vertices as usize;
        if size.total_entries > 0 {
            history.record(size, entries);
        }
    }
    Ok(AggregateState::new(&history, entries, parts))
}

impl OnShard<'_> {
    /// Writes `vertex value` for each vertex of all homes, if rows are wanted. This home's have a `value` by index.
    pub(crate) fn write_values(
        &mut self,
        value: impl Fn(Vertex) -> u64,
        cell: fn(u64) -> Cell<'static>,
    ) -> Result<()> {
        let values = |_: &mut Peers, indices: &[Vertex]| {
            Ok(Rows {
                values: indices.iter().map(|&index| value(index)).collect(),
                ..Rows::default()
            })
        };
        self.write_rows(values, |rows, row| cell(rows.values[row]))
    }

    /// Writes a row for each vertex of all homes, if rows are wanted. For some vertices of this home, given by
    /// index, `rest_of` makes the rows without their ids. On shard 0, `cell` gives a row's second column.
    pub(crate) fn write_rows(
        &mut self,
        mut rest_of: impl FnMut(&mut Peers, &[Vertex]) -> Result<Rows>,
        cell: impl for<'r> Fn(&'r Rows, usize) -> Cell<'r> + Sync,
    ) -> Result<()> {
        if !self.wants_rows {
            return Ok(());
        }
        let names = self.residents.names();
        let rows_of = |peers: &mut Peers, indices: &[Vertex]| {
            let mut rows = rest_of(peers, indices)?;
            indices.iter().for_each(|&index| rows.ids.push(names.get(index)));
            Ok(rows)
        };
        merge_rows(self.peers, self.residents, rows_of, |rows| match &mut self.table {
            Some(table) => table.rows(rows.ids.len(), |row| {
                [Cell::Id(rows.ids.get(Vertex(row as u32))), cell(rows, row)]
            }),
            None => Ok(()),
        })
    }
}
