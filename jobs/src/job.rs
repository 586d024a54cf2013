//! What a job is: a dataflow on the parts, and an answer read off it at the end.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use streamcut_graph::ids::Names;
use streamcut_graph::write::{Column, TableWriter};
use streamcut_graph::{Error, Result};
use streamcut_operators::{Fold, History, Reduce, Reduced, Routed, Snapshot, Summary, Time};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;

use crate::report::State;
use crate::{Config, JOBS};

/// A job's entry in the registry.
#[derive(Debug)]
pub struct Job {
    /// Its name on the command line.
    pub name: &'static str,
    /// One line for the user.
    pub about: &'static str,
    /// The header of its output.
    pub(crate) columns: &'static [Column],
    /// Builds its part of the dataflow, on every worker, from the edges routed there.
    pub(crate) build: fn(Stream<'_, Time, Routed>, &Config) -> Box<dyn Running>,
}

impl Job {
    /// The job called `name`.
    pub fn named(name: &str) -> Result<&'static Self> {
        JOBS.iter().find(|job| job.name == name).ok_or_else(|| {
            let names: Vec<_> = JOBS.iter().map(|job| job.name).collect();
            Error::usage(format!("no job {name:?}; there are {}", names.join(", ")))
        })
    }
}

/// What a job has at hand when it gives its answer.
pub(crate) struct Ending<'a> {
    /// The ids of the vertices that have an edge, and then of the isolated ones.
    pub names: &'a Names,
    /// The number of vertices with no edge.
    pub isolated: u64,
    /// Where the rows go, if the user wants them.
    pub table: Option<&'a mut TableWriter>,
}

/// The `result` of a report.
pub(crate) type Findings = Map<String, Value>;

/// The folds and the reduce, as a checkpoint holds them.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Summaries {
    open: Snapshot,
    running: Vec<u32>,
    history: History,
}

/// A job's dataflow, as worker 0 sees it.
pub(crate) trait Running {
    /// The entries and the findings after the next window that has not been asked for.
    fn next_window(&mut self) -> Option<(usize, Findings)>;

    /// The state at a mark in `window`, once all of it has arrived.
    fn save(&mut self, window: u64) -> Option<Summaries>;

    /// Takes up a saved state, and gives what must go to the folds.
    fn restore(&mut self, saved: Summaries) -> Vec<Routed>;

    /// The answer, once the dataflow has ended.
    fn conclude(&mut self, ending: Ending) -> Result<(State, Findings)>;
}

/// A summary that holds a job's answer once all edges are in it.
pub(crate) trait Answer: Summary {
    /// What can be said at once of the edges so far.
    fn interim(&self) -> Findings;

    fn answer(&mut self, ending: Ending) -> Result<Findings>;
}

struct Folding<A> {
    parts: usize,
    workers: usize,
    reduced: Rc<RefCell<Reduced<A>>>,
    windows: Rc<RefCell<VecDeque<(usize, Findings)>>>,
    snapshots: Rc<RefCell<Vec<Snapshot>>>,
}

/// The dataflow of a job that is a fold in each part and a reduce.
pub(crate) fn fold_and_reduce<A: Answer>(
    edges: Stream<'_, Time, Routed>,
    config: &Config,
    empty: A,
) -> Box<dyn Running> {
    let (parts, workers, reports_windows) =
        (config.parts, edges.scope().peers(), config.windows.is_some());
    let (windows, snapshots) =
        (Rc::<RefCell<VecDeque<_>>>::default(), Rc::<RefCell<Vec<_>>>::default());
    let (closed, received) = (Rc::clone(&windows), Rc::clone(&snapshots));
    let (parcels, copies) = edges.fold(parts, empty.clone());
    copies.sink(Exchange::new(|_| 0), "Snapshots", move |(input, _)| {
        input.for_each(|_, copies| received.borrow_mut().append(copies));
    });
    let reduced = parcels.reduce(parts, empty, move |summary| {
        closed.borrow_mut().extend(reports_windows.then(|| (summary.entries(), summary.interim())));
    });
    Box::new(Folding { parts, workers, reduced, windows, snapshots })
}

impl<A: Answer> Running for Folding<A> {
    fn next_window(&mut self) -> Option<(usize, Findings)> {
        self.windows.borrow_mut().pop_front()
    }

    fn save(&mut self, window: u64) -> Option<Summaries> {
        let (mut reduced, mut snapshots) = (self.reduced.borrow_mut(), self.snapshots.borrow_mut());
        (snapshots.len() == self.workers && reduced.next_window >= window).then(|| Summaries {
            open: snapshots.drain(..).flatten().collect(),
            running: reduced.summary.encode(),
            history: reduced.history.clone(),
        })
    }

    fn restore(&mut self, saved: Summaries) -> Vec<Routed> {
        let mut reduced = self.reduced.borrow_mut();
        reduced.summary.merge(&saved.running);
        reduced.history = saved.history;
        saved.open.into_iter().map(|(part, encoded)| Routed::Restore(part, encoded)).collect()
    }

    fn conclude(&mut self, ending: Ending) -> Result<(State, Findings)> {
        let Reduced { summary, history, .. } = &mut *self.reduced.borrow_mut();
        let convergence = history.convergence(summary.entries() as u64);
        Ok((
            State::new(history.size, history.windows, self.parts, convergence),
            summary.answer(ending)?,
        ))
    }
}
