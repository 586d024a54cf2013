//! The outputs of a placement on shards. Rows stream past the shard that writes them, and get their ids on the way.

use streamcut_graph::ids::{IdTable, Names, SharedNames};
use streamcut_graph::read::{Census, Isolated};
use streamcut_graph::shard::{Packet, Peers, Residents};
use streamcut_graph::spill::Spill;
use streamcut_graph::write::{Finished, TableWriter};
use streamcut_graph::{Edge, Extra, Part, Result};
use streamcut_partitioners::sharded::send_edges;
use streamcut_partitioners::{Placed, Role};

use super::context::ShardContext;
use super::placing::Placement;
use super::vertex_rows::write_vertices;
use crate::placement::{EdgeTable, PartFiles, PartIds, VertexFiles};

/// The files that one shard writes.
pub(super) struct Outputs {
    edges: Option<EdgeTable>,
    by_vertex: Option<VertexFiles>,
    by_part: Option<PartFiles>,
}

impl Outputs {
    /// Opens them, so that one that cannot be written fails before the work.
    pub fn open(context: &ShardContext, shard: usize) -> Result<Self> {
        let (config, plan) = (&context.run.config, context.plan);
        let (options, exports) = (config.writing(&context.resources), &config.exports);
        let output = config
            .output
            .as_ref()
            .filter(|_| shard == 0 && plan.has_output && config.job.is_none());
        let split = exports
            .split
            .as_ref()
            .filter(|_| plan.has_part_files && context.writers_of_parts().contains(&shard));
        Ok(Self {
            edges: output.map(|output| EdgeTable::open(output, &options)).transpose()?,
            by_vertex: (shard == 0 && plan.has_vertex_files)
                .then(|| {
                    VertexFiles::open(
                        config.output.as_ref().filter(|_| !plan.has_output),
                        config,
                        &options,
                    )
                })
                .transpose()?,
            by_part: split
                .map(|path| PartFiles::open(path, &exports.split_as, config.parts, &options))
                .transpose()?,
        })
    }

    /// Writes them. Gives the files that appear with the report, and this host's own if each has some.
    pub fn write(
        mut self,
        context: &ShardContext,
        peers: &mut Peers,
        placement: &Placement,
    ) -> Result<(Vec<Finished>, Option<Finished>)> {
        let (plan, mut files, mut own) = (context.plan, Vec::new(), None);
        if plan.has_output {
            stream_to_first(context, peers, placement, |batch, ids| {
                self.edges.as_mut().map_or(Ok(()), |table| table.add(batch, ids))
            })?;
            files.extend(self.edges.map(EdgeTable::finish).transpose()?);
        }
        if plan.has_vertex_files {
            files.extend(write_vertices(context, peers, placement, self.by_vertex)?);
        }
        if plan.has_part_files {
            own = write_parts(context, peers, placement, self.by_part)?;
            files.extend(own.take_if(|_| !context.run.config.workers_write_parts()));
        }
        Ok((files, own))
    }
}

/// Edges whose ends are numbered one after another, for so many that have an id for each end.
fn consecutive(edges: usize) -> Vec<Edge> {
    (0..edges as u32).map(|edge| Edge::new(2 * edge, 2 * edge + 1)).collect()
}

/// If `batch` is of a vertex placement, its edges without their copies, and the parts of both ends of each.
fn without_copies(batch: Placed) -> Placed {
    if batch.roles.is_empty() {
        return batch;
    }
    let is_copy = |position: usize| batch.roles.get(position) == Some(&Role::Copy);
    let originals = (0..batch.len()).filter(|&position| !is_copy(position));
    let both_parts = |position: usize| {
        [position, position + usize::from(is_copy(position + 1))].map(|at| batch.parts[at])
    };
    Placed { parts: originals.clone().flat_map(both_parts).collect(), ..batch.pick(originals) }
}

/// Lets shard 0 `visit` the edges of all in the order that they were placed, a batch at a time with its own ids.
/// In a vertex placement each edge comes once, and has two parts: those of its ends.
fn stream_to_first(
    context: &ShardContext,
    peers: &mut Peers,
    placement: &Placement,
    mut visit: impl FnMut(&Placed, &Names) -> Result<()>,
) -> Result<()> {
    context.progress.begin("writing", Some(placement.read.census.edges));
    for batch in placement.rounds() {
        let Placed { edges, parts, weights, .. } = without_copies(batch?);
        let ids = placement.read.residents.ids_of(peers, bytemuck::cast_slice(&edges))?;
        for mut packet in peers.gather(Packet::default().with_ids(ids).with(parts).with(weights))? {
            let ids = packet.take_ids()?;
            let batch = Placed {
                edges: consecutive(ids.len() / 2),
                parts: packet.take()?,
                weights: packet.take()?,
                ..Placed::default()
            };
            visit(&batch, &ids)?;
            context.progress.advance(batch.len());
        }
    }
    Ok(())
}

/// Gives a part's edges their ids from the homes.
struct AskingHomes<'a> {
    peers: &'a mut Peers,
    residents: &'a Residents,
    has_text: bool,
}

impl AskingHomes<'_> {
    /// The ids of the ends of `edges`. With none, it only answers the others, and gives `None` once all are done.
    fn ids_of(&mut self, edges: Option<&[Edge]>) -> Result<Option<Names>> {
        if !self.peers.all_say(&edges.is_some())?.contains(&true) {
            return Ok(None);
        }
        self.residents.ids_of(self.peers, bytemuck::cast_slice(edges.unwrap_or_default())).map(Some)
    }
}

impl PartIds for AskingHomes<'_> {
    fn has_text(&self) -> bool {
        self.has_text
    }

    fn write_rows(&mut self, edges: &[Edge], part: Part, table: &mut TableWriter) -> Result<()> {
        let ids = self.ids_of(Some(edges))?.unwrap_or_default();
        (&ids).write_rows(&consecutive(edges.len()), part, table)
    }
}

/// Writes the `files` of the parts that this shard is the writer of, if there are any.
fn write_parts(
    context: &ShardContext,
    peers: &mut Peers,
    placement: &Placement,
    mut files: Option<PartFiles>,
) -> Result<Option<Finished>> {
    let (writers, own, residents) =
        (context.writers_of_parts(), peers.own(), &placement.read.residents);
    context.progress.begin("writing", None);
    for batch in placement.rounds() {
        let batch = batch?;
        for arrived in send_edges(peers, &batch, |position| writers[batch.parts[position].index()])?
        {
            files.as_mut().map_or(Ok(()), |files| files.add(&arrived))?;
        }
    }
    let has_text = peers.all_say(&residents.names().has_text())?.contains(&true);
    let mut ids = AskingHomes { peers, residents, has_text };
    let finished = files.map(|files| match context.run.config.workers_write_parts() {
        true => files.finish_share(&mut ids, |part| writers[part.index()] == own),
        false => files.finish(&mut ids),
    });
    let finished = finished.transpose()?;
    while ids.ids_of(None)?.is_some() {}
    Ok(finished)
}

/// The whole placed graph, on shard 0's disk, with all its ids.
pub(crate) struct Gathered {
    pub names: SharedNames,
    pub edges: Spill<Edge>,
    pub extras: Spill<Extra>,
    pub parts: Spill<Part>,
    pub census: Census,
}

/// Brings the whole `placement` to shard 0.
pub(super) fn gather(
    context: &ShardContext,
    peers: &mut Peers,
    placement: &Placement,
) -> Result<Gathered> {
    let (scratch, mut table) = (&context.resources.scratch, IdTable::default());
    let (mut edges, mut extras, mut parts) = (scratch.spill()?, scratch.spill()?, scratch.spill()?);
    stream_to_first(context, peers, placement, |batch, ids| {
        let ends: Vec<_> = ids.iter().map(|id| table.intern(id)).collect();
        table.publish();
        edges.append(bytemuck::cast_slice(&ends))?;
        extras.append(&batch.weights.iter().copied().map(Extra::weighing).collect::<Vec<_>>())?;
        parts.append(&batch.parts)
    })?;
    let homes = peers.gather(Packet::default().with_value(placement.read.residents.isolated()))?;
    let homes = homes.into_iter().map(|mut packet| packet.take_value()).collect::<Result<_>>()?;
    let census = Census { isolated: Isolated::of_homes(homes), ..placement.read.census.clone() };
    Ok(Gathered { names: table.names().clone(), edges, extras, parts, census })
}
