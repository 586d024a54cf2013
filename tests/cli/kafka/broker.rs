//! A broker inside the test's own process.

use std::time::Duration;

use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;
use rdkafka::mocking::MockCluster;
use rdkafka::producer::DefaultProducerContext;
use rdkafka::{ClientConfig, Message, Offset, TopicPartitionList};
use serde_json::Value;

use super::wire;

const PATIENCE: Duration = Duration::from_secs(30);

/// It has the topic `edges`, and the topic `lines` with one partition.
pub struct Broker {
    pub cluster: MockCluster<'static, DefaultProducerContext>,
    pub address: String,
    partitions: i32,
}

impl Broker {
    /// One whose `edges` has so many `partitions`.
    pub fn new(partitions: i32) -> Self {
        let cluster = MockCluster::new(1).unwrap();
        cluster.create_topic("edges", partitions, 1).unwrap();
        cluster.create_topic("lines", 1, 1).unwrap();
        Self { address: cluster.bootstrap_servers(), cluster, partitions }
    }

    /// One with these `messages` in its only partition.
    pub fn with(messages: &[&str]) -> Self {
        let broker = Self::new(1);
        broker.send(0, messages);
        broker
    }

    pub fn url(&self, topic: &str) -> String {
        format!("kafka://{}/{topic}", self.address)
    }

    /// Adds `messages` to a `partition` of `edges`.
    pub fn send(&self, partition: i32, messages: &[impl AsRef<[u8]>]) {
        self.send_timed(partition, &Vec::from_iter(messages.iter().map(|value| (1, value))));
    }

    /// The same, each with its timestamp.
    pub fn send_timed(&self, partition: i32, messages: &[(i64, impl AsRef<[u8]>)]) {
        // The broker answers each fetch with one batch.
        for batch in messages.chunks(500) {
            let batch = Vec::from_iter(batch.iter().map(|(time, value)| (*time, value.as_ref())));
            wire::produce(&self.address, "edges", partition, &batch);
        }
    }

    /// Has the broker delete all that a `partition` has, by sending it more comments than it keeps.
    pub fn delete_all_so_far(&self, partition: i32) {
        let comments = "#\n#".to_owned() + &" ".repeat(900_000);
        for _ in 0..7 {
            self.send(partition, &[&comments]);
        }
    }

    fn consumer(&self, group: &str) -> BaseConsumer {
        let settings = [
            ("bootstrap.servers", &self.address[..]),
            ("group.id", group),
            ("enable.partition.eof", "true"),
            ("fetch.wait.max.ms", "10"),
            ("enable.auto.commit", "false"),
        ];
        ClientConfig::from_iter(settings.map(|(key, value)| (key.into(), value.into())))
            .create()
            .unwrap()
    }

    /// The key and the value of each message in `lines`.
    pub fn lines(&self) -> Vec<(String, Value)> {
        let (consumer, mut start, mut lines) =
            (self.consumer("tests"), TopicPartitionList::new(), Vec::new());
        start.add_partition_offset("lines", 0, Offset::Beginning).unwrap();
        consumer.assign(&start).unwrap();
        loop {
            let message = match consumer.poll(PATIENCE).unwrap() {
                Err(KafkaError::PartitionEOF(_)) => return lines,
                message => message.unwrap(),
            };
            let key = String::from_utf8(message.key().unwrap().into()).unwrap();
            lines.push((key, serde_json::from_slice(message.payload().unwrap()).unwrap()));
        }
    }

    /// The offset that `group` has committed for each partition of `edges`; below 0 if it has none.
    pub fn committed(&self, group: &str) -> Vec<i64> {
        let mut wanted = TopicPartitionList::new();
        wanted.add_partition_range("edges", 0, self.partitions - 1);
        let found = self.consumer(group).committed_offsets(wanted, PATIENCE).unwrap();
        found.elements().iter().map(|element| element.offset().to_raw().unwrap()).collect()
    }
}

/// `text` as messages of so many `lines` each.
pub fn messages(text: &str, lines: usize) -> Vec<String> {
    Vec::from_iter(text.lines()).chunks(lines).map(|lines| lines.join("\n")).collect()
}
