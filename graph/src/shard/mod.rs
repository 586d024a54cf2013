//! What a job needs to spread a graph over *shards*, so that none of them holds all of it.
//!
//! There is a shard for each loader. All shards run the same code, each on a thread of its own, and
//! meet at the exchanges of [`Peers`]. Every vertex has a *home*, the shard that its id hashes to. The
//! home keeps the id and whatever else is known of the vertex, and the others ask for what they need.
//!
//! A shard sees its messages in the order of their senders, and work is cut into *turns* by counts. So a
//! result depends on the number of shards, and not on where they run or how fast.

mod directory;
mod homes;
mod in_order;
mod local_numbers;
mod packet;
mod peers;
mod residents;
mod simulation;

pub use directory::Directory;
pub use homes::Homes;
pub use in_order::{Rows, merge_rows};
pub use local_numbers::LocalNumbers;
pub use packet::Packet;
pub use peers::{Outbox, Peers, Post};
pub use residents::Residents;
pub use simulation::simulate;
