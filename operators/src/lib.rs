//! The stages of the pipeline as timely operators, and the cluster that runs them.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

pub mod cluster;
mod courier;
mod exchange;
mod failure;
mod folding;
pub mod loading;
mod route;
mod supersteps;
mod throttle;
mod time;
mod windows;
pub mod wire;

pub use courier::run_shards;
pub use exchange::{exchange, step_to_end};
pub use failure::Failure;
pub use folding::{
    Fold, Folding, History, Reduce, Reduced, Snapshot, StateSize, Summary, parts_a_last_merge,
};
pub use route::{Route, worker_of};
pub use supersteps::{Stepper, Supersteps};
pub use throttle::Throttle;
pub use time::{Time, is_closed, window_of};
pub use windows::PerWindow;
pub use wire::Routed;
