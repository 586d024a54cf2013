//! What `components` and `bipartite` share: finding out which vertices are connected.
//!
//! While edges only arrive, a [`Forest`] is enough. With deletions, [`connectivity`] does the work.

mod changing;
mod cored;
mod forest;
mod labels;
mod spanning;

pub(super) use changing::{Cover, connectivity};
pub(super) use cored::CoredForest;
pub(super) use forest::{Forest, Link};
