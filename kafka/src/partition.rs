//! One partition of a topic that is being read.

use std::time::Duration;

use rdkafka::Message as _;
use rdkafka::consumer::base_consumer::PartitionQueue;
use rdkafka::error::KafkaError;
use streamcut_graph::Result;
use streamcut_graph::read::topic::{Message, MessageId};

use crate::context::Context;

pub(crate) struct Partition {
    pub number: i32,
    queue: PartitionQueue<Context>,
    /// The offset behind the messages that have been given out.
    pub next: i64,
    /// The offset behind its last message, as far as that is known.
    end: i64,
    /// Whether that end stays as it is, and nothing beyond it is wanted.
    stops_at_end: bool,
    /// Whether the broker has said that there is nothing more for now. The last offsets before the end
    /// need not be messages: they may be the marks of transactions, or have been compacted away.
    is_drained: bool,
    /// The message that has been fetched last.
    offset: i64,
    timestamp: Option<i64>,
    bytes: Vec<u8>,
}

impl Partition {
    /// The partition of this `number`, which has the offsets in `range`, of which the first is the next to read.
    pub fn new(
        number: i32,
        queue: PartitionQueue<Context>,
        range: std::ops::Range<i64>,
        stops_at_end: bool,
    ) -> Self {
        Self {
            number,
            queue,
            next: range.start,
            end: range.end,
            stops_at_end,
            is_drained: false,
            offset: 0,
            timestamp: None,
            bytes: Vec::new(),
        }
    }

    /// Whether it is known to have messages that have not been given out.
    pub fn is_behind(&self) -> bool {
        self.next < self.end && !self.is_drained
    }

    pub fn lag(&self) -> u64 {
        if self.is_behind() { (self.end - self.next) as u64 } else { 0 }
    }

    /// Notes that the broker has said that it ends at `end`.
    pub fn note_end(&mut self, end: i64) {
        if !self.stops_at_end && end > self.end {
            self.end = end;
        }
    }

    /// Takes the next message from librdkafka, and says whether there was one. It never waits.
    pub fn fetch(&mut self, context: &Context) -> Result<bool> {
        if self.stops_at_end && !self.is_behind() {
            return Ok(false);
        }
        match self.queue.poll(Duration::ZERO) {
            None => {}
            Some(Ok(message)) if self.stops_at_end && message.offset() >= self.end => {
                self.next = self.end
            }
            Some(Ok(message)) => {
                self.offset = message.offset();
                self.timestamp = message.timestamp().to_millis();
                self.bytes.clear();
                self.bytes.extend_from_slice(message.payload().unwrap_or_default());
                self.is_drained = false;
                return Ok(true);
            }
            Some(Err(KafkaError::PartitionEOF(_))) => self.is_drained = true,
            Some(Err(error)) => {
                let place = MessageId { partition: self.number, offset: self.next };
                context.check_error_at(place, &error)?;
            }
        }
        Ok(false)
    }

    /// The timestamp of the fetched message. One that has none comes before all others.
    pub fn timestamp(&self) -> Option<i64> {
        self.timestamp
    }

    /// Gives out the fetched message.
    pub fn give(&mut self) -> Message<'_> {
        self.next = self.offset + 1;
        let id = MessageId { partition: self.number, offset: self.offset };
        Message { id, timestamp: self.timestamp, bytes: &self.bytes }
    }
}
