//! The client that talks to Kafka's brokers, through librdkafka.
//!
//! [`subscribe`] gives the messages of a topic, which `streamcut-graph` reads as edges. A [`TopicWriter`] takes
//! the lines of `--windows`.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

mod commit;
mod connect;
mod consumer;
mod context;
mod partition;
mod properties;
mod writer;

pub use consumer::subscribe;
pub use writer::TopicWriter;
