//! Keeps a job's answer on worker 0, window by window.
//!
//! Worker 0 also has the loader. So a large window is worked in on a thread of its own, while the loader goes
//! on with the next. It closes that one only once this is finished, so there is never more than one.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, channel};

use differential_dataflow::consolidation::consolidate;
use streamcut_graph::ids::SharedNames;
use streamcut_graph::interrupt::inherited;
use streamcut_graph::{Error, Result, State, Stored, Vertex};
use streamcut_operators::{Failure, History, PerWindow, Routed, StateSize, Time};
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::Exchange;
use timely::scheduling::SyncActivator;

use super::answer::{MaintainedAnswer, Note};
use crate::job::Context;
use crate::measures::AggregateState;
use crate::running::{Conclusion, ResultRows, Running, WindowResult};

/// A window with fewer changes does not repay the start of a thread.
const FEWEST_CHANGES_FOR_A_THREAD: usize = 1 << 12;

/// Keeps `answer` up to date on worker 0.
pub(crate) fn keep<A: MaintainedAnswer>(
    notes: StreamVec<'_, Time, Note<A::Change>>,
    context: Context,
    answer: A,
) -> Box<dyn Running> {
    let (scope, settings) = (notes.scope(), context.settings);
    let work = Work { answer, names: context.names, reports_windows: settings.reports_windows };
    let keeper = Rc::new(RefCell::new(Keeper {
        work: Some(work),
        returning: None,
        waker: (settings.resources.threads > 1)
            .then(|| scope.worker().sync_activator_for(scope.addr().to_vec())),
        failure: context.failure.clone(),
        history: History::default(),
        results: VecDeque::new(),
        parts: settings.parts,
        finished: 0,
        is_restoring: false,
        numbers: Vec::new(),
    }));
    let shared = Rc::clone(&keeper);
    notes.per_window::<()>(Exchange::new(|_| 0), move |_, notes| {
        shared.borrow_mut().start_window(notes);
        Vec::new()
    });
    Box::new(keeper)
}

/// All that working a window in takes, so that it can go to another thread.
struct Work<A> {
    answer: A,
    names: SharedNames,
    reports_windows: bool,
}

/// A window that has been worked in.
struct Done<A> {
    work: Work<A>,
    size: StateSize,
    result: Option<WindowResult>,
}

impl<A: MaintainedAnswer> Work<A> {
    fn take_window(mut self, notes: Vec<Vec<Note<A::Change>>>) -> Done<A> {
        let mut size = StateSize::default();
        let mut changes = Vec::with_capacity(notes.iter().map(Vec::len).sum());
        for note in notes.into_iter().flatten() {
            match note {
                Note::Size(more) => size.add(more),
                Note::Change(change, diff) => changes.push((change, diff)),
            }
        }
        consolidate(&mut changes);
        self.answer.apply(changes);
        let result = self.reports_windows.then(|| {
            let (result, changed) = self.answer.interim(&self.names);
            WindowResult { entries: self.answer.entries(), result, changed: Some(changed) }
        });
        Done { work: self, size, result }
    }
}

struct Keeper<A> {
    /// `None` while another thread has it, from which it is then `returning`.
    work: Option<Work<A>>,
    returning: Option<Receiver<Done<A>>>,
    /// What that thread wakes the worker with, if the job may use more than one.
    waker: Option<SyncActivator>,
    failure: Failure,
    history: History,
    /// The closed windows that have not been asked for.
    results: VecDeque<WindowResult>,
    parts: usize,
    /// The windows of the dataflow that it has finished in this run.
    finished: u64,
    /// Whether the next of those only brings back the edges of a checkpoint.
    is_restoring: bool,
    /// At the end, the number that each vertex has in the rows.
    numbers: Vec<Vertex>,
}

impl<A: MaintainedAnswer> Keeper<A> {
    fn start_window(&mut self, notes: Vec<Vec<Note<A::Change>>>) {
        let work = self.work.take().expect("the loader waits for the last window");
        let is_large = notes.iter().map(Vec::len).sum::<usize>() >= FEWEST_CHANGES_FOR_A_THREAD;
        let Some(waker) = self.waker.clone().filter(|_| is_large) else {
            return self.finish_window(work.take_window(notes));
        };
        let (sender, returning) = channel();
        self.returning = Some(returning);
        let failure = self.failure.clone();
        let spawned =
            std::thread::Builder::new().name("answer".into()).spawn(inherited(move || {
                if let Some(done) = failure.contain(|| Ok(work.take_window(notes))) {
                    // Either fails only if the job has stopped.
                    let _ = sender.send(done);
                    let _ = waker.activate();
                }
            }));
        self.failure.guard(spawned.map_err(|cause| Error::io("starting a thread", &cause)));
    }

    fn finish_window(&mut self, Done { work, size, result }: Done<A>) {
        self.finished += 1;
        if !std::mem::take(&mut self.is_restoring) {
            self.history.windows += 1;
            self.history.record(size, work.answer.entries());
            self.results.extend(result);
        }
        self.work = Some(work);
    }
}

impl<A: MaintainedAnswer> Running for Rc<RefCell<Keeper<A>>> {
    fn next_window(&mut self) -> Option<WindowResult> {
        self.borrow_mut().results.pop_front()
    }

    fn save(&mut self, window: u64) -> Option<State> {
        let history = &self.borrow().history;
        (history.windows >= window).then(|| State::new(1).with_piece("history", history.save()))
    }

    fn restore(&mut self, saved: &State) -> Result<Vec<Routed>> {
        saved.version(1)?;
        let mut keeper = self.borrow_mut();
        keeper.history = saved.restored("history")?;
        keeper.is_restoring = true;
        Ok(Vec::new())
    }

    fn collect_finished_windows(&mut self) -> u64 {
        let mut keeper = self.borrow_mut();
        if let Some(done) =
            keeper.returning.as_ref().and_then(|returning| returning.try_recv().ok())
        {
            keeper.finish_window(done);
        }
        keeper.finished
    }

    fn renumber(&mut self, numbers: Vec<Vertex>) {
        self.borrow_mut().numbers = numbers;
    }

    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion> {
        let Keeper { work, history, parts, numbers, .. } = &mut *self.borrow_mut();
        let answer = &mut work.as_mut().expect("the loader waits for the last window").answer;
        let state = AggregateState::new(history, answer.entries(), *parts);
        Ok(Conclusion { state, rounds: None, result: answer.answer(rows, numbers)? })
    }
}
