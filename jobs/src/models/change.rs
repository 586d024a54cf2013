//! Jobs on a stream whose edges can leave.
//!
//! As a window closes, each part is sent the edges that it has gained and lost. Those are updates to a
//! collection, all at the window's last time. Each stage hands on only how its own result changed, and
//! worker 0 keeps the answer.
//!
//! The answer depends only on the edges that are present, which the loader has too. So a checkpoint holds
//! none of it: a resumed job is sent those edges again, as a window that it does not report.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use differential_dataflow::VecCollection;
use serde::{Deserialize, Serialize};
use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::{Result, State, Stored, Vertex};
use streamcut_operators::{History, PerWindow, Routed, StateSize, Time};
use streamcut_partitioners::{Record, Role};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Operator;

use crate::changed_values::ChangedValues;
use crate::findings::Findings;
use crate::job::Context;
use crate::measures::AggregateState;
use crate::running::{Conclusion, ResultRows, Running, WindowResult};

/// By how much a record's count changes.
pub(crate) type Diff = i64;

/// What worker 0 is told of a window.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Note<C> {
    /// The size of what some parts handed on. Every window has one, even if nothing changed.
    Size(StateSize),
    Change(C, Diff),
}

/// The answer, as worker 0 keeps it.
pub(crate) trait MaintainedAnswer: 'static {
    type Change: timely::ExchangeData + Clone + Ord;

    /// Takes a window's changes, in order.
    fn apply(&mut self, changes: Vec<(Self::Change, Diff)>);

    /// The vertices that have an edge.
    fn entries(&self) -> usize;

    /// The findings, and the vertices whose value has changed, by rising number.
    ///
    /// It is called after every window, or after none.
    fn interim(&mut self, names: &Names) -> (Findings, ChangedValues);

    /// Writes the `rows`, in which each vertex has its one of the new `numbers`.
    fn answer(&mut self, rows: ResultRows, numbers: &[Vertex]) -> Result<Findings>;
}

/// The inserts and deletes among a window's `messages`.
pub(crate) fn signed(messages: &[Routed]) -> impl Iterator<Item = (Record, Diff)> {
    let records = messages.iter().filter_map(Routed::edges).flat_map(|placed| placed.records());
    records.filter_map(|record| match record.role {
        Role::Insert => Some((record, 1)),
        Role::Delete => Some((record, -1)),
        Role::Copy | Role::Void => None,
    })
}

/// The updates of `collection`, each sent at its own time, where a message may have had several.
pub(crate) fn updates<'scope, D: Clone + 'static>(
    collection: VecCollection<'scope, Time, D, Diff>,
) -> StreamVec<'scope, Time, (D, Diff)> {
    collection.inner.unary::<CapacityContainerBuilder<_>, _, _, _>(Pipeline, "Updates", |_, _| {
        |input, output| {
            input.for_each(|stamp, updates| {
                updates.sort_by_key(|update| update.1);
                for run in updates.chunk_by(|left, right| left.1 == right.1) {
                    let changes = run.iter().map(|(record, _, diff)| (record.clone(), *diff));
                    output.session(&stamp.delayed(&run[0].1, 0)).give_iterator(changes);
                }
            });
        }
    })
}

struct Maintaining<A> {
    current: A,
    names: SharedNames,
    history: History,
    /// The closed windows that have not been asked for, if anybody will ask.
    results: Option<VecDeque<WindowResult>>,
    parts: usize,
    /// The windows of the dataflow that it has finished in this run.
    finished: u64,
    /// Whether the next of those only brings back the edges of a checkpoint.
    is_restoring: bool,
    /// At the end, the number that each vertex has in the rows.
    numbers: Vec<Vertex>,
}

/// Keeps `current` up to date on worker 0.
pub(crate) fn keep<A: MaintainedAnswer>(
    notes: StreamVec<'_, Time, Note<A::Change>>,
    context: Context,
    current: A,
) -> Box<dyn Running> {
    let maintaining = Rc::new(RefCell::new(Maintaining {
        current,
        names: context.names,
        history: History::default(),
        results: context.settings.reports_windows.then(VecDeque::new),
        parts: context.settings.parts,
        finished: 0,
        is_restoring: false,
        numbers: Vec::new(),
    }));
    let shared = Rc::clone(&maintaining);
    notes.per_window::<()>(Exchange::new(|_| 0), move |_, notes| {
        shared.borrow_mut().take_window(notes.into_iter().flatten());
        Vec::new()
    });
    Box::new(maintaining)
}

impl<A: MaintainedAnswer> Maintaining<A> {
    fn take_window(&mut self, notes: impl Iterator<Item = Note<A::Change>>) {
        let (mut size, mut changes) = (StateSize::default(), Vec::new());
        for note in notes {
            match note {
                Note::Size(more) => size.add(more),
                Note::Change(change, diff) => changes.push((change, diff)),
            }
        }
        differential_dataflow::consolidation::consolidate(&mut changes);
        self.current.apply(changes);
        self.finished += 1;
        let is_news = !std::mem::take(&mut self.is_restoring);
        let entries = self.current.entries();
        if is_news {
            self.history.windows += 1;
            self.history.record(size, entries);
        }
        if let Some(results) = &mut self.results {
            let (result, changed) = self.current.interim(&self.names.read());
            if is_news {
                results.push_back(WindowResult { entries, result, changed: Some(changed) });
            }
        }
    }
}

impl<A: MaintainedAnswer> Running for Rc<RefCell<Maintaining<A>>> {
    fn next_window(&mut self) -> Option<WindowResult> {
        self.borrow_mut().results.as_mut()?.pop_front()
    }

    fn save(&mut self, window: u64) -> Option<State> {
        let history = &self.borrow().history;
        (history.windows >= window).then(|| State::new(1).with_piece("history", history.save()))
    }

    fn restore(&mut self, saved: &State) -> Result<Vec<Routed>> {
        saved.version(1)?;
        let mut maintaining = self.borrow_mut();
        maintaining.history = saved.restored("history")?;
        maintaining.is_restoring = true;
        Ok(Vec::new())
    }

    fn finished_windows(&self) -> u64 {
        self.borrow().finished
    }

    fn renumber(&mut self, numbers: Vec<Vertex>) {
        self.borrow_mut().numbers = numbers;
    }

    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion> {
        let Maintaining { current, history, parts, numbers, .. } = &mut *self.borrow_mut();
        let state = AggregateState::new(history, current.entries(), *parts);
        Ok(Conclusion { state, rounds: None, result: current.answer(rows, numbers)? })
    }
}
