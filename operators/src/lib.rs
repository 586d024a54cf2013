//! The stages of the pipeline as timely operators, and the cluster that runs them.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

pub mod cluster;
mod failure;
mod fold;
mod partition;
mod reduce;
mod route;
mod source;
mod summary;
mod throttle;
mod time;
mod wire;

pub use failure::Failure;
pub use fold::Fold;
pub use partition::{Partition, Stage};
pub use reduce::{Reduce, Reduced, StateSize};
pub use route::{Route, worker_of};
pub use source::{Feed, Producer, Source};
pub use summary::Summary;
pub use throttle::Throttle;
pub use time::Time;
pub use wire::Routed;
