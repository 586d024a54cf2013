//! One loader on this worker, with its reader if it has one.

use crossbeam_channel::Receiver;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::read::Lag;
use streamcut_graph::{Batch, Result, State};
use streamcut_partitioners::{Loader, Placed};

use super::note::{Step, Work};
use super::reader::{Bookmark, Feed, Read};

pub(super) struct Member {
    pub index: usize,
    pub loader: Loader,
    pub reader: Option<RunningReader>,
    /// Its edges for the coming round.
    pub batch: Option<Batch>,
    /// What it did in the last round, until that is in its note, and the edges that it placed.
    pub work: Option<Work>,
    pub placed: Placed,
}

pub(super) struct RunningReader {
    /// `None` once the input has ended.
    feeds: Option<Receiver<Read>>,
    names: SharedNames,
    lag: Lag,
    /// The bookmarks behind the edges that have been in a round, and behind those of the coming one.
    bookmark: Place,
    next_bookmark: Option<Place>,
    /// That of a checkpoint which is being written.
    unconfirmed: Option<Bookmark>,
}

/// Where a reader is, as far as a checkpoint is concerned.
enum Place {
    Start,
    At(Bookmark),
    /// It could not go on from here.
    Between,
}

impl RunningReader {
    /// One that `resumes` has no place until it has said that it is at the checkpoint.
    pub fn new(feeds: Receiver<Read>, names: SharedNames, lag: Lag, resumes: bool) -> Self {
        Self {
            feeds: Some(feeds),
            names,
            lag,
            bookmark: if resumes { Place::Between } else { Place::Start },
            next_bookmark: None,
            unconfirmed: None,
        }
    }

    fn bookmark(&self) -> Option<&Bookmark> {
        match &self.bookmark {
            Place::At(bookmark) => Some(bookmark),
            Place::Start | Place::Between => None,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.feeds.is_none()
    }
}

impl Member {
    pub fn new(index: usize, loader: Loader, reader: Option<RunningReader>) -> Self {
        let work = Some(Work::default());
        Self { index, loader, reader, batch: None, work, placed: Placed::default() }
    }

    /// What its reader brings to the coming round, unless the reader has not got that far.
    pub fn next_step(&mut self) -> Option<Step> {
        let reader = self.reader.as_mut()?;
        let Some(feeds) = &reader.feeds else { return Some(Step::Ended(None)) };
        // A reader that has failed sends no end, and has raised its error.
        Some(match feeds.try_recv().ok()? {
            Read::Feed(Feed::Edges(batch, bookmark)) => {
                let arrival = self.loader.announce(&batch, &reader.names);
                reader.next_bookmark = Some(bookmark.map_or(Place::Between, Place::At));
                self.batch = Some(batch);
                Step::Edges(arrival)
            }
            Read::Feed(Feed::Resumed(bookmark)) => {
                reader.next_bookmark = Some(Place::At(bookmark));
                Step::Resumed
            }
            Read::Feed(Feed::EndOfPass) => Step::EndOfPass,
            Read::Feed(Feed::OpenWindow(start)) => Step::OpenWindow(start),
            Read::Feed(Feed::CloseWindow(end)) => Step::CloseWindow(end),
            Read::End(report) => {
                reader.feeds = None;
                Step::Ended(Some(report))
            }
        })
    }

    /// Plays a round, to which its reader or the dealer has brought `step`. If it `flushes`, it
    /// places some of what it holds.
    pub fn play(&mut self, step: &Step, flushes: bool) -> Result<()> {
        if let Some(reader) = &mut self.reader
            && let Some(bookmark) = reader.next_bookmark.take()
        {
            reader.bookmark = bookmark;
        }
        if let Some(batch) = self.batch.take() {
            self.loader.push(batch)?;
        }
        let placer = self.loader.placer();
        match *step {
            Step::EndOfPass => placer.end_pass()?,
            Step::OpenWindow(start) if placer.sorts_by_window() => placer.open_window(start),
            Step::CloseWindow(Some(end)) => placer.expire_before(end),
            _ => {}
        }
        let holds_more = (flushes || matches!(step, Step::Ended(_))) && placer.drain()?;
        let most_held = placer.max_held();
        let (taken, changes) = self.loader.end_round();
        self.work = Some(Work {
            placed: taken.placed.originals(0..taken.placed.len()) as u64 + taken.absorbed,
            opens_window: taken.opens_window,
            changes,
            holds_more,
            most_held,
        });
        self.placed = taken.placed;
        Ok(())
    }

    pub fn lag(&self) -> Option<u64> {
        self.reader.as_ref()?.lag.get()
    }

    /// Whether its reader could go on from behind the edges that have been in a round.
    pub fn is_at_bookmark(&self) -> bool {
        !self.reader.as_ref().is_some_and(|reader| matches!(reader.bookmark, Place::Between))
    }

    /// Its state between two rounds, if its partitioner can be resumed from here.
    pub fn save(&mut self) -> Option<State> {
        let state = State::new(1).with_piece("loader", self.loader.save()?);
        let Some(reader) = &mut self.reader else { return Some(state) };
        reader.unconfirmed = reader.bookmark().cloned();
        Some(state.with_piece("bookmark", reader.bookmark().map(|bookmark| bookmark.save())))
    }

    /// Whether its reader has yet to be told of a checkpoint, which takes one more round.
    pub fn awaits_confirmation(&self) -> bool {
        self.reader.as_ref().is_some_and(|reader| reader.unconfirmed.is_some())
    }

    /// Tells its reader that what was last saved is on disk.
    pub fn confirm_checkpoint(&mut self) {
        if let Some(reader) = &mut self.reader
            && let Some(bookmark) = reader.unconfirmed.take()
        {
            bookmark.confirm(reader.has_ended());
        }
    }
}
