//! Kafka's topics as an input.
//!
//! The client that talks to the brokers is in a crate of its own, which a build may leave out. `client` says what
//! is asked of it. `source` turns its messages into records, as `sample` has found that they are laid out.

mod client;
mod sample;
mod source;

pub use client::{
    Commit, KafkaOptions, Lag, Message, MessageId, Messages, Next, Offsets, Subscribe, Subscription,
};
pub use source::RECORD_TIMESTAMP;
pub(super) use source::TopicSource;

use super::{Origin, ReadOptions};
use crate::{Error, Result};

/// Refuses `options` that do not suit the topics among the `origins`, or their absence.
pub fn check(origins: &[Origin], options: &ReadOptions) -> Result<()> {
    for (position, origin) in origins.iter().enumerate() {
        let Some(name) = origin.topic()? else { continue };
        if options.kafka.subscribe.is_none() {
            return Err(name.unsupported());
        }
        if position + 1 < origins.len() && !options.kafka.until_end {
            return Err(Error::usage(format!(
                "{name} never ends, so it must be the last input; or pass --until-end"
            )));
        }
    }
    let has_topic = origins.iter().any(Origin::is_topic);
    let takes_timestamps = options.time_column.as_deref() == Some(RECORD_TIMESTAMP);
    let conflict = if takes_timestamps && !origins.iter().all(Origin::is_topic) {
        "--time-column kafka:timestamp is for inputs that are kafka://HOST:PORT/TOPIC"
    } else if takes_timestamps && options.time_unit.is_some() {
        "--time-unit cannot go with --time-column kafka:timestamp, whose unit is known"
    } else if options.kafka.until_end && !has_topic {
        "--until-end is for an input that is kafka://HOST:PORT/TOPIC"
    } else if options.follow && has_topic {
        "--follow is for a file; a topic is followed unless --until-end is given"
    } else {
        return Ok(());
    };
    Err(Error::usage(conflict))
}
