//! A graph and its ever coarser versions.

/// The levels from the whole graph to the coarsest. Work is always on the coarsest that is left.
pub(crate) struct Hierarchy<G> {
    /// The finer levels, each with the node of the next level that each of its nodes went into.
    finer: Vec<(G, Vec<u32>)>,
    coarsest: G,
}

impl<G> Hierarchy<G> {
    pub fn new(graph: G) -> Self {
        Self { finer: Vec::new(), coarsest: graph }
    }

    pub fn coarsest(&self) -> &G {
        &self.coarsest
    }

    /// The number of levels that are finer than the coarsest.
    pub fn depth(&self) -> usize {
        self.finer.len()
    }

    /// Adds the `coarse` graph, into whose nodes those of the coarsest so far went by their `labels`.
    pub fn coarsen(&mut self, coarse: G, labels: Vec<u32>) {
        self.finer.push((std::mem::replace(&mut self.coarsest, coarse), labels));
    }

    /// Drops the coarsest level, unless it is the whole graph. Gives the labels that led to it.
    pub fn uncoarsen(&mut self) -> Option<Vec<u32>> {
        let (finer, labels) = self.finer.pop()?;
        self.coarsest = finer;
        Some(labels)
    }
}
