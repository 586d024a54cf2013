//! The frame of a job that is a fold in each part and a reduce.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use streamcut_graph::{Edge, Part, Result, State, Stored};
use streamcut_operators::{Fold, Folding, Reduce, Reduced, Routed, Snapshot, Summary, Time};
use streamcut_partitioners::{Record, Role};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;

use crate::findings::Findings;
use crate::job::Context;
use crate::measures::AggregateState;
use crate::running::{Conclusion, ResultRows, Running, WindowResult};

/// A summary that holds a job's answer once all edges are in it.
pub trait Answer: Summary {
    /// What can be said at once of the edges so far.
    fn interim(&mut self) -> Findings;

    /// Writes the `rows`, if they are wanted, and gives the `result` of the report.
    fn answer(&mut self, rows: ResultRows) -> Result<Findings>;
}

/// The answer for these `edges` alone.
pub(crate) fn answer_of<A: Answer + Default>(edges: &[Edge], rows: ResultRows) -> Result<Findings> {
    let mut summary = A::default();
    for &edge in edges {
        summary.add(Record { edge, part: Part(0), role: Role::Insert, weight: 1.0 });
    }
    summary.answer(rows)
}

struct RunningFold<A> {
    parts: usize,
    workers: usize,
    reduced: Rc<RefCell<Reduced<A>>>,
    windows: Rc<RefCell<VecDeque<WindowResult>>>,
    snapshots: Rc<RefCell<Vec<Snapshot>>>,
}

/// The dataflow of a job that is a fold in each part, starting from `empty`, and a reduce.
pub fn fold_and_reduce<A: Answer>(
    edges: Stream<'_, Time, Routed>,
    context: &Context,
    empty: A,
) -> Box<dyn Running> {
    let (settings, workers) = (context.settings, edges.scope().peers());
    let folding = Folding {
        parts: settings.parts,
        empty,
        resources: settings.resources.clone(),
        failure: context.failure.clone(),
    };
    let (parcels, copies) = edges.fold(folding.clone());

    let snapshots = Rc::<RefCell<Vec<Snapshot>>>::default();
    let received = Rc::clone(&snapshots);
    copies.sink(Exchange::new(|_| 0), "Snapshots", move |(input, _)| {
        input.for_each(|_, copies| received.borrow_mut().append(copies));
    });

    let windows = Rc::<RefCell<VecDeque<WindowResult>>>::default();
    let (closed, reports_windows) = (Rc::clone(&windows), settings.reports_windows);
    let reduced = parcels.reduce(folding, move |summary| {
        if reports_windows {
            let (entries, result) = (summary.entries(), summary.interim());
            closed.borrow_mut().push_back(WindowResult { entries, result, changed: None });
        }
    });
    Box::new(RunningFold { parts: settings.parts, workers, reduced, windows, snapshots })
}

impl<A: Answer> Running for RunningFold<A> {
    fn next_window(&mut self) -> Option<WindowResult> {
        self.windows.borrow_mut().pop_front()
    }

    fn save(&mut self, window: u64) -> Option<State> {
        let mut reduced = self.reduced.borrow_mut();
        if self.snapshots.borrow().len() < self.workers || reduced.next_window < window {
            return None;
        }
        let (parts, summaries): (Vec<_>, Vec<_>) =
            self.snapshots.take().into_iter().flatten().unzip();
        Some(
            State::new(1)
                .with_array("open parts", &parts)
                .with_lists("open summaries", summaries)
                .with_array("running summary", &reduced.summary.encode())
                .with_piece("history", reduced.history.save()),
        )
    }

    fn restore(&mut self, saved: &State) -> Result<Vec<Routed>> {
        saved.version(1)?;
        let mut reduced = self.reduced.borrow_mut();
        reduced.summary.merge(&saved.array("running summary")?);
        reduced.history.restore(saved.piece("history")?)?;
        let open = saved.array("open parts")?.into_iter().zip(saved.lists("open summaries")?);
        Ok(open.map(|(part, words)| Routed::Restore(part, words)).collect())
    }

    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion> {
        let Reduced { summary, history, .. } = &mut *self.reduced.borrow_mut();
        let state = AggregateState::new(history, summary.entries(), self.parts);
        Ok(Conclusion { state, rounds: None, result: summary.answer(rows)? })
    }
}
