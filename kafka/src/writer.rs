//! Sends the lines of `--windows` to a topic, each under its window's number as the key.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rdkafka::error::RDKafkaErrorCode as Code;
use rdkafka::producer::{BaseRecord, Producer, ThreadedProducer};
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::read::ReadOptions;
use streamcut_graph::{Error, Result, TopicName};

use crate::connect;
use crate::context::Context;

const DEFAULTS: &[(&str, &str)] = &[
    // With this, a line that is sent again after a lost answer arrives once, and in its order.
    ("enable.idempotence", "true"),
    // A line waits for a broker for as long as it takes.
    ("message.timeout.ms", "0"),
    // A line may be long, and it is the broker's limit on its compressed size that counts. Every client reads gzip.
    ("compression.type", "gzip"),
    ("compression.level", "1"),
    ("message.max.bytes", "1000000000"),
    // A key then goes to the same partition as under Java's client.
    ("partitioner", "murmur2_random"),
];

/// The job waits while lines of more than so many bytes are on their way.
const MOST_UNCONFIRMED_BYTES: usize = 16 << 20;
const POLL: Duration = Duration::from_millis(1);
/// How long a job that has been told to stop still waits for a broker.
const PATIENCE_WHEN_STOPPED: Duration = Duration::from_secs(10);

/// A topic that takes lines.
pub struct TopicWriter(ThreadedProducer<Context>);

impl TopicWriter {
    /// Connects, so that a topic that cannot be written fails before the work.
    ///
    /// A message may be refused while the job waits for input, so `on_failure` is told of that at once.
    pub fn open(
        name: &TopicName,
        options: &ReadOptions,
        on_failure: impl Fn(Error) + Send + Sync + 'static,
    ) -> Result<Self> {
        let mut context = Context::new(name, options)?;
        context.on_failure = Some(Box::new(on_failure));
        let config = context.properties.config(
            &name.brokers,
            DEFAULTS,
            &[("delivery.report.only.error", "false")],
        );
        let producer: ThreadedProducer<Context> = context.create(&config)?;
        // The producer has a thread of its own for the callbacks.
        connect::partitions(producer.client(), || {})?;
        Ok(Self(producer))
    }

    fn context(&self) -> &Context {
        self.0.context()
    }

    /// Sends a message, without waiting for it to arrive unless many others have yet to.
    pub fn send(&self, key: &str, value: &[u8]) -> Result<()> {
        let context = self.context();
        self.wait_until_at_most(MOST_UNCONFIRMED_BYTES)?;
        for is_last_attempt in [false, true] {
            let record = BaseRecord::with_opaque_to(&context.name.topic, value.len())
                .key(key)
                .payload(value);
            context.unconfirmed_bytes.fetch_add(value.len(), Ordering::SeqCst);
            let Err((error, _)) = self.0.send(record) else { break };
            context.unconfirmed_bytes.fetch_sub(value.len(), Ordering::SeqCst);
            if is_last_attempt || error.rdkafka_error_code() != Some(Code::QueueFull) {
                context.check()?;
                return Err(context.refused_line(key, value.len(), &error));
            }
            self.flush()?;
        }
        Ok(())
    }

    /// Returns once the brokers have confirmed every message.
    pub fn flush(&self) -> Result<()> {
        self.wait_until_at_most(0)
    }

    fn wait_until_at_most(&self, unconfirmed_bytes: usize) -> Result<()> {
        let (context, mut stopped_at) = (self.context(), None);
        while context.unconfirmed_bytes.load(Ordering::SeqCst) > unconfirmed_bytes {
            stop_point();
            context.check()?;
            if context.is_stopped()
                && stopped_at.get_or_insert_with(Instant::now).elapsed() > PATIENCE_WHEN_STOPPED
            {
                return Err(context
                    .failure("the job was stopped before a broker had confirmed its last lines"));
            }
            std::thread::sleep(POLL);
        }
        context.check()
    }
}
