//! The source: a thread reads and parses, beside the worker that partitions.

use crossbeam_channel::{Receiver, TryRecvError, bounded};
use streamcut_graph::{Batch, Error, Result};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::operators::generic::source;
use timely::dataflow::{Scope, StreamVec};
use timely::scheduling::SyncActivator;

use crate::{Failure, Throttle, Time};

/// Batches between the reader and the worker: enough to ride out a time slice.
const QUEUED_BATCHES: usize = 8;

/// A point in the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Position {
    /// The edges before it.
    pub edges: u64,
    /// A checksum of those edges and their ids.
    pub checksum: u64,
}

/// What the source tells the partition operator.
#[derive(Clone, Debug)]
pub enum Feed {
    /// The next edges.
    Edges(Batch),
    /// The stream starts again, for a partitioner that makes several passes.
    EndOfPass,
    /// The next edges are in the window of event time that starts at so many seconds.
    OpenWindow(f64),
    /// The present window ends here: the timestamps have left it, or it has its records.
    CloseWindow,
    /// A checkpoint is due here.
    Checkpoint(Position),
    /// The stream has been read up to the checkpoint that the job resumes from.
    Resumed,
}

/// Reads the input, handing each [`Feed`] to a function that blocks while the job is behind.
pub type Producer = Box<dyn FnOnce(&mut dyn FnMut(Feed) -> Result<()>) -> Result<()> + Send>;

/// Starts a stream of [`Feed`]s.
pub trait Source<'scope> {
    /// Runs `producer` on a thread of its own. Workers without one give an empty stream.
    fn read_edges(
        self,
        producer: Option<Producer>,
        throttle: &Throttle,
        failure: &Failure,
    ) -> StreamVec<'scope, Time, Feed>;
}

impl<'scope> Source<'scope> for Scope<'scope, Time> {
    fn read_edges(
        self,
        producer: Option<Producer>,
        throttle: &Throttle,
        failure: &Failure,
    ) -> StreamVec<'scope, Time, Feed> {
        source::<_, CapacityContainerBuilder<_>, _, _>(self, "Source", |capability, info| {
            let waker = self.worker().sync_activator_for(info.address.to_vec());
            throttle.wake_source_with(self.activator_for(info.address));
            let throttle = throttle.clone();
            let mut open = producer
                .map(|producer| (spawn(producer, QUEUED_BATCHES, waker, failure), capability));
            move |output| {
                while let Some((feeds, capability)) = open.as_ref().filter(|_| throttle.may_read())
                {
                    match feeds.try_recv() {
                        Ok(feed) => {
                            throttle.read();
                            output.session(capability).give_container(&mut vec![feed]);
                        }
                        Err(TryRecvError::Empty) => break,
                        Err(TryRecvError::Disconnected) => open = None,
                    }
                }
            }
        })
    }
}

/// The thread is never joined: it may be blocked on a pipe when the job fails.
pub(crate) fn spawn(
    producer: Producer,
    queued: usize,
    waker: SyncActivator,
    failure: &Failure,
) -> Receiver<Feed> {
    let (sender, receiver) = bounded(queued);
    let watched = failure.clone();
    let spawned = std::thread::Builder::new().name("reader".into()).spawn(move || {
        // The error is raised before the channel closes, so it is never taken for the end.
        watched.contain(|| {
            producer(&mut |feed| {
                let delivered = sender.send(feed).is_ok() && waker.activate().is_ok();
                if delivered { Ok(()) } else { Err(Error::failed("the job has stopped")) }
            })
        });
        drop(sender);
        let _ = waker.activate();
    });
    failure.guard(spawned.map_err(|cause| Error::io("starting the reader", &cause)));
    receiver
}
