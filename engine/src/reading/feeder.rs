//! Cuts the input's batches into feeds: one for each round of the loaders, with the windows marked.
//! It also passes over what a resumed job has done already.

use std::num::NonZeroU64;
use std::sync::Arc;
use std::time::Duration;

use streamcut_graph::read::Cursor;
use streamcut_graph::units::Every;
use streamcut_graph::{BATCH_EDGES, Batch, Error, Result};
use streamcut_operators::loading::{Bookmark, Feed};

use streamcut_partitioners::{Division, Seat};

use super::bookmark::{Anchor, LiveBookmark, Position, Shared, Tally};
use crate::config::{Config, TumblingWindow};

type Send<'a> = &'a mut dyn FnMut(Feed) -> Result<()>;

/// The fewest and the most edges that one of several loaders gets in a round.
const SMALLEST_TURN: u64 = 64;
const LARGEST_TURN: u64 = 2 * BATCH_EDGES as u64;
/// The most edges that are dealt out in a round, however many the loaders are.
const LARGEST_DEAL: u64 = 4 * BATCH_EDGES as u64;

/// How many edges a reader brings to a round.
///
/// With several loaders the rounds are a part of the result, so they go by counts alone.
#[derive(Clone, Copy)]
pub(crate) enum RoundSize {
    /// A batch, as it comes. That cannot change what a loader does that is alone.
    Batches,
    /// One loader's turn, from a share of so many edges.
    Share { edges: u64 },
    /// A turn for each of so many loaders, from an input that may be known to have so many edges.
    Dealt { loaders: u64, edges: Option<u64> },
}

impl RoundSize {
    /// For the loader in this `seat`, if the whole input is known to have so many `edges`.
    pub fn of(seat: &Seat, edges: Option<u64>) -> Self {
        match &seat.division {
            _ if seat.count == 1 => Self::Batches,
            Division::Shares(edges) => Self::Share { edges: edges[seat.index] },
            Division::Dealt => Self::Dealt { loaders: seat.count as u64, edges },
        }
    }

    /// The edges of the round that follows so many edges `taken`.
    pub fn after(self, taken: u64) -> u64 {
        // Loaders decide on state that is a round old, which costs most early in the stream.
        let turn = |taken: u64, edges: u64| {
            (taken / 8).min(edges / 128).clamp(SMALLEST_TURN, LARGEST_TURN)
        };
        match self {
            Self::Batches => u64::MAX,
            Self::Share { edges } => turn(taken, edges),
            Self::Dealt { loaders, edges } => {
                let each = turn(taken / loaders, edges.unwrap_or(u64::MAX) / loaders);
                (loaders * each).min(LARGEST_DEAL)
            }
        }
    }
}

pub(super) struct Feeder {
    tumbling: Option<TumblingWindow>,
    round_size: RoundSize,
    /// A round also ends at each multiple of this many edges.
    cut_every: Option<NonZeroU64>,
    /// Whether a round also ends with each batch, so that no edge waits for more input.
    ends_with_batches: bool,
    tally: Tally,
    /// The edges of the round so far.
    round: Batch,
    /// What bookmarks are made of, if the job keeps checkpoints.
    shared: Option<Arc<Shared>>,
    anchor: Option<Arc<Anchor>>,
    /// The position that a resumed job has not yet reached.
    resume: Option<Position>,
}

impl Feeder {
    pub fn new(config: &Config, round_size: RoundSize, shared: Option<Arc<Shared>>) -> Self {
        let in_edges =
            |every| if let Some(Every::Edges(edges)) = every { Some(edges) } else { None };
        let (cut_every, ends_with_batches) = match round_size {
            // A checkpoint can then be after exactly as many edges as were asked for.
            RoundSize::Batches => {
                (in_edges(config.checkpoints.every.filter(|_| shared.is_some())), true)
            }
            _ if !config.is_live() => (None, false),
            // Nobody sees an edge before its window closes, so rounds can still go by counts.
            _ if config.max_delay.is_none() && in_edges(config.fold_every).is_some() => {
                (in_edges(config.fold_every), false)
            }
            _ => (None, true),
        };
        Self {
            tumbling: config.tumbling_window(),
            round_size,
            cut_every,
            ends_with_batches,
            tally: Tally::default(),
            round: Batch::default(),
            shared,
            anchor: None,
            resume: None,
        }
    }

    /// Makes it pass over the edges before `position`. The next batch is the one after the `anchor`,
    /// or else the first.
    pub fn resume(
        &mut self,
        position: Position,
        anchor: Option<Arc<Anchor>>,
        send: Send,
    ) -> Result<()> {
        self.tally = anchor.as_ref().map(|anchor| anchor.tally).unwrap_or_default();
        self.anchor = anchor;
        self.resume = Some(position);
        if let (Some(TumblingWindow::EventTime(length)), Some(number)) =
            (self.tumbling, self.tally.window)
        {
            send(Feed::OpenWindow(window_start(number, length)))?;
        }
        self.arrive(send)
    }

    /// Takes the next `batch`, and the `cursor` that is just behind it if there is one.
    pub fn feed(&mut self, mut batch: Batch, cursor: Option<Cursor>, send: Send) -> Result<()> {
        let (mut start, length) = (0, batch.edges.len());
        while start < length {
            let count = self.piece_length(&batch, start, send)?;
            let piece = if count == length {
                std::mem::take(&mut batch)
            } else {
                batch.slice(start..start + count)
            };
            start += count;
            self.take(piece, send)?;
        }
        if self.ends_with_batches {
            self.end_round(send)?;
        }
        if let Some(cursor) = cursor {
            self.anchor = Some(Arc::new(Anchor { cursor, tally: self.tally }));
        }
        Ok(())
    }

    /// Ends the last round, and gives the number of late edges. Fails if the input has ended before
    /// the checkpoint.
    pub fn finish(mut self, send: Send) -> Result<u64> {
        if let Some(position) = self.resume {
            return Err(ended_before_checkpoint(position.edges, self.tally.edges));
        }
        self.end_round(send)?;
        Ok(self.tally.late_edges)
    }

    /// The number of edges that the round must end at, or that a resumed job must stop passing over.
    fn stop(&self) -> u64 {
        if let Some(position) = self.resume {
            return position.edges;
        }
        let start = self.tally.edges - self.round.edges.len() as u64;
        let mut stop = start.saturating_add(self.round_size.after(start));
        if let Some(every) = self.cut_every {
            stop = stop.min((start + 1).next_multiple_of(every.get()));
        }
        if let Some(TumblingWindow::Records(records)) = self.tumbling {
            stop = stop.min((start + 1).next_multiple_of(records.get()));
        }
        stop
    }

    /// How many edges of `batch`, from `start` on, are in one round and one window. It opens that window.
    fn piece_length(&mut self, batch: &Batch, start: usize, send: Send) -> Result<usize> {
        let Some(TumblingWindow::EventTime(length)) = self.tumbling else {
            return Ok(self.room().min(batch.edges.len() - start));
        };
        let mut windows = batch.extras[start..]
            .iter()
            .map(|extra| (extra.time / length.as_secs_f64()).floor())
            .peekable();
        let open = self.enter_window(windows.peek().copied().unwrap_or_default(), length, send)?;
        let mut count = 0;
        for window in windows.take(self.room()).take_while(|&window| window <= open) {
            self.tally.late_edges += u64::from(window < open);
            count += 1;
        }
        Ok(count)
    }

    fn room(&self) -> usize {
        usize::try_from(self.stop() - self.tally.edges).unwrap_or(usize::MAX)
    }

    /// Opens the window of this `number`, unless that or a later one is open. Gives the open one's.
    fn enter_window(&mut self, number: f64, length: Duration, send: Send) -> Result<f64> {
        match self.tally.window {
            Some(open) if open >= number => return Ok(open),
            Some(_) if self.resume.is_none() => {
                self.end_round(send)?;
                send(Feed::CloseWindow)?;
            }
            _ => {}
        }
        self.tally.window = Some(number);
        send(Feed::OpenWindow(window_start(number, length)))?;
        Ok(number)
    }

    /// Adds a `piece` that does not reach beyond the [`stop`](Self::stop).
    fn take(&mut self, mut piece: Batch, send: Send) -> Result<()> {
        let stop = self.stop();
        if let Some(shared) = &self.shared {
            self.tally.add_to_checksums(&piece, &shared.names.read());
        }
        // What is placed as a window closes, and what other loaders are told, must not depend on how
        // far the reader was ahead.
        let goes_by_edges =
            self.tumbling.is_some() || !matches!(self.round_size, RoundSize::Batches);
        if goes_by_edges || self.shared.is_some() {
            self.tally.vertices = self.tally.vertices.max(piece.vertices_touched());
        }
        if goes_by_edges {
            piece.vertices = self.tally.vertices;
        }
        self.tally.edges += piece.edges.len() as u64;
        if self.resume.is_some() {
            return self.arrive(send);
        }
        self.round.append(piece);
        if self.tally.edges == stop {
            self.end_round(send)?;
        }
        match self.tumbling {
            Some(TumblingWindow::Records(records)) if self.tally.edges % records == 0 => {
                send(Feed::CloseWindow)
            }
            _ => Ok(()),
        }
    }

    /// If a resumed job has reached its position, checks that it came by the same edges, and says so.
    fn arrive(&mut self, send: Send) -> Result<()> {
        let Some(expected) = self.resume.take_if(|position| position.edges == self.tally.edges)
        else {
            return Ok(());
        };
        match self.bookmark() {
            Some(bookmark) if expected == self.tally.position() => send(Feed::Resumed(bookmark)),
            _ => Err(other_edges_than_checkpoint(expected.edges)),
        }
    }

    fn end_round(&mut self, send: Send) -> Result<()> {
        if self.round.edges.is_empty() {
            return Ok(());
        }
        send(Feed::Edges(std::mem::take(&mut self.round), self.bookmark()))
    }

    fn bookmark(&self) -> Option<Bookmark> {
        let shared = self.shared.clone()?;
        Some(Box::new(LiveBookmark {
            position: self.tally.position(),
            anchor: self.anchor.clone(),
            shared,
        }))
    }
}

/// The error for an input that has only so many `edges`, where the checkpoint is after more.
pub(crate) fn ended_before_checkpoint(checkpoint: u64, edges: u64) -> Error {
    Error::failed(format!(
        "cannot resume: the checkpoint is after {checkpoint} edges, and the input has {edges}; a stream must be sent again from its start"
    ))
}

/// The error for an input whose first so many `edges` have another checksum.
pub(crate) fn other_edges_than_checkpoint(edges: u64) -> Error {
    Error::failed(format!(
        "cannot resume: the input's first {edges} edges are not the checkpoint's"
    ))
}

/// The second at which the window of this `number` starts.
fn window_start(number: f64, length: Duration) -> f64 {
    // Dividing last keeps the third window of 100 ms at 0.3, and not at 0.30000000000000004.
    match length.subsec_nanos() {
        0 => number * length.as_secs_f64(),
        _ => number * length.as_micros() as f64 / 1e6,
    }
}
