//! Commits offsets to the consumer group, so that the usual tools show the lag. A job never starts from them.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use rdkafka::consumer::{BaseConsumer, CommitMode, Consumer};
use rdkafka::error::KafkaResult;
use rdkafka::{Offset, TopicPartitionList};
use streamcut_graph::interrupt::inherited;
use streamcut_graph::read::topic::{Commit, Offsets};

use crate::context::Context;

/// librdkafka would wait 45 s for a group's coordinator, at the last commit and again as the consumer closes.
const WAIT_FOR_LAST_COMMIT: Duration = Duration::from_secs(5);
const WAIT_FOR_CLOSING: Duration = Duration::from_secs(1);

/// Has the consumer for as long as a checkpoint may still be written, and then closes it.
pub(crate) struct Committer(Option<Arc<BaseConsumer<Context>>>);

impl Committer {
    pub fn new(consumer: BaseConsumer<Context>) -> Self {
        Self(Some(Arc::new(consumer)))
    }

    pub fn consumer(&self) -> &Arc<BaseConsumer<Context>> {
        self.0.as_ref().expect("it is taken only when this is dropped")
    }
}

/// The outcome of `work`, if that ends within the `wait`. Otherwise it goes on by itself.
fn within<T: Send + 'static>(
    wait: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (done, outcome) = crossbeam_channel::bounded(1);
    std::thread::Builder::new().spawn(inherited(move || done.send(work()).is_ok())).ok()?;
    outcome.recv_timeout(wait).ok()
}

/// librdkafka's list of these partitions of `topic`, each at its offset.
pub(crate) fn list_of(
    topic: &str,
    offsets: impl IntoIterator<Item = (i32, Offset)>,
) -> KafkaResult<TopicPartitionList> {
    let mut list = TopicPartitionList::new();
    for (partition, offset) in offsets {
        list.add_partition_offset(topic, partition, offset)?;
    }
    Ok(list)
}

impl Commit for Committer {
    fn commit(&self, offsets: &Offsets, is_last: bool) {
        if offsets.is_empty() {
            return;
        }
        let (consumer, offsets) = (Arc::clone(self.consumer()), offsets.clone());
        let commit = move |mode| {
            let offsets =
                offsets.into_iter().map(|(partition, next)| (partition, Offset::Offset(next)));
            consumer.commit(&list_of(&consumer.context().name.topic, offsets)?, mode)
        };
        let outcome = match is_last {
            true => within(WAIT_FOR_LAST_COMMIT, || commit(CommitMode::Sync)),
            false => Some(commit(CommitMode::Async)),
        };
        let context = self.consumer().context();
        match outcome {
            Some(Ok(())) => {}
            Some(Err(error)) => context.note_failed_commit(error),
            None => context.note_failed_commit("the group's coordinator has not answered"),
        }
    }
}

impl Drop for Committer {
    fn drop(&mut self) {
        let consumer = self.0.take();
        within(WAIT_FOR_CLOSING, || drop(consumer));
    }
}

impl fmt::Debug for Committer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Committer")
    }
}
