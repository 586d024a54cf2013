//! Levels that are spread over shards. Nodes are numbered as vertices are, so the number of one tells its home.

mod arrivals;
mod clustering;
mod turn;

pub(crate) use arrivals::{Arrivals, LooseLink, sum_by_target};
pub(crate) use clustering::cluster;
pub(crate) use turn::{COLOURS, HomeLevel, Turn, colour_of};
