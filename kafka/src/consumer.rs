//! Reads some partitions of a topic as one stream, in the order of the messages' timestamps.
//!
//! A broker sends a backlog in large pieces of one partition at a time. Read as they come, one partition could
//! run days ahead of the others, and all their edges would be late. So each partition has a queue of its own, and
//! the earliest message goes next. A partition is waited for only while it is known to have more.
//!
//! The consumer picks its partitions itself, and never joins its group: a rebalance would take them away from
//! the state that belongs to them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
use rdkafka::Offset;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use streamcut_graph::read::Share;
use streamcut_graph::read::topic::{Commit, MessageId, Messages, Next, Offsets, Subscription};
use streamcut_graph::{Error, Result};

use crate::commit::{Committer, list_of};
use crate::connect::{self, persist};
use crate::context::Context;
use crate::partition::Partition;

const DEFAULTS: &[(&str, &str)] = &[
    ("group.id", "streamcut"),
    ("check.crcs", "true"),
    // These two hold for each partition. librdkafka's own would let each fetch 64 MB ahead, and then rest for a second.
    ("queued.max.messages.kbytes", "4096"),
    ("queued.min.messages", "20000"),
    ("fetch.queue.backoff.ms", "5"),
    // A message takes librdkafka some 300 bytes, and compressed it may have only 5.
    ("max.partition.fetch.bytes", "262144"),
    // A fetch for a quiet partition holds up the next one for a busy partition on the same broker.
    ("fetch.wait.max.ms", "50"),
    // This is how soon a new partition is noticed.
    ("topic.metadata.refresh.interval.ms", "30000"),
];

const FIXED: &[(&str, &str)] = &[
    ("enable.auto.commit", "false"),
    ("enable.auto.offset.store", "false"),
    // Any other value would pass over deleted messages without a word.
    ("auto.offset.reset", "error"),
    ("allow.auto.create.topics", "false"),
    ("enable.partition.eof", "true"),
    // The statistics have the ends of the partitions, for the lag.
    ("statistics.interval.ms", "1000"),
];

/// How long a quiet reader waits before it looks for a request to stop.
const POLL: Duration = Duration::from_millis(50);
/// A busy reader looks at the partitions that had nothing, and at librdkafka's news, once in so many messages.
const MESSAGES_BETWEEN_LOOKS: u32 = 256;

/// Starts to read a topic. It gives nothing if the user stops the job before a broker has answered.
pub fn subscribe(wanted: Subscription) -> Result<Option<Box<dyn Messages>>> {
    let context = Context::new(wanted.name, wanted.options)?;
    let skips_backlog =
        matches!(context.properties.get("auto.offset.reset"), Some("latest" | "largest" | "end"));
    let config = context.properties.config(&wanted.name.brokers, DEFAULTS, FIXED);
    let consumer = context.create(&config)?;
    let mut reader = TopicReader::new(consumer, wanted.share, wanted.until_end);
    let Some(ranges) = reader.ranges()? else { return Ok(None) };
    let context = reader.context();
    let mut saved = wanted.start.into_iter().flat_map(Offsets::keys);
    if let Some(number) = saved.find(|number| !ranges.contains_key(number)) {
        return Err(context
            .failure(format_args!("cannot resume: the topic has no partition {number} any more")));
    }
    for (number, range) in ranges {
        let start = match wanted.start {
            // A partition that the checkpoint does not have is newer than that.
            Some(offsets) => Offset::Offset(offsets.get(&number).copied().unwrap_or(0)),
            None if skips_backlog => Offset::Offset(range.end),
            None => Offset::Beginning,
        };
        let next = match start {
            Offset::Offset(offset) => check_start(
                MessageId { partition: number, offset },
                &range,
                wanted.until_end,
                &context,
            )?,
            _ => range.start,
        };
        reader.add(number, start, next..range.end)?;
    }
    Ok(Some(Box::new(reader)))
}

/// Gives the offset of `start`, unless its partition has only those in `range`.
///
/// Some brokers give too early an end. So a start beyond that is left for the first fetch to refuse, if there will be one.
fn check_start(
    start: MessageId,
    range: &Range<i64>,
    until_end: bool,
    context: &Context,
) -> Result<i64> {
    let cause = if start.offset < range.start {
        format!("it has been deleted, and the partition now starts at offset {}", range.start)
    } else if start.offset > range.end && until_end {
        format!("the partition ends at offset {}, so it has been cut short or made anew", range.end)
    } else {
        return Ok(start.offset);
    };
    Err(context.failure(format_args!(
        "cannot resume at {start}: {cause}; to start from what is there, leave out --resume"
    )))
}

struct TopicReader {
    /// Their queues have a hold on the consumer, so they must be dropped before the `committer`.
    partitions: Vec<Partition>,
    /// Every partition is in one of these, by its position. These have fetched a message, of this timestamp.
    ready: BinaryHeap<Reverse<(Option<i64>, i32, usize)>>,
    /// These are to be asked for one before any message is given out.
    awaited: Vec<usize>,
    /// These had nothing, and were not known to have more.
    resting: Vec<usize>,
    messages_since_look: u32,
    /// Has an item once a message has come to an empty queue.
    bell: (Sender<()>, Receiver<()>),
    share: Share,
    until_end: bool,
    committer: Arc<Committer>,
}

impl TopicReader {
    fn new(consumer: BaseConsumer<Context>, share: Share, until_end: bool) -> Self {
        Self {
            partitions: Vec::new(),
            ready: BinaryHeap::new(),
            awaited: Vec::new(),
            resting: Vec::new(),
            messages_since_look: 0,
            bell: bounded(1),
            share,
            until_end,
            committer: Arc::new(Committer::new(consumer)),
        }
    }

    fn context(&self) -> Arc<Context> {
        Arc::clone(self.committer.consumer().context())
    }

    fn is_own(&self, partition: i32) -> bool {
        partition as usize % self.share.count == self.share.index
    }

    /// Lets librdkafka call back with its errors and statistics.
    fn serve_callbacks(&self) -> Result<()> {
        /// A poll gives nothing both if it has served a callback and if there was none.
        const MOST_CALLBACKS: usize = 8;
        for _ in 0..MOST_CALLBACKS {
            if let Some(Ok(_)) = self.committer.consumer().poll(Duration::ZERO) {
                return Err(Error::failed(
                    "internal error: a message has missed its partition's queue",
                ));
            }
        }
        Ok(())
    }

    /// This share's partitions, each with the offsets that it has, unless the user stops the job first.
    fn ranges(&self) -> Result<Option<BTreeMap<i32, Range<i64>>>> {
        let (consumer, context) = (self.committer.consumer(), self.context());
        // Nothing is being fetched yet, so this cannot fail.
        let serve = || drop(self.serve_callbacks());
        let Some(mut numbers) = connect::partitions(consumer.client(), serve)? else {
            return Ok(None);
        };
        numbers.retain(|&number| self.is_own(number));
        if numbers.is_empty() {
            return Ok(Some(BTreeMap::new()));
        }
        let ask = |which: Offset, timeout| {
            let wanted =
                list_of(&context.name.topic, numbers.iter().map(|&number| (number, which)))?;
            let found = consumer.offsets_for_times(wanted, timeout)?;
            let mut offsets = Offsets::new();
            for element in found.elements() {
                element.error()?;
                let Offset::Offset(offset) = element.offset() else {
                    return Err(KafkaError::MetadataFetch(Code::OffsetNotAvailable));
                };
                offsets.insert(element.partition(), offset);
            }
            Ok(offsets)
        };
        persist(&context, serve, |timeout| {
            let (starts, ends) = (ask(Offset::Beginning, timeout)?, ask(Offset::End, timeout)?);
            Ok(starts
                .into_iter()
                .zip(ends.into_values())
                .map(|((number, start), end)| (number, start..end))
                .collect())
        })
    }

    /// Starts to fetch a partition at `start`. It is known to have the offsets in `range` from there on.
    fn add(&mut self, number: i32, start: Offset, range: Range<i64>) -> Result<()> {
        let (consumer, context) = (self.committer.consumer(), self.context());
        let queue = consumer.split_partition_queue(&context.name.topic, number);
        let mut queue = queue
            .ok_or_else(|| context.failure(format_args!("partition {number} cannot be read")))?;
        let bell = self.bell.0.clone();
        // If the bell is full, it has been rung already.
        queue.set_nonempty_callback(move || _ = bell.try_send(()));
        list_of(&context.name.topic, [(number, start)])
            .and_then(|list| consumer.incremental_assign(&list))
            .map_err(|error| context.failure(error))?;
        self.awaited.push(self.partitions.len());
        self.partitions.push(Partition::new(number, queue, range, self.until_end));
        Ok(())
    }

    /// Takes librdkafka's news, and has the resting partitions asked again.
    fn look_around(&mut self) -> Result<()> {
        self.messages_since_look = 0;
        self.serve_callbacks()?;
        let context = self.context();
        context.check()?;
        for (number, end) in context.take_ends().unwrap_or_default() {
            match self.partitions.iter().position(|partition| partition.number == number) {
                Some(position) => self.partitions[position].note_end(end),
                None if !self.until_end && self.is_own(number) => {
                    self.add(number, Offset::Offset(0), 0..0)?
                }
                None => {}
            }
        }
        self.awaited.append(&mut self.resting);
        Ok(())
    }

    /// Asks the awaited partitions, and says whether a message can now be given out.
    fn fetch(&mut self) -> Result<bool> {
        let context = self.committer.consumer().context();
        for at in (0..self.awaited.len()).rev() {
            let position = self.awaited[at];
            let partition = &mut self.partitions[position];
            if partition.fetch(context)? {
                self.ready.push(Reverse((partition.timestamp(), partition.number, position)));
            } else if partition.is_behind() {
                continue;
            } else {
                self.resting.push(position);
            }
            self.awaited.swap_remove(at);
        }
        Ok(self.awaited.is_empty() && !self.ready.is_empty())
    }
}

impl Messages for TopicReader {
    fn next(&mut self, may_wait: bool) -> Result<Next<'_>> {
        if may_wait {
            // Either a message has come, or it is time to look around.
            let _ = self.bell.1.recv_timeout(POLL);
        }
        if may_wait || self.messages_since_look >= MESSAGES_BETWEEN_LOOKS {
            self.look_around()?;
        }
        if self.fetch()?
            && let Some(Reverse((.., position))) = self.ready.pop()
        {
            self.messages_since_look += 1;
            self.awaited.push(position);
            return Ok(Next::Message(self.partitions[position].give()));
        }
        Ok(match (self.awaited.is_empty(), self.until_end) {
            (false, _) => Next::Pending,
            (true, false) => Next::CaughtUp,
            (true, true) => Next::End,
        })
    }

    fn offsets(&self) -> Offsets {
        self.partitions.iter().map(|partition| (partition.number, partition.next)).collect()
    }

    fn lag(&self) -> u64 {
        self.partitions.iter().map(Partition::lag).sum()
    }

    fn committer(&self) -> Arc<dyn Commit> {
        Arc::clone(&self.committer) as _
    }
}
