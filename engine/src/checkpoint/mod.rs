//! Checkpoints: what a job needs to go on after it was killed.
//!
//! `docs/live.md` describes the format. `store` keeps the files, `pieces` those of each shard, and
//! `version_1` reads those of the first format.

mod contents;
mod file;
pub(crate) mod journal;
mod pieces;
mod store;
mod version_1;

pub(crate) use contents::{Checkpoint, Identity};
pub(crate) use pieces::Pieces;
pub(crate) use store::{Store, is_latest_in_pieces, latest_partitioner, owns_name};

/// What the report says of a partitioner that cannot be resumed.
pub(crate) fn keeps_no_checkpoints(spec: &streamcut_partitioners::Spec) -> String {
    format!("{spec} keeps no checkpoints, and always starts from the beginning")
}
