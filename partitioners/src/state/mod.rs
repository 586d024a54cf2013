//! The state that partitioners share.

mod degrees;
mod ledger;
mod loads;
mod part_set;
mod placed;
mod replicas;

pub(crate) use degrees::Degrees;
pub use ledger::Ledger;
pub use placed::Placed;
pub use part_set::PartSet;
