//! The folds, which shrink each part to a summary, and the reduce, which merges the summaries.

mod fold;
mod history;
mod open_window;
mod parcel;
mod reduce;
mod summary;

pub use fold::Fold;
pub use history::History;
pub use open_window::Snapshot;
pub use reduce::{Reduce, Reduced, parts_a_last_merge};
pub use summary::{Folding, StateSize, Summary};
