//! Cuts the input's batches into feeds: one for each round of the loaders, with the windows marked.
//! It also passes over what a resumed job has done already.

use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::Cursor;
use streamcut_graph::units::Every;
use streamcut_graph::{BATCH_EDGES, Batch, Error, OwnIds, Result};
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
            Division::Streams => Self::Share { edges: u64::MAX },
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
    /// Whether a bookmark must be at a cursor, since the edges after one may come in another order the next time.
    needs_cursors: bool,
    /// If edges can leave, each round has its own ids. These are for a batch that comes without any.
    names_for_changes: Option<SharedNames>,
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
    pub fn new(
        config: &Config,
        round_size: RoundSize,
        names: SharedNames,
        shared: Option<Arc<Shared>>,
    ) -> Self {
        let in_edges =
            |every| if let Some(Every::Edges(edges)) = every { Some(edges) } else { None };
        let (cut_every, ends_with_batches) = match round_size {
            _ if config.reads_topic() && (config.is_live() || shared.is_some()) => (None, true),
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
            needs_cursors: config.reads_topic(),
            names_for_changes: config.options.edges_can_leave().then_some(names),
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
    pub fn feed(&mut self, mut batch: Batch, mut cursor: Option<Cursor>, send: Send) -> Result<()> {
        let (mut start, length) = (0, batch.edges.len());
        if length == 0 {
            return self.pass_cursor(cursor, send);
        }
        while start < length {
            let count = self.piece_length(&batch, start, send)?;
            let piece = self.cut(&mut batch, start..start + count);
            start += count;
            self.take(piece, cursor.take_if(|_| start == length), send)?;
        }
        if self.ends_with_batches {
            self.end_round(send)?;
        }
        Ok(())
    }

    /// Takes a `cursor` that comes with no edge, as after messages that had none.
    fn pass_cursor(&mut self, cursor: Option<Cursor>, send: Send) -> Result<()> {
        let Some(cursor) = cursor else { return Ok(()) };
        self.anchor = Some(Arc::new(Anchor { cursor, tally: self.tally }));
        if self.resume.is_some() {
            return Ok(());
        }
        let nothing = Batch {
            vertices: self.tally.vertices,
            own_ids: Some(Box::default()),
            ..Batch::default()
        };
        send(Feed::Edges(nothing, self.bookmark()))
    }

    /// The edges of `batch` in `range`. If that is all of them, it takes the batch itself.
    fn cut(&self, batch: &mut Batch, range: Range<usize>) -> Batch {
        let is_whole = range.len() == batch.edges.len();
        let mut piece = if is_whole { std::mem::take(batch) } else { batch.slice(range) };
        if let (Some(names), None) = (&self.names_for_changes, &piece.own_ids) {
            let ids = match &batch.own_ids {
                Some(own) => piece.number_each_end(&own.ids),
                None => piece.number_each_end(&names.read()),
            };
            piece.own_ids = Some(Box::new(OwnIds { ids, ..OwnIds::default() }));
        }
        piece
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
        let mut windows =
            batch.extras[start..].iter().map(|extra| window_number(extra.time, length)).peekable();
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
            Some(open) if self.resume.is_none() => {
                self.end_round(send)?;
                send(Feed::CloseWindow(Some(window_start(open + 1.0, length))))?;
            }
            _ => {}
        }
        self.tally.window = Some(number);
        send(Feed::OpenWindow(window_start(number, length)))?;
        Ok(number)
    }

    /// Adds a `piece` that does not reach beyond the [`stop`](Self::stop), and the `cursor` just behind it.
    fn take(&mut self, mut piece: Batch, cursor: Option<Cursor>, send: Send) -> Result<()> {
        let stop = self.stop();
        if let Some(shared) = &self.shared {
            match &piece.own_ids {
                Some(own) => self.tally.add_changes_to_checksums(&piece, &own.ids),
                None => self.tally.add_to_checksums(&piece, &shared.names.read()),
            }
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
        if let Some(cursor) = cursor {
            self.anchor = Some(Arc::new(Anchor { cursor, tally: self.tally }));
        }
        if self.resume.is_some() {
            return self.arrive(send);
        }
        self.round.append(piece);
        if self.tally.edges == stop {
            self.end_round(send)?;
        }
        self.close_if_full(send)
    }

    /// Closes a window of records that has all of them.
    fn close_if_full(&self, send: Send) -> Result<()> {
        match self.tumbling {
            Some(TumblingWindow::Records(records)) if self.tally.edges % records == 0 => {
                send(Feed::CloseWindow(None))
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
        let bookmark = self.bookmark_here().filter(|_| expected == self.tally.position());
        send(Feed::Resumed(bookmark.ok_or_else(|| other_edges_than_checkpoint(expected.edges))?))?;
        // The checkpoint may be from just before its window closed. If it is from after, the new one is empty and stays open.
        self.close_if_full(send)
    }

    fn end_round(&mut self, send: Send) -> Result<()> {
        if self.round.edges.is_empty() {
            return Ok(());
        }
        send(Feed::Edges(std::mem::take(&mut self.round), self.bookmark()))
    }

    /// The bookmark behind the edges so far, if a checkpoint can be taken there.
    fn bookmark(&self) -> Option<Bookmark> {
        let is_at_cursor =
            self.anchor.as_ref().is_some_and(|anchor| anchor.tally.edges == self.tally.edges);
        self.bookmark_here().filter(|_| is_at_cursor || !self.needs_cursors)
    }

    fn bookmark_here(&self) -> Option<Bookmark> {
        let shared = self.shared.clone()?;
        Some(Arc::new(LiveBookmark {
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

/// The number of the window that this `second` is in.
fn window_number(second: f64, length: Duration) -> f64 {
    match length.subsec_nanos() {
        0 => (second / length.as_secs_f64()).floor(),
        // In floats, 0.3 over 0.1 is just below 3.
        _ => ((second * 1e6).round() as i128).div_euclid(length.as_micros() as i128) as f64,
    }
}

/// The second at which the window of this `number` starts.
fn window_start(number: f64, length: Duration) -> f64 {
    // Dividing last keeps the third window of 100 ms at 0.3, and not at 0.30000000000000004.
    match length.subsec_nanos() {
        0 => number * length.as_secs_f64(),
        _ => number * length.as_micros() as f64 / 1e6,
    }
}
