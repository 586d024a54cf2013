//! Splits a stream of graph edges among workers so that few vertices are copied.
//!
//! A [`Partitioning`] names a method and a number of parts. It runs on any iterator of edges:
//!
//! ```
//! let edges = [("ann", "bo"), ("bo", "cy"), ("di", "ed"), ("ed", "flo")];
//! for placed in streamcut::Partitioning::new("lookahead", 2)?.partition(edges) {
//!     let placed = placed?;
//!     println!("{} {} {}", placed.edge.src, placed.edge.dst, placed.part.index());
//! }
//! # Ok::<(), streamcut::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Run any job with the settings of the command line, and get its report | [`Run`] |
//! | Give it edges of your own, or take its rows | [`Source`], [`Sink`] |
//! | Partition and fold in a [`timely`] dataflow | [`PartitionEdges`], [`FoldParts`], [`MergeParts`] |
//! | Write a summary | [`Summary`] |
//! | Write a partitioner | [`Partitioner`] |
//! | Transform a stream of edges, count it, or fold neighbourhoods | [`EdgeOperations`] |
//! | Read the program's JSON reports | [`report`] |
//!
//! `timely` and `serde` are re-exported, so this crate is the only dependency that is needed.

#[cfg(feature = "cli")]
mod cli;
mod library;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod program;

pub use library::custom::{Ledger, Partitioner, Unplaced};
pub use library::edge::{Edge, Placed, VertexId};
pub use library::fold::{FoldParts, MergeParts, Summary};
pub use library::operations::EdgeOperations;
pub use library::partition_edges::PartitionEdges;
pub use library::partitioning::Partitioning;
pub use library::run::{Cell, Records, Run, Sink, Source, Table, Weight};
pub use streamcut_engine::report;
pub use streamcut_graph::{Error, ErrorKind, Part, Result, Vertex};
pub use streamcut_jobs::Direction;
pub use {serde, timely};
