//! The frame of a job that is a fold in each part and a reduce.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use streamcut_graph::{Edge, Part, Result};
use streamcut_operators::{Fold, Reduce, Reduced, Routed, Snapshot, Summary, Time};
use streamcut_partitioners::{Record, Role};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;

use crate::findings::Findings;
use crate::job::JobSettings;
use crate::measures::State;
use crate::running::{Conclusion, ResultRows, Running, Summaries, WindowResult};

/// A summary that holds a job's answer once all edges are in it.
pub(crate) trait Answer: Summary {
    /// Tells the running summary that it has the whole of a window.
    fn close_window(&mut self) {}

    /// What can be said at once of the edges so far.
    fn interim(&mut self) -> Findings;

    fn answer(&mut self, rows: ResultRows) -> Result<Findings>;

    /// The running summary, for a checkpoint.
    fn save(&mut self) -> Vec<u32> {
        self.encode()
    }

    /// Takes up what was saved.
    fn load(&mut self, saved: &[u32]) {
        self.merge(saved);
    }
}

/// The answer for these `edges` alone.
pub(crate) fn answer_of<A: Answer + Default>(edges: &[Edge], rows: ResultRows) -> Result<Findings> {
    let mut summary = A::default();
    edges.iter().for_each(|&edge| {
        summary.add(Record { edge, part: Part(0), role: Role::Insert, weight: 1.0 })
    });
    summary.answer(rows)
}

struct Folding<A> {
    parts: usize,
    workers: usize,
    reduced: Rc<RefCell<Reduced<A>>>,
    windows: Rc<RefCell<VecDeque<WindowResult>>>,
    snapshots: Rc<RefCell<Vec<Snapshot>>>,
}

/// The dataflow of a job that is a fold in each part and a reduce.
pub(crate) fn fold_and_reduce<A: Answer>(
    edges: Stream<'_, Time, Routed>,
    settings: &JobSettings,
    empty: A,
) -> Box<dyn Running> {
    let (parts, workers, reports_windows) =
        (settings.parts, edges.scope().peers(), settings.reports_windows);
    let (windows, snapshots) =
        (Rc::<RefCell<VecDeque<_>>>::default(), Rc::<RefCell<Vec<_>>>::default());
    let (closed, received) = (Rc::clone(&windows), Rc::clone(&snapshots));
    let (parcels, copies) = edges.fold(parts, empty.clone());
    copies.sink(Exchange::new(|_| 0), "Snapshots", move |(input, _)| {
        input.for_each(|_, copies| received.borrow_mut().append(copies));
    });
    let reduced = parcels.reduce(parts, empty, move |summary| {
        summary.close_window();
        let interim = || WindowResult {
            entries: summary.entries(),
            result: summary.interim(),
            changed: None,
        };
        closed.borrow_mut().extend(reports_windows.then(interim));
    });
    Box::new(Folding { parts, workers, reduced, windows, snapshots })
}

impl<A: Answer> Running for Folding<A> {
    fn next_window(&mut self) -> Option<WindowResult> {
        self.windows.borrow_mut().pop_front()
    }

    fn save(&mut self, window: u64) -> Option<Summaries> {
        let (mut reduced, mut snapshots) = (self.reduced.borrow_mut(), self.snapshots.borrow_mut());
        (snapshots.len() == self.workers && reduced.next_window >= window).then(|| Summaries {
            open: snapshots.drain(..).flatten().collect(),
            running: reduced.summary.save(),
            history: reduced.history.clone(),
        })
    }

    fn restore(&mut self, saved: Summaries) -> Vec<Routed> {
        let mut reduced = self.reduced.borrow_mut();
        reduced.summary.load(&saved.running);
        reduced.history = saved.history;
        saved.open.into_iter().map(|(part, encoded)| Routed::Restore(part, encoded)).collect()
    }

    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion> {
        let Reduced { summary, history, .. } = &mut *self.reduced.borrow_mut();
        let state = State::new(history, summary.entries(), self.parts);
        Ok(Conclusion { state, rounds: None, result: summary.answer(rows)? })
    }
}
