//! The reduce: a tree of merges for each window, and then a running summary on worker 0.
//!
//! The tree is over parts, not workers, and each node merges its children in order. So the
//! result is the same on any number of workers, even for a summary whose merge does not commute.

use std::cell::RefCell;
use std::rc::Rc;

use streamcut_graph::{Part, Result};
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Operator;

use super::history::History;
use super::parcel::{Encoded, Parcel};
use super::summary::{Folding, StateSize, Summary};
use crate::route::worker_of;
use crate::time::{Time, window_of};
use crate::windows::PerWindow;

/// The most children of a node. A wider tree handles each entry fewer times.
const FAN_IN: usize = 8;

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
        folding: Folding<S>,
        on_window: impl FnMut(&mut S) + 'static,
    ) -> Rc<RefCell<Reduced<S>>>;
}

impl Reduce for StreamVec<'_, Time, Parcel> {
    fn reduce<S: Summary>(
        mut self,
        folding: Folding<S>,
        mut on_window: impl FnMut(&mut S) + 'static,
    ) -> Rc<RefCell<Reduced<S>>> {
        let parts = folding.parts;
        for span in spans(parts) {
            let folding = folding.clone();
            self = gather(self, parts, span, move |children| {
                let nodes = children.chunk_by(|a, b| node(a, span) == node(b, span));
                let merged =
                    nodes.map(|children| merge(children, node(&children[0], span), &folding));
                folding.failure.guard(merged.collect()).unwrap_or_default()
            });
        }
        let reduced = Rc::new(RefCell::new(Reduced {
            summary: folding.empty.clone(),
            history: History::default(),
            next_window: 0,
        }));
        let (running, watched) = (Rc::clone(&reduced), Rc::clone(&reduced));
        let merged = gather(self, parts, parts, move |children| {
            let Reduced { summary, history, .. } = &mut *running.borrow_mut();
            history.windows += 1;
            for parcel in children {
                if folding.failure.guard(merge_into(summary, &parcel, &folding)).is_none() {
                    return Vec::new();
                }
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

/// How many of so many `parts` are covered by each summary that is merged into the running one.
pub fn parts_a_last_merge(parts: usize) -> usize {
    spans(parts).last().copied().unwrap_or(1)
}

/// The first part of the node that `parcel` goes to.
fn node(parcel: &Parcel, span: usize) -> Part {
    Part::new(parcel.first_part.index() / span * span)
}

fn merge_into<S: Summary>(summary: &mut S, parcel: &Parcel, folding: &Folding<S>) -> Result<()> {
    summary.merge(&parcel.encoded.words()?);
    folding.check_memory(summary)
}

/// One node of the tree. If memory was short for a child, the node goes to disk too.
fn merge<S: Summary>(
    children: &[Parcel],
    first_part: Part,
    folding: &Folding<S>,
) -> Result<Parcel> {
    let shelf = children.iter().find_map(|child| child.encoded.shelf());
    let _turn = shelf.map(|_| folding.resources.budget.take_turn());
    let (mut summary, mut size) = (folding.empty.clone(), StateSize::default());
    for child in children {
        merge_into(&mut summary, child, folding)?;
        size.add(child.size);
    }
    let encoded = match shelf {
        Some(shelf) => shelf.put(&summary.encode())?,
        None => Encoded::Memory(summary.encode()),
    };
    Ok(Parcel { first_part, size, encoded })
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
