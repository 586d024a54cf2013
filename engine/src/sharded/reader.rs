//! A shard's reader. It parses on a thread of its own, keeps no ids, and gives as many edges as are asked for.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use streamcut_graph::ids::Names;
use streamcut_graph::interrupt::inherited;
use streamcut_graph::random::mix;
use streamcut_graph::read::{
    Census, Cursor, Cursors, EdgeStream, Input, InputNeeds, Progress, Share, SizedBy, Sizes, Sizing,
};
use streamcut_graph::{Batch, Error, OwnIds, Result, State, Stored, Vertex, VertexTable, Warning};
use streamcut_operators::Failure;

use crate::reading::{check_edges, ended_before_checkpoint, other_edges_than_checkpoint};
use crate::run_context::RunContext;

/// Batches between the parser and the shard: enough to go on while the shard waits for the others.
const BATCHES_AHEAD: usize = 6;
/// A reader may be waiting for a pipe, so the shard looks this often whether the job has failed.
const PATIENCE: Duration = Duration::from_millis(100);

/// Consecutive records of the input.
#[derive(Default)]
pub(super) struct Records {
    /// The ids of both ends of each edge.
    pub ends: Names,
    /// The weight of each, if the job reads weights.
    pub weights: Vec<f64>,
    /// Ids that the input has declared, and that may turn out to have no edge.
    pub declared: Names,
    /// The weights that it has given vertices.
    pub vertex_weights: VertexTable,
}

impl Records {
    pub fn edges(&self) -> usize {
        self.ends.len() / 2
    }
}

enum Message {
    Batch(Batch, Option<Box<Cursor>>),
    End(Box<Census>),
}

/// The edges so far, and a checksum of their ids and weights if the job keeps checkpoints.
#[derive(Clone, Copy, Default, PartialEq)]
struct Position {
    edges: u64,
    checksum: u64,
}

pub(super) struct ShareReader {
    run: Arc<RunContext>,
    failure: Failure,
    messages: Receiver<Message>,
    sizing: Sizing,
    /// Of the input, if the job keeps checkpoints and the input has one.
    fingerprint: Option<u64>,
    keeps_checksum: bool,
    /// The batch that is being given out, its next edge, and the cursor behind it.
    batch: Batch,
    next: usize,
    cursor: Option<Box<Cursor>>,
    /// The declared ids and the vertex weights that came with the latest message, until they are given out.
    declared: Names,
    vertex_weights: VertexTable,
    position: Position,
    /// The latest cursor that has been passed, with the checksum there.
    anchor: Option<(Cursor, u64)>,
    /// Once the input has ended, what was found in it.
    census: Option<Census>,
}

impl ShareReader {
    /// Opens a `share` of the input, so that it meets the `needs`. A job that resumes gives the `saved` state.
    pub fn open(
        run: &Arc<RunContext>,
        failure: &Failure,
        share: Share,
        needs: InputNeeds,
        keeps_checksum: bool,
        saved: Option<&State>,
    ) -> Result<Self> {
        let (config, scratch) = (&run.config, &run.resources.scratch);
        let input = Input::new(&config.inputs, config.reading_on_shards(), scratch)?.share(share);
        let (sender, messages) = bounded(BATCHES_AHEAD);
        let mut reader = Self {
            run: Arc::clone(run),
            failure: failure.clone(),
            messages,
            sizing: Sizing::default(),
            fingerprint: keeps_checksum.then(|| input.fingerprint()).flatten(),
            keeps_checksum,
            batch: Batch::default(),
            next: 0,
            cursor: None,
            declared: Names::default(),
            vertex_weights: VertexTable::default(),
            position: Position::default(),
            anchor: None,
            census: None,
        };
        let progress = if share.index == 0 { run.progress.clone() } else { Progress::default() };
        let is_unchanged = saved
            .map(|saved| saved.get("fingerprint"))
            .transpose()?
            .is_some_and(|then: Option<u64>| then.is_some() && then == reader.fingerprint);
        if let Some(saved) = saved.filter(|_| is_unchanged)
            && reader.skip_to_anchor(saved)?
        {
            if reader.census.is_none() {
                reader.start(
                    EdgeStream::reopen(
                        input,
                        reader.sizing,
                        Default::default(),
                        Progress::default(),
                    ),
                    sender,
                )?;
            }
        } else {
            let shared = run
                .spilled
                .as_ref()
                .filter(|_| share == Share::WHOLE)
                .map(|spilled| spilled.stream(config, &progress));
            let stream = match shared.transpose()?.flatten() {
                Some(stream) => stream.metered_by(scratch),
                None => EdgeStream::open(input, needs, progress)?,
            };
            reader.sizing = stream.sizing();
            reader.start(stream.without_progress(), sender)?;
        }
        if let Some(saved) = saved {
            reader.pass_over(saved)?;
        }
        Ok(reader)
    }

    /// Starts the thread. It is never joined: it may be blocked on a pipe when the job fails.
    fn start(&self, stream: EdgeStream, sender: Sender<Message>) -> Result<()> {
        let (start, are_wanted) =
            (self.anchor.clone().map(|(cursor, _)| cursor), self.fingerprint.is_some());
        let read = move || {
            let is_unheard = Cell::new(false);
            let send = |message| {
                is_unheard.set(sender.send(message).is_err());
                if is_unheard.get() { Err(Error::failed("the job has stopped")) } else { Ok(()) }
            };
            let cursors = Cursors { start: start.as_ref(), are_wanted };
            let census = stream.play_with("reading", cursors, &mut |mut batch, cursor| {
                // A stream that has been put on disk has kept all its ids.
                if batch.own_ids.is_none() {
                    let ids = batch.number_each_end(&stream.names().read());
                    batch.own_ids = Some(Box::new(OwnIds { ids, ..OwnIds::default() }));
                }
                send(Message::Batch(batch, cursor.map(Box::new)))
            });
            let sent = census.and_then(|census| send(Message::End(Box::new(census))));
            // A shard that fails drops its reader before it raises its error, which must be the one that is told.
            if is_unheard.get() { Ok(()) } else { sent }
        };
        let failure = self.failure.clone();
        let spawned = std::thread::Builder::new()
            .name("reader".into())
            .spawn(inherited(move || failure.contain(read)));
        spawned.map(drop).map_err(|cause| Error::io("starting the reader", &cause))
    }

    /// The sizes of its share that are known, and how they were found.
    pub fn sizing(&self) -> Sizing {
        self.sizing
    }

    /// What it has found, once the input has ended.
    pub fn census(&self) -> Option<&Census> {
        self.census.as_ref()
    }

    /// The edges that it has given.
    pub fn edges(&self) -> u64 {
        self.position.edges
    }

    /// Adds to `records` until they have so many `edges` or the input ends, and says whether it got there.
    /// It stops early if they have so `many_declared` ids.
    pub fn fill(
        &mut self,
        records: &mut Records,
        edges: usize,
        many_declared: usize,
    ) -> Result<bool> {
        loop {
            std::mem::take(&mut self.declared).iter().for_each(|id| records.declared.push(id));
            records.vertex_weights.append(&std::mem::take(&mut self.vertex_weights));
            if records.edges() >= edges || self.census.is_some() {
                return Ok(true);
            }
            if records.declared.len() + records.vertex_weights.cells.len() >= many_declared {
                return Ok(false);
            }
            self.advance(records, edges - records.edges())?;
        }
    }

    /// Moves at `most` so many edges to `records` or, if it has none at hand, waits for more.
    fn advance(&mut self, records: &mut Records, most: usize) -> Result<()> {
        if self.next == self.batch.edges.len() {
            return self.receive();
        }
        self.copy_to(records, most);
        Ok(())
    }

    fn receive(&mut self) -> Result<()> {
        if let Some(cursor) = self.cursor.take() {
            self.anchor = Some((*cursor, self.position.checksum));
        }
        let message = loop {
            match self.messages.recv_timeout(PATIENCE) {
                Ok(message) => break message,
                // A reader that has failed raises its error once it has gone.
                Err(RecvTimeoutError::Disconnected) => std::thread::yield_now(),
                Err(RecvTimeoutError::Timeout) => {}
            }
            self.failure.check()?;
        };
        match message {
            Message::Batch(mut batch, cursor) => {
                if let Some(own) = &mut batch.own_ids {
                    self.declared = std::mem::take(&mut own.declared);
                    self.vertex_weights = std::mem::take(&mut own.vertex_weights);
                }
                (self.batch, self.next, self.cursor) = (batch, 0, cursor);
            }
            Message::End(mut census) => {
                self.declared = census.isolated.take_listed();
                self.vertex_weights = std::mem::take(&mut census.vertex_weights);
                self.run.meters_of_input().count_edges_of_input(census.edges);
                self.census = Some(*census);
            }
        }
        Ok(())
    }

    /// Moves at `most` so many edges of the present batch to `records`.
    fn copy_to(&mut self, records: &mut Records, most: usize) {
        let range = self.next..self.batch.edges.len().min(self.next + most);
        let ids = &self.batch.own_ids.as_ref().expect("the thread sees to that").ids;
        let (edges, extras) = (
            &self.batch.edges[range.clone()],
            self.batch.extras.get(range.clone()).unwrap_or_default(),
        );
        records.ends.extend_from(ids, bytemuck::cast_slice::<_, Vertex>(edges));
        records.weights.extend(extras.iter().map(|extra| extra.value));
        if self.keeps_checksum {
            // Checkpoints hold it, so the way that it is worked out can never change.
            for (position, edge) in edges.iter().enumerate() {
                let weight = extras.get(position).map_or(0, |extra| extra.value.to_bits());
                let ends = mix(ids.fingerprint(edge.src) ^ weight) ^ ids.fingerprint(edge.dst);
                self.position.checksum =
                    self.position.checksum.rotate_left(5).wrapping_add(mix(ends));
            }
        }
        self.position.edges += range.len() as u64;
        self.next = range.end;
    }

    /// How far it has come.
    pub fn save(&self) -> State {
        let anchor = self.anchor.as_ref().map(|(cursor, checksum)| {
            State::new(1).with_piece("cursor", cursor.save()).with("checksum", checksum)
        });
        let end = self.census.as_ref().map(|census| {
            census
                .save()
                .with_piece("isolated", census.isolated.save())
                .with("file with floats", &census.file_with_floats)
        });
        State::new(1)
            .with("edges", self.position.edges)
            .with("checksum", self.position.checksum)
            .with("edges of the share", self.sizing.sizes.edges)
            .with("sized by", self.sizing.by)
            .with("fingerprint", self.fingerprint)
            .with("warnings", self.run.config.read.warnings.list())
            .with_piece("anchor", anchor)
            .with_piece("end", end)
    }

    /// For an input that has not changed: takes up the end or the anchor of the `saved` state, if it has either.
    fn skip_to_anchor(&mut self, saved: &State) -> Result<bool> {
        if let Some(end) = saved.optional_piece("end") {
            let census = Census {
                isolated: end.restored("isolated")?,
                file_with_floats: end.get("file with floats")?,
                ..saved.restored("end")?
            };
            self.run.meters_of_input().count_edges_of_input(census.edges);
            self.position = Position { edges: census.edges, checksum: saved.get("checksum")? };
            self.census = Some(census);
        } else if let Some(anchor) = saved.optional_piece("anchor") {
            let cursor: Cursor = anchor.restored("cursor")?;
            self.position = Position { edges: cursor.edges(), checksum: anchor.get("checksum")? };
            self.anchor = Some((cursor, self.position.checksum));
        } else {
            return Ok(false);
        }
        self.sizing = Sizing {
            sizes: Sizes { edges: saved.get("edges of the share")?, vertices: None },
            by: saved.get("sized by")?,
        };
        // The report is of the whole job, so its meters go on from the earlier run's.
        let counted =
            self.sizing.sizes.edges.filter(|_| self.sizing.by == Some(SizedBy::CountingPass));
        self.run
            .resources
            .scratch
            .meters()
            .count_edges_read(counted.unwrap_or(0) + self.position.edges);
        saved
            .get::<Vec<Warning>>("warnings")?
            .into_iter()
            .try_for_each(|warning| self.run.config.read.warnings.add(warning))?;
        Ok(true)
    }

    /// Reads on to the `saved` position, and checks that it has come there by the same edges.
    fn pass_over(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        check_edges(saved.get("edges of the share")?, self.sizing.sizes.edges)?;
        let goal = Position { edges: saved.get("edges")?, checksum: saved.get("checksum")? };
        // If the input had ended there, it must end there again.
        let most = goal.edges + u64::from(saved.optional_piece("end").is_some());
        while self.position.edges < most && self.census.is_none() {
            // The ids that the last batch declares are given out again, since it may reach further than it did.
            self.advance(&mut Records::default(), (most - self.position.edges) as usize)?;
        }
        if self.position.edges < goal.edges {
            Err(ended_before_checkpoint(goal.edges, self.position.edges))
        } else if self.position != goal {
            Err(other_edges_than_checkpoint(goal.edges))
        } else {
            Ok(())
        }
    }
}
