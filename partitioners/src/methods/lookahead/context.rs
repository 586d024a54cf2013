//! What every stage of `lookahead` works with.

use std::sync::Arc;

use streamcut_graph::interrupt::thread_pool;
use streamcut_graph::{Error, Result};

use super::effort::Effort;
use crate::Setup;

pub(super) struct Context {
    pub setup: Setup,
    pub effort: Effort,
    /// Whether the part with the most vertices should be small, too.
    pub evens_vertices: bool,
    /// Whether a large window that looks like it has a clean cut is worth a multilevel split. The sparse
    /// fringe of a graph that has no such cut looks so too, and splitting that only takes time and memory.
    pub may_have_clean_cut: bool,
    pub threads: Arc<rayon::ThreadPool>,
}

impl Context {
    /// Starts the threads, unless the settings cannot go together.
    pub fn new(setup: &Setup, effort: Effort, evens_vertices: bool) -> Result<Self> {
        if evens_vertices && setup.machines.is_some() {
            return Err(Error::usage(
                "lookahead: balance=both cannot go with --machines, because each machine's costs and memory already say how many vertices it should have",
            ));
        }
        let threads = thread_pool(setup.resources.threads)?;
        Ok(Self {
            setup: setup.clone(),
            effort,
            evens_vertices,
            may_have_clean_cut: true,
            threads: Arc::new(threads),
        })
    }
}
