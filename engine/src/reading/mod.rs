//! A loader's reader: it opens its share of the input, and cuts that into the feeds of the rounds.

mod bookmark;
mod feeder;
mod spilled_input;

use std::sync::Arc;

use bookmark::{ReaderFacts, SavedBookmark};
use feeder::Feeder;
pub(crate) use feeder::{RoundSize, ended_before_checkpoint, other_edges_than_checkpoint};
pub(crate) use spilled_input::SpilledInput;
use streamcut_graph::read::{Cursors, EdgeStream, Input, InputNeeds, Progress, SizedBy};
use streamcut_graph::spill::Scratch;
use streamcut_graph::{Error, Meters, Result, State};
use streamcut_operators::loading::{Feed, Reader, ReaderReport};
use streamcut_partitioners::Setup;

use crate::config::Config;
use crate::vertex_facts;

/// Feeds between a reader and its loader: enough to ride out a time slice.
const FEEDS_AHEAD: usize = 8;
/// The same for one of several readers, which then has work for the core of a loader that awaits a round.
const FEEDS_AHEAD_OF_A_SHARE: usize = 24;
/// The same for any reader, if the user has set a budget.
const FEEDS_AHEAD_IN_A_BUDGET: usize = 3;

/// An input that has been opened and sized.
pub(crate) struct OpenInput {
    pub stream: EdgeStream,
    /// Of the input, if the job keeps checkpoints and the input has one.
    fingerprint: Option<u64>,
    /// Where the checkpoint that the job resumes from has left off.
    resume: Option<SavedBookmark>,
}

/// What is needed to open an input.
pub(crate) struct Opener<'a> {
    pub config: &'a Config,
    pub scratch: &'a Scratch,
    pub progress: Progress,
    pub needs: InputNeeds,
    /// The edges that the runs of a comparison share.
    pub spilled: Option<&'a SpilledInput>,
}

impl Opener<'_> {
    /// Opens `input`. A job that resumes gives the loader's `saved` state.
    pub fn open(self, input: Input, saved: Option<&State>) -> Result<OpenInput> {
        let has_checkpoints = self.config.checkpoints.folder.is_some();
        let fingerprint = has_checkpoints.then(|| input.fingerprint()).flatten();
        let mut resume = saved.map(SavedBookmark::of_loader).transpose()?;
        if let Some(bookmark) = &mut resume {
            if fingerprint.is_some()
                && fingerprint == bookmark.facts.fingerprint
                && bookmark.anchor.is_some()
            {
                let stream = self.reopen(input, bookmark)?;
                return Ok(OpenInput { stream, fingerprint, resume });
            }
            // The input may have changed, so it is read from the start and held against the checksum.
            bookmark.anchor = None;
        }
        let shared = match self.spilled {
            Some(spilled) => spilled.stream(self.config, &self.progress)?,
            None => None,
        };
        let stream = match shared {
            Some(stream) => stream.metered_by(self.scratch),
            None => EdgeStream::open(input, self.needs, self.progress)?,
        };
        if let Some(bookmark) = resume.as_ref().filter(|bookmark| bookmark.position.edges > 0) {
            check_edges(bookmark.facts.sizing.sizes.edges, stream.sizing().sizes.edges)?;
        }
        Ok(OpenInput { stream, fingerprint, resume })
    }

    /// Takes up what the earlier run had found, in place of reading the input's start again.
    fn reopen(&self, input: Input, bookmark: &mut SavedBookmark) -> Result<EdgeStream> {
        let sizing = bookmark.facts.sizing;
        let counted = sizing.sizes.edges.filter(|_| sizing.by == Some(SizedBy::CountingPass));
        let passed = bookmark.anchor.as_ref().map(|anchor| anchor.cursor.edges());
        // The report is of the whole job, so its meters go on from the earlier run's.
        self.scratch.meters().count_edges_read(counted.unwrap_or(0) + passed.unwrap_or(0));
        for warning in bookmark.warnings.drain(..) {
            self.config.read.warnings.add(warning)?;
        }
        let names = std::mem::take(&mut bookmark.names).into();
        Ok(EdgeStream::reopen(input, sizing, names, self.progress.clone()))
    }
}

/// The cap rests on the number of edges, so it must be what it was.
pub(crate) fn check_edges(before: Option<u64>, now: Option<u64>) -> Result<()> {
    if before == now {
        return Ok(());
    }
    let [before, now] =
        [before, now].map(|edges| edges.map_or("not known".into(), |edges| edges.to_string()));
    Err(Error::failed(format!(
        "cannot resume: the input's number of edges was {before}, and is now {now}"
    )))
}

impl OpenInput {
    /// The reader, whose feeds are of this `round_size`. If it `keeps_bookmarks`, each has one.
    pub fn into_reader(
        self,
        config: &Config,
        setup: &Setup,
        round_size: RoundSize,
        keeps_bookmarks: bool,
        meters: Meters,
    ) -> Reader {
        let Self { stream, fingerprint, resume } = self;
        let (names, warnings) = (stream.names().clone(), config.read.warnings.clone());
        let facts = keeps_bookmarks.then(|| {
            let facts = ReaderFacts { sizing: stream.sizing(), fingerprint };
            Arc::new(bookmark::Shared { facts, names: names.clone(), warnings: warnings.clone() })
        });
        let feeds_ahead = match round_size {
            _ if config.read.memory.is_some() => FEEDS_AHEAD_IN_A_BUDGET,
            RoundSize::Share { .. } => FEEDS_AHEAD_OF_A_SHARE,
            RoundSize::Batches | RoundSize::Dealt { .. } => FEEDS_AHEAD,
        };
        let mut feeder = Feeder::new(config, round_size, names.clone(), facts);
        let lag = stream.lag().clone();
        let passes = config.partitioner.passes();
        let facts_wanted = config
            .partitioner
            .reads_vertex_facts()
            .then(|| (config.clone(), Arc::clone(&setup.stream.vertex_facts)));
        let producer = move |send: &mut dyn FnMut(Feed) -> Result<()>| {
            for _ in 1..passes {
                stream.play("surveying", &mut |batch| send(Feed::Edges(batch, None)))?;
                send(Feed::EndOfPass)?;
            }
            let anchor = resume.as_ref().and_then(|bookmark| bookmark.anchor.clone());
            if let Some(bookmark) = resume {
                feeder.resume(bookmark.position, bookmark.anchor, send)?;
            }
            let start = anchor.as_ref().map(|anchor| &anchor.cursor);
            let cursors = Cursors { start, are_wanted: keeps_bookmarks && fingerprint.is_some() };
            let mut census = stream.play_with("partitioning", cursors, &mut |batch, cursor| {
                feeder.feed(batch, cursor, send)
            })?;
            if let Some((config, slot)) = facts_wanted {
                let facts = vertex_facts::of_graph(&config, &mut census, &stream.names().read())?;
                slot.get_or_init(|| facts);
            }
            let late_edges = feeder.finish(send)?;
            meters.count_edges_of_input(census.edges);
            Ok(ReaderReport { census, late_edges, warnings: warnings.list() })
        };
        Reader { producer: Box::new(producer), names, feeds_ahead, lag }
    }
}
