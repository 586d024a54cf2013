//! The public API: the engine's parts, on the user's own types.

mod by_time;
pub mod custom;
pub mod edge;
pub mod fold;
pub mod operations;
pub mod partition_edges;
pub mod partitioning;
mod placed_edges;
pub mod run;
mod splitter;
