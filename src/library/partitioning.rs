//! The settings of a partition, and running it on an iterator.

use streamcut_graph::{Budget, Error, Result};
use streamcut_partitioners::{Setup, Spec};

use super::custom::custom_spec;
use super::placed_edges::PlacedEdges;
use super::splitter::Splitter;
use crate::{Edge, Partitioner, Placed, VertexId};

/// A method, a number of parts, and the settings that the program has flags for.
///
/// No part gets more than ⌈(1 + imbalance)·m/k⌉ edges, unless the method is a hashing one; m is the
/// number of edges if that is known, and otherwise those so far.
#[derive(Clone)]
pub struct Partitioning {
    spec: Spec,
    setup: Setup,
    memory: Option<u64>,
}

impl std::fmt::Debug for Partitioning {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Partitioning")
            .field("spec", &self.spec)
            .field("parts", &self.setup.parts)
            .finish_non_exhaustive()
    }
}

impl Partitioning {
    /// One of the program's methods, such as `lookahead` or `hdrf:lambda=2`.
    ///
    /// # Errors
    ///
    /// If there is no such method or setting, or it cannot make so many parts.
    pub fn new(spec: &str, parts: usize) -> Result<Self> {
        let (spec, setup): (Spec, _) = (spec.parse()?, Setup::new(parts));
        spec.check(&setup)?;
        Ok(Self { spec, setup, memory: None })
    }

    /// A method of your own, which `make` gives afresh for each stream.
    ///
    /// # Errors
    ///
    /// If `parts` is not from 1 to 65,536.
    pub fn custom<P: Partitioner>(
        parts: usize,
        make: impl Fn() -> P + Send + Sync + 'static,
    ) -> Result<Self> {
        let setup = Setup::new(parts);
        setup.check()?;
        Ok(Self { spec: custom_spec(make)?, setup, memory: None })
    }

    /// How far above the mean a part's load may go: 0.03 unless set, and `None` for no cap.
    ///
    /// # Errors
    ///
    /// If it is not from 0 to a million.
    pub fn imbalance(mut self, imbalance: Option<f64>) -> Result<Self> {
        let text = imbalance.map_or("off".into(), |imbalance| imbalance.to_string());
        self.setup.imbalance =
            text.parse().map_err(|_| Error::usage(format!("the imbalance cannot be {text}")))?;
        Ok(self)
    }

    /// The seed of hashing and random choices: 0 unless set.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.setup.seed = seed;
        self
    }

    /// The exact number of edges. More than that, or fewer, is an error.
    #[must_use]
    pub fn edges(mut self, edges: u64) -> Self {
        self.setup.stream.sizes.edges = Some(edges);
        self
    }

    /// The number of vertices, which `freighte` and `degree-based` need beforehand.
    #[must_use]
    pub fn vertices(mut self, vertices: u64) -> Self {
        self.setup.stream.sizes.vertices = Some(vertices);
        self
    }

    /// The bytes that size `lookahead`'s window: 4 billion unless set. The edges' values are extra.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// The threads of `lookahead`, which never change a result: 1 unless set.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.setup.resources.threads = threads.max(1);
        self
    }

    /// Each of `edges` with its part, in the order that they are placed. An error is the last item.
    ///
    /// Edges are read 32,768 at a time, as they are needed. A method that needs a size that it has not been told, or
    /// several passes, holds them all first. An iterator that knows its length tells it.
    pub fn partition<V, W, I>(
        &self,
        edges: I,
    ) -> impl Iterator<Item = Result<Placed<V, W>>> + use<V, W, I>
    where
        V: VertexId,
        W: Clone,
        I: IntoIterator<Item: Into<Edge<V, W>>>,
    {
        let edges = edges.into_iter().map(Into::into);
        let mut sized = self.clone();
        if let (least, Some(most)) = edges.size_hint()
            && least == most
        {
            sized.setup.stream.sizes.edges.get_or_insert(most as u64);
        }
        PlacedEdges::new(edges, sized.splitter())
    }

    /// What runs this partition on one stream.
    pub(super) fn splitter<V: VertexId, W: Clone>(&self) -> Splitter<V, W> {
        let mut setup = self.setup.clone();
        // This budget sizes a window. It is not that of the caller's process, so no other method is held to it.
        setup.resources.budget =
            Budget::new(self.memory.filter(|_| self.spec.fits_itself_to_memory()));
        Splitter::new(self.spec.clone(), setup)
    }
}
