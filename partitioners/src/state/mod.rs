//! The state that partitioners share.

mod degrees;
mod ledger;
mod loads;
mod packed;
mod part_set;
mod placed;
mod queues;
mod replicas;

pub(crate) use degrees::Degrees;
pub use ledger::Ledger;
pub use part_set::PartSet;
pub use placed::Placed;
pub(crate) use queues::Queues;
