//! Folds and the reduce, for a user's own dataflow.

use std::collections::BTreeMap;

use streamcut_graph::Part;
use timely::ExchangeData;
use timely::dataflow::StreamVec;
use timely::order::TotalOrder;
use timely::progress::Timestamp;

use super::by_time::each_time;
use crate::{Edge, Placed};

/// What a fold keeps of its edges. It crosses between workers, so it derives serde's two traits.
///
/// `examples/fold.rs` has one at work.
pub trait Summary<V = u64, W = ()>: ExchangeData + Clone {
    /// Folds in an edge. Each comes to exactly one part.
    fn add(&mut self, edge: Edge<V, W>);

    /// Folds in a vertex partitioner's [copy](Placed::is_copy) of an edge, which by default is ignored.
    fn add_copy(&mut self, _edge: Edge<V, W>) {}

    /// Merges in the summary of other edges.
    fn merge(&mut self, other: Self);
}

/// Folds each part's edges where that part lives.
pub trait FoldParts<'scope, T: Timestamp, V, W> {
    /// For each timestamp, each part that has edges there, with those folded into a copy of `empty`.
    ///
    /// Part p lives on worker p mod the number of workers.
    fn fold_parts<S: Summary<V, W>>(self, empty: S) -> StreamVec<'scope, T, (Part, S)>;
}

impl<'scope, T, V, W> FoldParts<'scope, T, V, W> for StreamVec<'scope, T, Placed<V, W>>
where
    T: Timestamp + TotalOrder,
    V: ExchangeData + Clone,
    W: ExchangeData + Clone,
{
    fn fold_parts<S: Summary<V, W>>(self, empty: S) -> StreamVec<'scope, T, (Part, S)> {
        each_time(
            self,
            |placed| placed.part.0.into(),
            move |edges| {
                let mut summaries = BTreeMap::new();
                for Placed { edge, part, is_copy } in edges {
                    let summary = summaries.entry(part).or_insert_with(|| empty.clone());
                    if is_copy { summary.add_copy(edge) } else { summary.add(edge) }
                }
                summaries.into_iter().collect()
            },
        )
    }
}

/// Merges the parts' summaries.
pub trait MergeParts<'scope, T: Timestamp, S> {
    /// On worker 0, after each timestamp, a copy of all summaries so far, merged.
    ///
    /// They are merged by timestamp and then by part, so the workers do not change the result.
    fn merge_parts<V, W>(self) -> StreamVec<'scope, T, S>
    where
        S: Summary<V, W>;
}

impl<'scope, T: Timestamp + TotalOrder, S> MergeParts<'scope, T, S>
    for StreamVec<'scope, T, (Part, S)>
{
    fn merge_parts<V, W>(self) -> StreamVec<'scope, T, S>
    where
        S: Summary<V, W>,
    {
        let mut running: Option<S> = None;
        each_time(
            self,
            |_| 0,
            move |mut summaries| {
                summaries.sort_by_key(|(part, _)| *part);
                for (_, summary) in summaries {
                    match &mut running {
                        Some(running) => running.merge(summary),
                        None => running = Some(summary),
                    }
                }
                running.iter().cloned().collect()
            },
        )
    }
}
