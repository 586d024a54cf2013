//! What the reading of a topic asks of a Kafka client.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use crate::read::{ReadOptions, Share};
use crate::{Result, TopicName};

/// What the user has said about topics, and the means to read them.
#[derive(Clone, Debug, Default)]
pub struct KafkaOptions {
    /// The file of librdkafka's properties. Only its name is kept, since it may hold secrets.
    pub config_file: Option<PathBuf>,
    /// Whether a reading stops at the offsets that were last when it started.
    pub until_end: bool,
    /// The client, if this build has one.
    pub subscribe: Option<Subscribe>,
    /// Where the reader says how far it is behind.
    pub lag: Lag,
}

/// The messages that a reader has yet to read. Clones share the number.
#[derive(Clone, Debug, Default)]
pub struct Lag(Arc<Mutex<Option<u64>>>);

impl Lag {
    pub(super) fn set(&self, messages: u64) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(messages);
    }

    /// The number, once a topic is being read.
    pub fn get(&self) -> Option<u64> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// For each partition of a topic, the offset of the next message to read.
pub type Offsets = BTreeMap<i32, i64>;

/// Starts to read a topic. It gives nothing if the user stops the job before a broker has answered.
pub type Subscribe = fn(Subscription) -> Result<Option<Box<dyn Messages>>>;

/// What is wanted of a topic.
pub struct Subscription<'a> {
    /// The topic.
    pub name: &'a TopicName,
    /// The file of properties, the flag that stops the job, and where warnings go.
    pub options: &'a ReadOptions,
    /// Partition p is wanted if p modulo the number of shares is this share.
    pub share: Share,
    /// Whether to stop at the offsets that are last now.
    pub until_end: bool,
    /// Where to start, if a checkpoint says so.
    pub start: Option<&'a Offsets>,
}

/// The messages of some partitions of a topic, as one stream.
pub trait Messages {
    /// The next message. It waits only for a moment, and only if it `may_wait`.
    fn next(&mut self, may_wait: bool) -> Result<Next<'_>>;

    /// The offsets behind the messages that it has given.
    fn offsets(&self) -> Offsets;

    /// The messages that are known to lie beyond those offsets.
    fn lag(&self) -> u64;

    /// The means to commit offsets, which outlives the reading.
    fn committer(&self) -> Arc<dyn Commit>;
}

/// What a topic has next.
pub enum Next<'a> {
    /// A message.
    Message(Message<'a>),
    /// Nothing yet, though some partition may have more.
    Pending,
    /// Nothing, since every partition has been read to its present end.
    CaughtUp,
    /// All that was wanted has been read.
    End,
}

/// One message.
#[derive(Clone, Copy)]
pub struct Message<'a> {
    /// Where it is.
    pub id: MessageId,
    /// Its own timestamp, in milliseconds since 1970, if it has one.
    pub timestamp: Option<i64>,
    /// Its value.
    pub bytes: &'a [u8],
}

/// The place of a message in its topic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MessageId {
    /// Its partition, which has nothing to do with the parts of the graph.
    pub partition: i32,
    /// Its offset there.
    pub offset: i64,
}

impl fmt::Display for MessageId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "partition {}, offset {}", self.partition, self.offset)
    }
}

/// Tells the consumer group how far a job has come. That is only for show, so it cannot fail the job.
pub trait Commit: Debug + Send + Sync {
    /// Commits `offsets`. If this `is_last`, it waits a few seconds for the broker's answer.
    fn commit(&self, offsets: &Offsets, is_last: bool);
}
