//! The partition operator, for a user's own dataflow.

use std::collections::VecDeque;

use streamcut_graph::{Error, Result};
use timely::ExchangeData;
use timely::dataflow::StreamVec;
use timely::order::TotalOrder;
use timely::progress::Timestamp;

use super::by_time::by_time;
use crate::{Edge, Partitioning, Placed, VertexId};

/// Gives each edge of a timely stream its part.
pub trait PartitionEdges<'scope, T: Timestamp, V, W> {
    /// Places the edges on worker 0, each timestamp's once it is complete and all at that timestamp.
    ///
    /// So a timestamp is the longest that a method can look ahead. One that needs the whole graph,
    /// or a size that it has not been told, takes each timestamp for a graph of its own.
    ///
    /// Timely has no way to fail, so an error goes to `on_error`, and later edges are dropped.
    fn partition_edges(
        self,
        partitioning: &Partitioning,
        on_error: impl FnOnce(Error) + 'static,
    ) -> StreamVec<'scope, T, Placed<V, W>>;
}

impl<'scope, T, V, W> PartitionEdges<'scope, T, V, W> for StreamVec<'scope, T, Edge<V, W>>
where
    T: Timestamp + TotalOrder,
    V: VertexId + ExchangeData,
    W: Clone + ExchangeData,
{
    fn partition_edges(
        self,
        partitioning: &Partitioning,
        on_error: impl FnOnce(Error) + 'static,
    ) -> StreamVec<'scope, T, Placed<V, W>> {
        let (partitioning, leads) = (partitioning.clone(), self.scope().index() == 0);
        let mut splitter = partitioning.splitter();
        let mut place = move |edges: Option<Vec<Edge<V, W>>>| -> Result<Vec<_>> {
            let mut ready = VecDeque::new();
            match edges {
                Some(edges) if splitter.is_incremental() => {
                    splitter.push(edges, &mut ready)?;
                    while splitter.drain(&mut ready)? {}
                }
                Some(edges) => return partitioning.partition(edges).collect(),
                None if leads && splitter.is_incremental() => splitter.check_count(true)?,
                None => {}
            }
            Ok(ready.into())
        };
        let mut on_error = Some(on_error);
        by_time(
            self,
            |_| 0,
            move |edges| match on_error.is_some().then(|| place(edges)) {
                Some(Ok(placed)) => placed,
                Some(Err(error)) => {
                    if let Some(report) = on_error.take() {
                        report(error);
                    }
                    Vec::new()
                }
                None => Vec::new(),
            },
        )
    }
}
