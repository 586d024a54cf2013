//! The first questions to the brokers. An address that nothing answers at may be a slip, so these give up in the end.

use std::time::{Duration, Instant};

use rdkafka::client::Client;
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode as Code};
use streamcut_graph::Result;
use streamcut_graph::interrupt::stop_point;

use crate::context::Context;

const PATIENCE: Duration = Duration::from_secs(20);
/// An attempt is short at first, so that a refused login or a request to stop is seen soon.
const FIRST_ATTEMPT: Duration = Duration::from_millis(250);
const LONGEST_ATTEMPT: Duration = Duration::from_secs(4);

/// Repeats `attempt`, which is told how long it may take, until it gives an answer or the user stops the job.
///
/// In between it calls `serve`, which must give librdkafka the chance to call back.
pub(crate) fn persist<T>(
    context: &Context,
    serve: impl Fn(),
    mut attempt: impl FnMut(Duration) -> KafkaResult<T>,
) -> Result<Option<T>> {
    let (started, mut timeout) = (Instant::now(), FIRST_ATTEMPT);
    while !context.is_stopped() {
        stop_point();
        let next_attempt = Instant::now() + FIRST_ATTEMPT;
        let error = match attempt(timeout) {
            Ok(answer) => {
                context.note_connected();
                return Ok(Some(answer));
            }
            Err(error) => error,
        };
        match error.rdkafka_error_code() {
            Some(Code::UnknownTopicOrPartition | Code::UnknownTopic | Code::InvalidTopic) => {
                return Err(context.failure("there is no such topic"));
            }
            Some(Code::TopicAuthorizationFailed) => {
                return Err(context.failure("access to the topic was refused; see --kafka-config"));
            }
            _ => {}
        }
        serve();
        context.check()?;
        if started.elapsed() > PATIENCE {
            let cause = context.last_trouble().unwrap_or(error.to_string());
            let seconds = PATIENCE.as_secs();
            return Err(
                context.failure(format_args!("no broker has answered in {seconds} s: {cause}"))
            );
        }
        std::thread::sleep(next_attempt.saturating_duration_since(Instant::now()));
        timeout = LONGEST_ATTEMPT.min(timeout * 3 / 2);
    }
    Ok(None)
}

/// The numbers of the topic's partitions, unless the user stops the job first.
pub(crate) fn partitions(client: &Client<Context>, serve: impl Fn()) -> Result<Option<Vec<i32>>> {
    let context = client.context();
    persist(context, serve, |timeout| {
        let metadata = client.fetch_metadata(Some(&context.name.topic), timeout)?;
        let topic =
            metadata.topics().first().ok_or(KafkaError::MetadataFetch(Code::UnknownTopic))?;
        match topic.error() {
            Some(code) => Err(KafkaError::MetadataFetch(code.into())),
            // A topic that has just been made may not have them yet.
            None if topic.partitions().is_empty() => {
                Err(KafkaError::MetadataFetch(Code::LeaderNotAvailable))
            }
            None => Ok(topic.partitions().iter().map(|partition| partition.id()).collect()),
        }
    })
}
