//! One shard's part in reading the input: its reader if it has one, and the ids that are at home on it.

use std::sync::Arc;

use streamcut_graph::ids::Names;
use streamcut_graph::read::{Census, InputNeeds, Share, SizedBy};
use streamcut_graph::shard::{Directory, Packet, Peers, Residents};
use streamcut_graph::{Edge, Result, State, Stored, VertexTable, Warning};
use streamcut_operators::Failure;
use streamcut_partitioners::Division;
use streamcut_partitioners::sharded::Portion;

use super::plan::Plan;
use super::reader::{Records, ShareReader};
use crate::run_context::RunContext;

pub(super) struct Intake {
    run: Arc<RunContext>,
    reader: Option<ShareReader>,
    pub directory: Directory,
    /// The weights of this home's vertices, if the partitioner has a use for them.
    vertex_weights: Option<VertexTable>,
    /// The edges of each share, where they are known. There is one share if the edges are dealt out.
    pub shares: Vec<Option<u64>>,
    /// The edges that all readers have given.
    pub read: u64,
}

/// The input, once all of it has been read.
pub(super) struct Read {
    pub residents: Residents,
    pub vertex_weights: Option<VertexTable>,
    pub census: Census,
    pub sized_by: Option<SizedBy>,
    /// How far this shard's reader has come, by which a resumed job knows its input again.
    bookmark: Option<State>,
}

impl Intake {
    /// Opens this shard's share so that it meets the `needs`, or goes on from the `saved` state of this or of a [`Read`].
    pub fn open(
        run: &Arc<RunContext>,
        plan: Plan,
        peers: &mut Peers,
        failure: &Failure,
        needs: InputNeeds,
        saved: Option<&State>,
    ) -> Result<Self> {
        let share =
            Share { index: peers.own(), count: if plan.is_dealt { 1 } else { peers.count() } };
        let bookmark = saved.and_then(|saved| saved.optional_piece("bookmark"));
        let open =
            || ShareReader::open(run, failure, share, needs, plan.keeps_checkpoints, bookmark);
        let reader = (share.index < share.count).then(open).transpose()?;
        let edges = reader.as_ref().map(|reader| reader.sizing().sizes.edges);
        let mut directory = Directory::default();
        if let Some(saved) = saved.and_then(|saved| saved.optional_piece("directory")) {
            directory.restore(saved)?;
        }
        let mut vertex_weights =
            run.config.partitioner.reads_vertex_facts().then(VertexTable::default);
        if let Some((weights, saved)) = vertex_weights.as_mut().zip(saved) {
            weights.restore(saved.piece("vertex weights")?)?;
        }
        Ok(Self {
            vertex_weights,
            run: Arc::clone(run),
            shares: peers.all_say(&edges)?.into_iter().flatten().collect(),
            read: peers.sum(reader.as_ref().map_or(0, ShareReader::edges))?,
            reader,
            directory,
        })
    }

    /// The edges of the whole input, if that is known.
    pub fn total(&self) -> Option<u64> {
        self.shares.iter().copied().sum()
    }

    /// The edges that this shard's reader has given.
    pub fn own_edges(&self) -> u64 {
        self.reader.as_ref().map_or(0, ShareReader::edges)
    }

    /// This shard's next so many `edges` with their vertices numbered, and with their ids if it `keeps_ids`.
    /// It also gives the number that each shard has got.
    pub fn next(
        &mut self,
        peers: &mut Peers,
        edges: usize,
        keeps_ids: bool,
    ) -> Result<(Portion, Vec<usize>)> {
        let room = if self.reader.is_some() { 2 * edges } else { 0 };
        let mut records =
            Records { ends: Names::of_numbers(Vec::with_capacity(room)), ..Records::default() };
        loop {
            let is_full = self
                .reader
                .as_mut()
                .map_or(Ok(true), |reader| reader.fill(&mut records, edges, peers.turn()))?;
            let (counts, are_full): (Vec<_>, Vec<_>) =
                peers.all_say(&(records.edges(), is_full))?.into_iter().unzip();
            let declared = std::mem::take(&mut records.declared);
            if let Some(weights) = &mut self.vertex_weights {
                weights.append_at_homes(peers, &std::mem::take(&mut records.vertex_weights))?;
            }
            // A long list of vertices goes to their homes by itself, so that it cannot change the rounds.
            if are_full.contains(&false) {
                self.directory.number(peers, &Default::default(), &declared)?;
                continue;
            }
            let ends = self.directory.number(peers, &records.ends, &declared)?;
            let all: usize = counts.iter().sum();
            self.read += all as u64;
            if peers.own() == 0 {
                self.run.progress.advance(all);
            }
            let ids = if keeps_ids { records.ends } else { Default::default() };
            return Ok((
                Portion {
                    edges: bytemuck::cast_slice(&ends).to_vec(),
                    weights: records.weights,
                    ids,
                },
                counts,
            ));
        }
    }

    pub fn save(&self) -> State {
        State::new(1)
            .with_piece("bookmark", self.reader.as_ref().map(ShareReader::save))
            .with_piece("directory", self.directory.save())
            .with_piece("vertex weights", self.vertex_weights.as_ref().map(Stored::save))
    }

    /// Once every reader has ended, what they have found together. A job that resumes may have that `saved`.
    pub fn close(self, peers: &mut Peers, saved: Option<&State>) -> Result<Read> {
        let (config, reader) = (&self.run.config, self.reader.as_ref());
        let (residents, census) =
            match saved.filter(|saved| saved.optional_piece("residents").is_some()) {
                Some(saved) => (saved.restored("residents")?, saved.restored("census")?),
                None => self.directory.close(
                    peers,
                    reader.and_then(ShareReader::census).cloned(),
                    &config.read,
                )?,
            };
        share_warnings(&self.run, peers)?;
        Ok(Read {
            residents,
            vertex_weights: self.vertex_weights,
            census,
            sized_by: reader.and_then(|reader| reader.sizing().by),
            bookmark: reader.map(ShareReader::save),
        })
    }
}

impl Read {
    pub fn save(&self) -> State {
        State::new(1)
            .with_piece("bookmark", self.bookmark.clone())
            .with_piece("residents", self.residents.save())
            .with_piece("census", self.census.save())
            .with_piece("vertex weights", self.vertex_weights.as_ref().map(Stored::save))
    }
}

/// Gives the report, which shard 0 makes, the warnings of every process.
fn share_warnings(run: &RunContext, peers: &mut Peers) -> Result<()> {
    for mut packet in
        peers.gather(Packet::default().with_value(&run.config.read.warnings.list()))?
    {
        packet
            .take_value::<Vec<Warning>>()?
            .into_iter()
            .try_for_each(|warning| run.config.read.warnings.add(warning))?;
    }
    Ok(())
}

/// Deals each shard's `portion` out to all, in runs, and gives what comes here.
pub(super) fn deal(peers: &mut Peers, portion: Portion) -> Result<Portion> {
    let (Portion { edges, weights, ids }, shards) = (portion, peers.count());
    let run_for = |shard| {
        let run = Division::dealt_to(edges.len(), shard, shards);
        let ids = ids.slice(if ids.is_empty() { 0..0 } else { 2 * run.start..2 * run.end });
        Packet::default()
            .with(edges[run.clone()].to_vec())
            .with(weights.get(run).unwrap_or_default().to_vec())
            .with_ids(ids)
    };
    let mut own = Portion::default();
    for mut packet in peers.exchange((0..shards).map(run_for))? {
        own.edges.extend(packet.take::<Edge>()?);
        own.weights.extend(packet.take::<f64>()?);
        packet.take_ids()?.iter().for_each(|id| own.ids.push(id));
    }
    Ok(own)
}
