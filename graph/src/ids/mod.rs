//! The user's ids, and the dense vertex numbers that stand for them.

mod id;
mod index;
mod names;
mod numbers;
mod recycling;
mod table;

pub use id::{Id, MAX_ID_BYTES, MAX_VERTICES, Side};
pub(crate) use id::{digits, is_integer};
pub use names::{Names, SharedNames};
pub use recycling::RecyclingTable;
pub use table::IdTable;
