//! The Kafka client or, in a build without it, what stands in its place.

#[cfg(not(feature = "kafka"))]
pub(crate) use absent::TopicWriter;
use streamcut_graph::read::topic::Subscribe;
#[cfg(feature = "kafka")]
pub(crate) use streamcut_kafka::TopicWriter;

#[cfg(feature = "kafka")]
pub(crate) const SUBSCRIBE: Option<Subscribe> = Some(streamcut_kafka::subscribe);
#[cfg(not(feature = "kafka"))]
pub(crate) const SUBSCRIBE: Option<Subscribe> = None;

#[cfg(not(feature = "kafka"))]
mod absent {
    use streamcut_graph::read::ReadOptions;
    use streamcut_graph::{Error, Result, TopicName};

    /// There is no value of this type, since opening one fails.
    pub(crate) enum TopicWriter {}

    impl TopicWriter {
        pub fn open(name: &TopicName, _: &ReadOptions, _: impl Fn(Error)) -> Result<Self> {
            Err(name.unsupported())
        }

        pub fn send(&self, _key: &str, _value: &[u8]) -> Result<()> {
            match *self {}
        }

        pub fn flush(&self) -> Result<()> {
            match *self {}
        }
    }
}
