//! The real binary, end to end.

mod cluster;
mod compare;
mod errors;
mod folds;
mod harness;
mod partition;
mod plain;
mod real_graphs;
