//! Scratch files, for what must be read again and does not belong in memory.

mod buckets;
mod scratch;
mod sorter;
mod stash;

pub use buckets::Buckets;
pub(crate) use scratch::ScratchFile;
pub use scratch::{Scratch, Spill};
pub use sorter::{Sorted, Sorter};
pub use stash::Stash;
