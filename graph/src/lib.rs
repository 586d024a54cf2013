//! Ids, edge batches, file formats and generators.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

mod adjacency;
mod buckets;
mod choice;
pub mod config;
mod counting_sort;
mod edge;
mod error;
#[cfg(not(all(feature = "parquet", feature = "zstd")))]
mod features;
pub mod generate;
pub mod ids;
pub mod order;
mod prefetch;
pub mod random;
pub mod read;
pub mod spec;
pub mod spill;
pub mod units;
mod warning;
pub mod write;

pub use adjacency::Adjacency;
pub use buckets::Buckets;
pub use counting_sort::CountingSort;
pub use edge::{BATCH_EDGES, Batch, Edge, Extra, MAX_PARTS, Part, Vertex};
pub use error::{Error, ErrorKind, Result};
pub use prefetch::{PREFETCH_DISTANCE, prefetch};
pub use warning::{Warning, WarningKind, Warnings, on_one_line};
