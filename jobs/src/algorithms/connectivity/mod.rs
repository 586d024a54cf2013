//! What `components` and `bipartite` share: finding out which vertices are connected.
//!
//! While edges only arrive, a [`forest`] is enough. If they can leave, [`connectivity`] does the work. The
//! forests of the parts are joined without a reduce in [`sharded`].

mod changing;
mod cored;
mod forest;
mod rooted;
pub(super) mod sharded;
mod witness;

pub(super) use changing::{Cover, connectivity};
pub(super) use cored::CoredForest;
pub(super) use witness::WitnessForest;
