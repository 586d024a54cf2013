//! The reduce: a tree of merges for each window, and then a running summary on worker 0.
//!
//! The tree is over parts, not workers, and each node merges its children in order. So the
//! result is the same on any number of workers, even for a summary whose merge does not commute.

use std::cell::RefCell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use streamcut_graph::Part;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Operator;

use crate::fold::Parcel;
use crate::time::window_of;
use crate::{PerWindow, StateSize, Summary, Time, worker_of};

/// The most children of a node. A wider tree handles each entry fewer times.
const FAN_IN: usize = 8;
/// A long stream's convergence is thinned to at most this many points.
const MAX_CONVERGENCE_POINTS: usize = 1024;

/// What the merges into the running summary have been.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    /// The size of what the folds handed on.
    pub size: StateSize,
    /// The windows that had an edge.
    pub windows: u64,
    merges: u64,
    /// The entries after each merge whose number is a multiple of 2^`thinned`.
    growth: Vec<u64>,
    thinned: u32,
}

impl History {
    /// Counts a merge of summaries of this `size`, after which there are so many `entries`.
    pub fn record(&mut self, size: StateSize, entries: usize) {
        self.size.add(size);
        self.merges += 1;
        self.growth.extend(self.merges.is_multiple_of(1 << self.thinned).then_some(entries as u64));
        if self.growth.len() == MAX_CONVERGENCE_POINTS {
            self.growth = self.growth.iter().copied().skip(1).step_by(2).collect();
            self.thinned += 1;
        }
    }

    /// The share of the `last` entries that was present after each merge.
    pub fn convergence(&self, last: u64) -> Vec<f64> {
        let unrecorded = (!self.merges.is_multiple_of(1 << self.thinned)).then_some(last);
        let entries = self.growth.iter().copied().chain(unrecorded);
        entries.map(|entries| if last == 0 { 1.0 } else { entries as f64 / last as f64 }).collect()
    }
}

/// The running summary, and what it took.
#[derive(Clone, Debug)]
pub struct Reduced<S> {
    /// Everything merged so far.
    pub summary: S,
    /// How it got there.
    pub history: History,
    /// Every window before this is in the summary.
    pub next_window: u64,
}

/// Merges the folds' summaries.
pub trait Reduce {
    /// Gives the running summary, which is complete on worker 0 once the dataflow has ended.
    ///
    /// There, `on_window` sees it after each window.
    fn reduce<S: Summary>(
        self,
        parts: usize,
        empty: S,
        on_window: impl FnMut(&mut S) + 'static,
    ) -> Rc<RefCell<Reduced<S>>>;
}

impl Reduce for StreamVec<'_, Time, Parcel> {
    fn reduce<S: Summary>(
        mut self,
        parts: usize,
        empty: S,
        mut on_window: impl FnMut(&mut S) + 'static,
    ) -> Rc<RefCell<Reduced<S>>> {
        for span in spans(parts) {
            let empty = empty.clone();
            self = gather(self, parts, span, move |children| {
                let nodes = children.chunk_by(|a, b| node(a, span) == node(b, span));
                nodes.map(|children| merge(children, node(&children[0], span), &empty)).collect()
            });
        }
        let reduced = Rc::new(RefCell::new(Reduced {
            summary: empty,
            history: History::default(),
            next_window: 0,
        }));
        let (running, watched) = (Rc::clone(&reduced), Rc::clone(&reduced));
        let merged = gather(self, parts, parts, move |children| {
            let Reduced { summary, history, .. } = &mut *running.borrow_mut();
            history.windows += 1;
            for parcel in children {
                summary.merge(&parcel.encoded);
                history.record(parcel.size, summary.entries());
            }
            on_window(summary);
            Vec::new()
        });
        merged.sink(Pipeline, "Reduced", move |(_, frontier)| {
            watched.borrow_mut().next_window =
                frontier.frontier().first().map_or(u64::MAX, |&time| window_of(time));
        });
        reduced
    }
}

/// How many parts a node covers at each level below the root, from the leaves up.
fn spans(parts: usize) -> Vec<usize> {
    let mut nodes = FAN_IN;
    while nodes * FAN_IN < parts {
        nodes *= FAN_IN;
    }
    let spans = std::iter::successors(Some(parts.div_ceil(nodes)), |span| Some(span * FAN_IN));
    spans.take(nodes.ilog(FAN_IN) as usize).filter(|&span| span > 1).collect()
}

/// The first part of the node that `parcel` goes to.
fn node(parcel: &Parcel, span: usize) -> Part {
    Part::new(parcel.first_part.index() / span * span)
}

fn merge<S: Summary>(children: &[Parcel], first_part: Part, empty: &S) -> Parcel {
    let (mut summary, mut size) = (empty.clone(), StateSize::default());
    for child in children {
        summary.merge(&child.encoded);
        size.add(child.size);
    }
    Parcel { first_part, size, encoded: summary.encode() }
}

/// Sends parcels to their node's worker, and hands each closed window's to `close`, in order.
fn gather<'scope>(
    parcels: StreamVec<'scope, Time, Parcel>,
    parts: usize,
    span: usize,
    mut close: impl FnMut(Vec<Parcel>) -> Vec<Parcel> + 'static,
) -> StreamVec<'scope, Time, Parcel> {
    let workers = parcels.scope().peers();
    let pact = Exchange::new(move |parcel| worker_of(node(parcel, span), parts, workers) as u64);
    parcels.per_window(pact, move |_, messages| {
        let mut children: Vec<_> = messages.into_iter().flatten().collect();
        children.sort_unstable_by_key(|parcel| parcel.first_part);
        close(children)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_node_has_more_children_than_the_fan_in() {
        assert_eq!(spans(8), [0; 0]);
        assert_eq!(spans(32), [4]);
        for parts in (1..600).chain([4096, 4097, 65_536]) {
            let levels = [vec![1], spans(parts), vec![parts]].concat();
            assert!(levels.windows(2).all(|pair| pair[1].div_ceil(pair[0]) <= FAN_IN), "{parts}");
        }
    }
}
