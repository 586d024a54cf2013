//! The ways in which a job can run on the parts. An algorithm implements the trait of one of them.
//!
//! | Model | For an algorithm that | Trait |
//! |---|---|---|
//! | [`fold`] | Shrinks each part to a summary, and merges the summaries | [`fold::Answer`] |
//! | [`gather`] | Needs all the edges of a window in one place | [`gather::Consumer`] |
//! | [`iterate`] | Passes values along the edges, round after round | [`iterate::Program`] |
//! | [`change`] | Keeps its answer up to date as edges come and go | [`change::MaintainedAnswer`] |
//!
//! [`sharded`] has what a fold needs to leave its result at the homes of the vertices.

pub(crate) mod change;
pub(crate) mod fold;
pub(crate) mod gather;
pub(crate) mod iterate;
pub(crate) mod sharded;
