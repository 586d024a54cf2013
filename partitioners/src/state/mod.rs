//! The state that partitioners share.

mod degrees;
mod incidence;
mod ledger;
mod loads;
mod min_tree;
mod packed;
mod part_set;
mod placed;
mod queues;
mod replicas;
mod tally;
mod votes;

pub use degrees::Degrees;
pub(crate) use incidence::Incidence;
pub use ledger::Ledger;
pub(crate) use ledger::{MaskTable, SHORTEST_RUN};
pub(crate) use loads::Loads;
pub(crate) use min_tree::MinTree;
pub use part_set::PartSet;
pub use placed::{Placed, Record, Role};
pub(crate) use queues::Queues;
pub(crate) use replicas::Replicas;
pub(crate) use votes::{Votes, VotesPool};
