//! The files that have a row for each vertex. The homes make the rows, and shard 0 merges and writes them.

use streamcut_graph::shard::{Peers, Rows, merge_rows};
use streamcut_graph::write::Finished;
use streamcut_graph::{Part, Result, Vertex};
use streamcut_partitioners::{OwnerChoice, Owners, Placed};

use super::context::ShardContext;
use super::placing::Placement;
use crate::placement::{NodeTypes, VertexFiles, VertexRow};
use crate::vertex_facts::classes_at_home;

/// A vertex has a value for each replica, with the part in the low bits and its edges there above those.
const HIGH_SHIFT: u32 = 16;
/// One more value ends those. It has the type of node in place of the edges, and may have the owner.
const IS_LAST: u64 = 1 << 63;
const HAS_OWNER: u64 = 1 << 62;

/// Writes the `files`, which shard 0 has.
pub(super) fn write_vertices(
    context: &ShardContext,
    peers: &mut Peers,
    placement: &Placement,
    files: Option<VertexFiles>,
) -> Result<Vec<Finished>> {
    let (config, residents) = (&context.run.config, &placement.read.residents);
    context.progress.begin("writing", None);
    let counts =
        context.plan.counts_replicas.then(|| count_replicas(peers, placement)).transpose()?;
    let types = context.plan.has_node_types.then(|| {
        NodeTypes::new(
            classes_at_home(&config.classes[..1], config, peers, residents)?,
            config,
            residents.names(),
        )
    });
    let (types, owners) = (types.transpose()?, placement.owners.as_deref().unwrap_or_default());
    let rows_of = |_: &mut Peers, indices: &[Vertex]| {
        let mut rows = Rows::default();
        for &index in indices {
            let replicas = counts.iter().flat_map(|counts| counts.edges_by_part(index));
            let replicas =
                replicas.map(|&(part, edges)| u64::from(edges) << HIGH_SHIFT | u64::from(part.0));
            let node_type =
                types.as_ref().map_or(0, |types| u64::from(types.of(index)) << HIGH_SHIFT);
            let owner = owners.get(index.index()).map_or(0, |part| HAS_OWNER | u64::from(part.0));
            for value in replicas.chain([IS_LAST | node_type | owner]) {
                rows.ids.push(residents.names().get(index));
                rows.values.push(value);
            }
        }
        Ok(rows)
    };

    let mut sizes = vec![0; config.parts];
    owners.iter().for_each(|part| sizes[part.index()] += 1);
    let (mut choice, mut replicas) = (OwnerChoice::after(&peers.sum_each(&sizes)?), Vec::new());
    let mut list = |write: &mut dyn FnMut(VertexRow) -> Result<()>| {
        merge_rows(peers, residents, rows_of, |rows| {
            for (id, &value) in rows.ids.iter().zip(&rows.values) {
                let (part, high) = (Part(value as u16), (value >> HIGH_SHIFT) as u32);
                if value & IS_LAST == 0 {
                    replicas.push((part, high));
                    continue;
                }
                let owner = if value & HAS_OWNER == 0 { choice.next(&replicas) } else { part };
                write(VertexRow { id, owner, node_type: high as u16, replicas: &replicas })?;
                replicas.clear();
            }
            Ok(())
        })
    };
    match files {
        Some(files) => files.write(types.as_ref(), list),
        None => list(&mut |_| Ok(())).map(|()| Vec::new()),
    }
}

/// The edges that each vertex of this home has in each part.
fn count_replicas(peers: &mut Peers, placement: &Placement) -> Result<Owners> {
    let mut counts = Owners::default();
    counts.add(&Placed::default(), placement.read.residents.names().len());
    for turn in peers.turns(placement.edges.len())? {
        counts.add_at_homes(peers, &placement.edges.read(turn)?)?;
    }
    Ok(counts)
}
