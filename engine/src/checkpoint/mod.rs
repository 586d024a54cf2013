//! Checkpoints: what a job needs to go on after it was killed.
//!
//! `docs/live.md` describes the format. `store` keeps the files, and `version_1` reads those of the
//! first format.

mod contents;
pub(crate) mod journal;
mod store;
mod version_1;

pub(crate) use contents::{Checkpoint, Identity};
pub(crate) use store::{Store, owns_name};
