//! The stages of the pipeline as timely operators, and the cluster that runs them.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

pub mod cluster;
mod failure;
mod fold;
pub mod loaders;
mod partition;
mod reduce;
mod route;
mod source;
mod stage;
mod summary;
mod throttle;
mod time;
pub mod wire;

pub use failure::Failure;
pub use fold::{Fold, Snapshot};
pub use partition::Partition;
pub use reduce::{History, Reduce, Reduced, StateSize};
pub use route::{Route, worker_of};
pub use source::{Feed, Position, Producer, Source};
pub use stage::{Coverage, Stage};
pub use summary::Summary;
pub use throttle::Throttle;
pub use time::Time;
pub use wire::Routed;
