//! Partitioning on [shards](streamcut_graph::shard), none of which knows all the vertices.
//!
//! A method that takes the edges as they come runs in a [`RoundLoader`]. One that needs them all, and has
//! a way to share the work, is [`Phased`].

mod edge_stash;
mod figures;
mod phased;
mod round_loader;

pub use edge_stash::{EdgeStash, send_edges};
pub(crate) use figures::{HomeReplicas, Replica};
pub use phased::{Phased, Shard};
pub use round_loader::{Portion, Round, RoundLoader};
