//! What a generator of graphs is.

use crate::Result;
use crate::spec::{Parameter, Settings};
use crate::spill::Scratch;

/// Takes the next edges of a generated graph, as pairs of integer ids.
pub type Visit<'a> = &'a mut dyn FnMut(&[[u64; 2]]) -> Result<()>;

/// Hands `pairs` to `visit`, a few at a time.
pub(super) fn emit(pairs: impl Iterator<Item = [u64; 2]>, visit: Visit) -> Result<()> {
    let mut pairs = pairs.peekable();
    while pairs.peek().is_some() {
        visit(&pairs.by_ref().take(128).collect::<Vec<_>>())?;
    }
    Ok(())
}

/// A family of graphs.
#[derive(Debug)]
pub struct Family {
    /// Its name in `generate NAME` and `gen:NAME`.
    pub name: &'static str,
    /// One line for the user.
    pub about: &'static str,
    /// What picks one graph of the family.
    pub parameters: &'static [Parameter],
    pub(super) build: fn(&Settings) -> Result<Box<dyn Graph>>,
}

/// One graph of a family, with its parameters checked and its edges not yet made.
pub(super) trait Graph {
    fn edges(&self) -> u64;
    fn generate(&self, scratch: &Scratch, visit: Visit) -> Result<()>;
}
