//! A loader's reader: a thread that reads and parses, beside the worker that partitions.

use std::sync::Arc;

use crossbeam_channel::{Receiver, bounded};
use serde::{Deserialize, Serialize};
use streamcut_graph::ids::SharedNames;
use streamcut_graph::interrupt::inherited;
use streamcut_graph::read::{Census, Lag};
use streamcut_graph::{Batch, Error, Result, State, Warning};
use timely::scheduling::SyncActivator;

use crate::failure::Failure;

/// How far a reader has come. Only the reader knows what is in it, and how to go on from it.
pub trait SaveBookmark: Send + Sync {
    /// Its form in a checkpoint.
    fn save(&self) -> State;

    /// Notes that the checkpoint is on disk. If it `is_last`, the job is about to end.
    fn confirm(&self, is_last: bool);
}

/// Any reader's bookmark.
pub type Bookmark = Arc<dyn SaveBookmark>;

/// What a reader brings to one round of the loaders.
pub enum Feed {
    /// The next edges and, if a checkpoint can be taken just behind them, the bookmark for that.
    Edges(Batch, Option<Bookmark>),
    /// The stream starts again, for a partitioner that makes several passes.
    EndOfPass,
    /// The next edges are in the window of event time that starts at so many seconds.
    OpenWindow(f64),
    /// The present window ends here: it has its records, or the timestamps have reached its end, which is at this second.
    CloseWindow(Option<f64>),
    /// The reader is at the checkpoint that the job resumes from, with this bookmark.
    Resumed(Bookmark),
}

/// What a reader has found by the end of its input.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReaderReport {
    /// Its counts.
    pub census: Census,
    /// Edges whose timestamp was before the window that was open, and that were folded into it.
    pub late_edges: u64,
    /// The warnings of its process.
    pub warnings: Vec<Warning>,
}

/// Reads the input, handing each [`Feed`] to a function that blocks while the job is behind.
pub type Producer =
    Box<dyn FnOnce(&mut dyn FnMut(Feed) -> Result<()>) -> Result<ReaderReport> + Send>;

/// A reader that has not been started.
pub struct Reader {
    /// Does the reading.
    pub producer: Producer,
    /// The ids of its vertices, as it numbers them.
    pub names: SharedNames,
    /// The feeds that it may be ahead of its loader.
    pub feeds_ahead: usize,
    /// How far it is behind its input.
    pub lag: Lag,
}

/// What a reader's thread sends.
pub(super) enum Read {
    Feed(Feed),
    End(Box<ReaderReport>),
}

/// Starts the thread of `producer`. It is never joined: it may be blocked on a pipe when the job fails.
pub(super) fn spawn(
    producer: Producer,
    feeds_ahead: usize,
    waker: SyncActivator,
    failure: &Failure,
) -> Receiver<Read> {
    let (sender, receiver) = bounded(feeds_ahead);
    let watched = failure.clone();
    let spawned = std::thread::Builder::new().name("reader".into()).spawn(inherited(move || {
        let send = |read| {
            let delivered = sender.send(read).is_ok() && waker.activate().is_ok();
            if delivered { Ok(()) } else { Err(Error::failed("the job has stopped")) }
        };
        if let Some(report) = watched.contain(|| producer(&mut |feed| send(Read::Feed(feed)))) {
            // The loader may take the report and end the job before it could be woken.
            let _ = send(Read::End(Box::new(report)));
        }
    }));
    failure.guard(spawned.map_err(|cause| Error::io("starting the reader", &cause)));
    receiver
}
