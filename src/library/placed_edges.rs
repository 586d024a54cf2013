//! The iterator of placed edges, which reads its input a batch at a time as it is asked for more.

use std::collections::VecDeque;

use streamcut_graph::{BATCH_EDGES, Result};

use super::edge::{Edge, Placed, VertexId};
use super::splitter::Splitter;

pub(super) struct PlacedEdges<I, V, W> {
    input: std::iter::Fuse<I>,
    /// `None` once it has placed every edge, or has failed.
    splitter: Option<Splitter<V, W>>,
    ready: VecDeque<Placed<V, W>>,
}

impl<I: Iterator<Item = Edge<V, W>>, V: VertexId, W: Clone> PlacedEdges<I, V, W> {
    pub fn new(input: I, splitter: Splitter<V, W>) -> Self {
        Self { input: input.fuse(), splitter: Some(splitter), ready: VecDeque::new() }
    }

    /// Goes on until some edge is ready, or all have been.
    fn fill(&mut self) -> Result<()> {
        while self.ready.is_empty()
            && let Some(splitter) = &mut self.splitter
        {
            let batch: Vec<_> = self.input.by_ref().take(BATCH_EDGES).collect();
            if !batch.is_empty() {
                splitter.push(batch, &mut self.ready)?;
            } else if !splitter.finish(&mut self.ready)? {
                self.splitter = None;
            }
        }
        Ok(())
    }
}

impl<I: Iterator<Item = Edge<V, W>>, V: VertexId, W: Clone> Iterator for PlacedEdges<I, V, W> {
    type Item = Result<Placed<V, W>>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Err(error) = self.fill() {
            self.splitter = None;
            self.ready.clear();
            return Some(Err(error));
        }
        self.ready.pop_front().map(Ok)
    }
}
