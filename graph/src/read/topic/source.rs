//! A topic as a source: each message is one or more lines of an edge list or of JSON.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use encoding_rs::Encoding;

use super::client::{Message, Messages, Next, Subscription};
use super::sample::{Detected, HeldMessage, Sample, looks_like_json, text_of};
use crate::interrupt::stop_point;
use crate::random::hash_bytes;
use crate::read::intake::{Fault, Intake, TopicPlace};
use crate::read::{Abilities, Format, Header, ReadOptions, Request, Source, open};
use crate::{Error, Result, TopicName, WarningKind};

/// What `--time-column` calls the timestamp that Kafka keeps with each message.
pub const RECORD_TIMESTAMP: &str = "kafka:timestamp";

/// A busy reader offers a place to go on from once in so many records, or as many messages.
const RECORDS_BETWEEN_PLACES: u64 = 1 << 13;
/// How often a job that keeps no checkpoints commits its offsets.
const TIME_BETWEEN_COMMITS: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(in crate::read) struct TopicSource {
    pub name: TopicName,
    pub until_end: bool,
}

impl Source for TopicSource {
    fn abilities(&self) -> Abilities {
        Abilities { ends: self.until_end, can_repeat: false, can_split: true }
    }

    fn read(&self, request: &Request, intake: &mut Intake) -> Result<()> {
        let (name, options) = (&self.name, request.options);
        let subscribe = options.kafka.subscribe.ok_or_else(|| name.unsupported())?;
        let until_end = self.until_end || intake.reads_only_starts();
        if !until_end && options.stop.is_none() {
            return Err(Error::usage(format!("{name}: a topic never ends; pass --until-end")));
        }
        if !matches!(
            options.format,
            None | Some(Format::Edges | Format::Csv | Format::Tsv | Format::JsonLines)
        ) {
            return Err(Error::usage(format!(
                "{name}: --format must be edges, csv, tsv or jsonl for a topic"
            )));
        }
        intake.begin(&name.to_string());
        let start = intake.take_start_in_topic();
        let subscription = Subscription {
            name,
            options,
            share: request.share,
            until_end,
            start: start.as_ref().map(|place| &place.offsets),
        };
        if let Some(mut messages) = subscribe(subscription)? {
            let mut reading = Reading::new(options, intake)?;
            if let Some(start) = start {
                reading.sample.add(&start.sample, None, options);
            }
            reading.read(&mut *messages)?;
        }
        intake.end_file()
    }

    /// A message never changes, and the client refuses an offset that the topic no longer has.
    fn fingerprint(&self) -> Option<u64> {
        Some(hash_bytes(self.name.topic.as_bytes()))
    }
}

struct Reading<'a, 'b> {
    intake: &'a mut Intake<'b>,
    /// The options as the parsers see them, who know nothing of a message's own timestamp.
    options: ReadOptions,
    takes_timestamps: bool,
    encoding: Option<&'static Encoding>,
    sample: Sample,
    /// The messages of the sample, until it has shown how to read them.
    held: Vec<HeldMessage>,
    detected: Option<Detected>,
    /// The messages since the last place was offered, and the records before it.
    unoffered_messages: u64,
    records_at_offer: u64,
    /// If it commits by itself, when it last did, and whether it has read on since.
    last_commit: Instant,
    has_uncommitted: bool,
}

impl<'a, 'b> Reading<'a, 'b> {
    fn new(options: &ReadOptions, intake: &'a mut Intake<'b>) -> Result<Self> {
        let mut options = options.clone();
        let takes_timestamps =
            options.time_column.take_if(|name| name == RECORD_TIMESTAMP).is_some();
        Ok(Self {
            records_at_offer: intake.records(),
            intake,
            encoding: open::encoding(&options)?,
            options,
            takes_timestamps,
            sample: Sample::default(),
            held: Vec::new(),
            detected: None,
            unoffered_messages: 0,
            last_commit: Instant::now(),
            has_uncommitted: false,
        })
    }

    fn is_stopped(&self) -> bool {
        self.options.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    fn read(&mut self, messages: &mut dyn Messages) -> Result<()> {
        // A resumed job has its checkpoint's sample, and finds the same layout in it again.
        self.detect(true)?;
        // The first place is for the edges of any files before the topic.
        self.offer_place(messages)?;
        let mut may_wait = false;
        while !self.is_stopped() {
            let is_busy = match messages.next(may_wait)? {
                Next::Message(message) => {
                    self.take(message)?;
                    true
                }
                Next::Pending => false,
                Next::CaughtUp => {
                    self.detect(false)?;
                    false
                }
                Next::End => break,
            };
            let records = self.intake.records() - self.records_at_offer;
            let has_many = records.max(self.unoffered_messages) >= RECORDS_BETWEEN_PLACES;
            if self.unoffered_messages > 0 && self.held.is_empty() && (has_many || !is_busy) {
                self.offer_place(messages)?;
            }
            if !is_busy {
                stop_point();
                self.tell_progress(messages, false);
            }
            may_wait = !is_busy;
        }
        // No more messages will come, so the sample is as complete as it will be.
        self.detect(true)?;
        self.offer_place(messages)?;
        self.tell_progress(messages, true);
        Ok(())
    }

    fn take(&mut self, message: Message) -> Result<()> {
        self.unoffered_messages += 1;
        if self.detected.is_some() {
            return self.parse(message);
        }
        if let Some(text) = text_of(message.bytes, self.encoding) {
            self.sample.add(&text, Some(message.id), &self.options);
        }
        if self.sample.has_rows() {
            self.held.push(HeldMessage::new(message));
        } else {
            self.parse(message)?;
        }
        if self.sample.is_full() { self.detect(true) } else { Ok(()) }
    }

    /// Finds the layout, if that has not been done and there are rows to go by, and reads the messages so far.
    ///
    /// If bad lines are passed over, a sample that makes no sense waits for more, unless it `is_complete`.
    fn detect(&mut self, is_complete: bool) -> Result<()> {
        if self.detected.is_some() || !self.sample.has_rows() {
            return Ok(());
        }
        let detected = match self.sample.detect(&self.intake.layout.file, &self.options) {
            Err(_) if self.options.skip_bad_lines && !is_complete => return Ok(()),
            detected => detected?,
        };
        detected.parser.describe(self.intake)?;
        if detected.parser.has_header()
            && !self.intake.is_whole
            && self.options.header == Header::Auto
        {
            let cause = "a header names the columns, but each loader sees only the headers in its own \
                         partitions; pass --header yes if every partition has one, or use one loader";
            self.intake.warn(WarningKind::Header, cause)?;
        }
        if self.takes_timestamps {
            self.intake.layout.remarks.push("with each message's timestamp".into());
        }
        self.detected = Some(detected);
        for held in std::mem::take(&mut self.held) {
            self.parse(held.message())?;
        }
        Ok(())
    }

    fn parse(&mut self, message: Message) -> Result<()> {
        let Some(text) = text_of(message.bytes, self.encoding) else {
            return self.refuse(message, "the text is not valid in the --encoding");
        };
        let Some(detected) = &mut self.detected else { return Ok(()) };
        if detected.format != Format::JsonLines
            && self.options.format.is_none()
            && looks_like_json(&text)
        {
            return self.refuse(
                message,
                "it looks like JSON, and the first messages did not; pass --format",
            );
        }
        if self.takes_timestamps {
            let Some(milliseconds) = message.timestamp else {
                return self.refuse(message, "the message has no timestamp");
            };
            self.intake.stamp_records(milliseconds as f64 / 1e3);
        }
        detected.parser.read_message(&text, message.id, self.intake)
    }

    /// Fails because of a bad `message`, unless the user has asked to pass over such.
    fn refuse(&mut self, message: Message, cause: &str) -> Result<()> {
        let place = format!("{}: {}", self.intake.layout.file, message.id);
        let error = |cause| Error::failed(format!("{place}: {cause}"));
        self.intake.settle(Err(Fault::Record(cause.into())), error)
    }

    /// Hands on the edges so far, with the place behind them if the job keeps checkpoints.
    fn offer_place(&mut self, messages: &dyn Messages) -> Result<()> {
        self.has_uncommitted |= self.unoffered_messages > 0;
        self.unoffered_messages = 0;
        self.records_at_offer = self.intake.records();
        self.tell_progress(messages, false);
        if !self.intake.gives_cursors() {
            return self.intake.flush();
        }
        let sample = self.detected.as_ref().map(|detected| &detected.text[..]);
        self.intake.offer_place_in_topic(TopicPlace {
            offsets: messages.offsets(),
            sample: Arc::from(sample.unwrap_or_default()),
            committer: Some(messages.committer()),
        })
    }

    /// Notes the lag. It also commits the offsets now and then, unless checkpoints do that.
    fn tell_progress(&mut self, messages: &dyn Messages, is_last: bool) {
        self.options.kafka.lag.set(messages.lag());
        let is_due = self.has_uncommitted && self.last_commit.elapsed() >= TIME_BETWEEN_COMMITS;
        let commits = !self.intake.gives_cursors() && !self.intake.reads_only_starts();
        if commits && (is_due || is_last) {
            messages.committer().commit(&messages.offsets(), is_last);
            self.last_commit = Instant::now();
            self.has_uncommitted = false;
        }
    }
}
