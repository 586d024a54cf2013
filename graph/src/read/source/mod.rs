//! Where records come from: files, pipes, sockets, generators, and whatever a library's user has.
//!
//! A new kind of source is one file here that implements [`Source`], and one arm in
//! `Origin::source_named` that knows it by its name.

mod file;
mod generated;
mod interface;
mod origin;

pub use interface::{Abilities, Request, Share, Source};
pub use origin::Origin;

pub use super::formats::Count;
