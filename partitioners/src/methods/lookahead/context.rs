//! What every stage of `lookahead` works with.

use std::sync::Arc;

use super::effort::Effort;
use crate::Setup;

pub(super) struct Context {
    pub setup: Setup,
    pub effort: Effort,
    /// Whether the part with the most vertices should be small, too.
    pub evens_vertices: bool,
    pub threads: Arc<rayon::ThreadPool>,
}
