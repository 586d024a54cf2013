//! What librdkafka tells a client by its callbacks, and which of its errors end a job.
//!
//! librdkafka reconnects and tries again by itself, for as long as it takes. So an error is only a warning,
//! unless waiting cannot help, or librdkafka would go on behind messages that it could not read.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use rdkafka::config::{ClientConfig, FromClientConfigAndContext, RDKafkaLogLevel};
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode as Code};
use rdkafka::producer::{DeliveryResult, ProducerContext};
use rdkafka::{ClientContext, Message, Statistics, TopicPartitionList};
use streamcut_graph::read::topic::{MessageId, Offsets};
use streamcut_graph::read::{ReadOptions, utc_time};
use streamcut_graph::{Error, Result, TopicName, WarningKind, Warnings};

use crate::properties::Properties;

/// An outage brings an error with every attempt, and deserves one warning in this time.
const TIME_BETWEEN_WARNINGS: Duration = Duration::from_secs(300);

pub(crate) struct Context {
    pub name: TopicName,
    pub properties: Properties,
    warnings: Warnings,
    stop: Option<Arc<AtomicBool>>,
    events: Mutex<Events>,
    /// Is told of an error that ends the job, if that must not wait for the next `check`.
    pub on_failure: Option<Box<dyn Fn(Error) + Send + Sync>>,
    /// The bytes that a producer has been given, and that no broker has confirmed.
    pub unconfirmed_bytes: AtomicUsize,
}

#[derive(Default)]
struct Events {
    /// The first error that ends the job.
    failure: Option<Error>,
    /// Why a broker could last not be reached.
    last_trouble: Option<String>,
    has_connected: bool,
    last_warning: Option<Instant>,
    has_warned_of_commits: bool,
    /// The end of each partition as it was last heard of, until the consumer takes them.
    ends: Option<Offsets>,
}

impl Context {
    pub fn new(name: &TopicName, options: &ReadOptions) -> Result<Self> {
        Ok(Self {
            name: name.clone(),
            properties: Properties::read(options.kafka.config_file.as_deref())?,
            warnings: options.warnings.clone(),
            stop: options.stop.clone(),
            events: Mutex::default(),
            on_failure: None,
            unconfirmed_bytes: AtomicUsize::new(0),
        })
    }

    /// The client that has this context and `config`.
    pub fn create<T: FromClientConfigAndContext<Self>>(self, config: &ClientConfig) -> Result<T> {
        // The client takes the context along, even if it cannot be made.
        let (name, properties) = (self.name.clone(), self.properties.clone());
        config.create_with_context(self).map_err(|error| {
            Error::usage(format!(
                "{name}: --kafka-config: {}",
                properties.censor(&error.to_string())
            ))
        })
    }

    fn events(&self) -> MutexGuard<'_, Events> {
        self.events.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the user has told the job to stop.
    pub fn is_stopped(&self) -> bool {
        self.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    /// The error about this topic that has this `cause`.
    pub fn failure(&self, cause: impl ToString) -> Error {
        Error::failed(format!("{}: {}", self.name, self.properties.censor(&cause.to_string())))
    }

    fn fail(&self, error: Error) {
        self.events().failure.get_or_insert(error.clone());
        if let Some(tell) = &self.on_failure {
            tell(error);
        }
    }

    /// Fails if a callback has brought an error that ends the job.
    pub fn check(&self) -> Result<()> {
        self.events().failure.clone().map_or(Ok(()), Err)
    }

    /// Fails if `error`, which has come in the `place` of a message, ends the job.
    pub fn check_error_at(&self, place: MessageId, error: &KafkaError) -> Result<()> {
        let code = error.rdkafka_error_code().unwrap_or(Code::Fail);
        match why_fatal(code, "") {
            Some(why) => Err(self.failure(format_args!("{place}: {why}: {code}"))),
            None => {
                self.note_trouble(&format!("{place}: {code}"));
                self.check()
            }
        }
    }

    pub fn note_connected(&self) {
        self.events().has_connected = true;
    }

    pub fn last_trouble(&self) -> Option<String> {
        self.events().last_trouble.clone()
    }

    pub fn take_ends(&self) -> Option<Offsets> {
        self.events().ends.take()
    }

    fn warn(&self, cause: &str) {
        if let Err(error) = self.warnings.warn(WarningKind::Kafka, self.failure(cause)) {
            self.fail(error);
        }
    }

    /// Warns that librdkafka is trying again, unless that has just been said.
    pub fn note_trouble(&self, cause: &str) {
        let mut events = self.events();
        events.last_trouble = Some(cause.into());
        if events.last_warning.is_some_and(|time| time.elapsed() < TIME_BETWEEN_WARNINGS) {
            return;
        }
        events.last_warning = Some(Instant::now());
        drop(events);
        let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
        let time = utc_time(seconds as f64).unwrap_or_default();
        self.warn(&format!("trouble with a broker at {time}, retrying: {cause}"));
    }

    /// Warns once that the consumer group has not been told how far the job has come.
    pub fn note_failed_commit(&self, cause: impl std::fmt::Display) {
        if !std::mem::replace(&mut self.events().has_warned_of_commits, true) {
            self.warn(&format!(
                "the offsets could not be committed, so other tools may show a wrong lag; \
                 no result depends on that: {cause}"
            ));
        }
    }
}

/// What to tell the user if an error of this `code` and `reason` ends the job.
fn why_fatal(code: Code, reason: &str) -> Option<&'static str> {
    // A broker that goes away in the middle of a login is reported as if it had refused.
    let was_cut_off = ["transport failure", "Timed out"].iter().any(|text| reason.contains(text));
    Some(match code {
        Code::Authentication | Code::SaslAuthenticationFailed if !was_cut_off => {
            "the login was refused; see --kafka-config"
        }
        Code::SSL if reason.contains("certificate") => "TLS has failed; see --kafka-config",
        Code::TopicAuthorizationFailed | Code::ClusterAuthorizationFailed => "access was refused",
        Code::UnknownTopicOrPartition | Code::UnknownTopic | Code::UnknownPartition => {
            "the topic or one of its partitions does not exist"
        }
        Code::AutoOffsetReset | Code::OffsetOutOfRange | Code::LogTruncation => {
            "this offset has been deleted before it was read, or the topic has been made anew"
        }
        Code::BadMessage
        | Code::BadCompression
        | Code::InvalidMessage
        | Code::NotImplemented
        | Code::UnsupportedCompressionType
        | Code::MessageSizeTooLarge => "some messages cannot be read",
        Code::Fatal | Code::UnsupportedVersion => "the client cannot go on",
        _ => return None,
    })
}

impl ClientContext for Context {
    /// librdkafka's log says nothing that its errors do not.
    fn log(&self, _: RDKafkaLogLevel, _: &str, _: &str) {}

    fn error(&self, error: KafkaError, reason: &str) {
        let code = error.rdkafka_error_code().unwrap_or(Code::Fail);
        match why_fatal(code, reason) {
            Some(why) => self.fail(self.failure(format_args!("{why}: {reason}"))),
            None if code == Code::PartitionEOF => {}
            // At the start, this comes with an error that says more.
            None if code == Code::AllBrokersDown && !self.events().has_connected => {}
            None => self.note_trouble(reason),
        }
    }

    fn stats(&self, statistics: Statistics) {
        let Some(topic) = statistics.topics.get(&self.name.topic) else { return };
        // librdkafka lists one of its own, with a negative number.
        let partitions = topic.partitions.values().filter(|one| one.partition >= 0 && !one.unknown);
        // The *last stable* offset is the end for a reader that waits for transactions to be committed.
        let end = |one: &rdkafka::statistics::Partition| {
            if one.ls_offset >= 0 { one.ls_offset } else { one.hi_offset }
        };
        self.events().ends = Some(partitions.map(|one| (one.partition, end(one))).collect());
    }
}

impl ConsumerContext for Context {
    fn commit_callback(&self, result: KafkaResult<()>, _: &TopicPartitionList) {
        if let Err(error) = result {
            self.note_failed_commit(error);
        }
    }
}

impl ProducerContext for Context {
    /// The bytes of the message.
    type DeliveryOpaque = usize;

    fn delivery(&self, result: &DeliveryResult<'_>, bytes: usize) {
        if let Err((error, message)) = result {
            let key = String::from_utf8_lossy(message.key().unwrap_or_default());
            self.fail(self.refused_line(&key, bytes, error));
        }
        self.unconfirmed_bytes.fetch_sub(bytes, Ordering::SeqCst);
    }
}

impl Context {
    /// The failure for the line of the window `key`, which has so many `bytes`.
    pub fn refused_line(&self, key: &str, bytes: usize, error: &KafkaError) -> Error {
        let cause = match error.rdkafka_error_code() {
            Some(Code::MessageSizeTooLarge | Code::MessageBatchTooLarge | Code::QueueFull) => {
                format!(
                    "it is too large, with {bytes} bytes before compression; raise the topic's \
                 max.message.bytes, or make the windows shorter"
                )
            }
            _ => error.to_string(),
        };
        self.failure(format_args!("the line of window {key} was refused: {cause}"))
    }
}
