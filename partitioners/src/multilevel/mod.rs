//! Multilevel partitioning: shrink a graph by merging clusters, split the smallest version, and
//! improve the split on the way back to the whole graph.
//!
//! Every multilevel method coarsens with the same [`Clustering`], [`WeightedGraph::contract`] and
//! [`Hierarchy`]. What differs is how it splits and improves. [`split`] is the way for any graph whose
//! links may be on disk.

mod bisect;
mod burdened;
mod clustering;
mod divide;
mod graph;
mod halves;
mod hierarchy;
pub(crate) mod homes;
mod improve;
mod level;
mod lists;
mod split;

pub(crate) use burdened::BurdenedGraph;
pub(crate) use clustering::{Bands, Clustering, Clusters};
pub(crate) use divide::Division;
pub(crate) use graph::{FIXED, Link, WeightedGraph, keep_heaviest};
pub(crate) use hierarchy::Hierarchy;
pub(crate) use level::{Level, LevelBuilder, Space};
pub(crate) use lists::{AnyLink, Block, LinkLists, LooseLinks, Room, sum_by_votes};
pub(crate) use split::{MAX_GROUPS, Split, cluster_limit, split};
