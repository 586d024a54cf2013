//! The stages of the pipeline as timely operators, and the cluster that runs them.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

pub mod cluster;
mod deferred;
mod failure;
mod fold;
pub mod loaders;
mod partition;
mod reduce;
mod route;
mod source;
mod stage;
mod summary;
mod supersteps;
mod survivors;
mod throttle;
mod time;
mod windows;
pub mod wire;

pub use failure::Failure;
pub use fold::{Fold, Snapshot};
pub use partition::Partition;
pub use reduce::{History, Reduce, Reduced};
pub use route::{Route, worker_of};
pub use source::{Feed, Position, Producer, Source};
pub use stage::{Coverage, Stage};
pub use summary::{StateSize, Summary};
pub use supersteps::{Stepper, Supersteps};
pub use survivors::Survivors;
pub use throttle::Throttle;
pub use time::Time;
pub use windows::PerWindow;
pub use wire::Routed;
