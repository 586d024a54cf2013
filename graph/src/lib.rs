//! Ids and edge batches, the sources and sinks that they pass between, and the disk and memory of a run.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

mod adjacency;
mod budget;
mod choice;
pub mod config;
mod counting_sort;
mod edge;
mod error;
mod features;
pub mod generate;
pub mod ids;
mod instructions;
pub mod interrupt;
mod meters;
pub mod order;
mod prefetch;
pub mod random;
pub mod read;
pub mod shard;
pub mod spec;
pub mod spill;
mod stored;
mod topic_name;
pub mod units;
mod vertex_table;
mod warning;
pub mod write;

pub use adjacency::Adjacency;
pub use budget::{Budget, Claim, Extent};
pub use counting_sort::CountingSort;
pub use edge::{BATCH_EDGES, Batch, Edge, Extra, MAX_PARTS, OwnIds, Part, Vertex};
pub use error::{Error, ErrorKind, Result};
pub use instructions::with_best_instructions;
pub use meters::{Metered, Meters};
pub use prefetch::{PREFETCH_DISTANCE, prefetch};
pub use spill::Buckets;
pub use stored::{State, Stored};
pub use topic_name::TopicName;
pub use vertex_table::VertexTable;
pub use warning::{Warning, WarningKind, Warnings, on_one_line};
