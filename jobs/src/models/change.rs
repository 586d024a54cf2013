//! Jobs on a stream with deletions, as differential dataflows.
//!
//! A window's inserts and deletes are updates to a collection, all at the window's last time. Each
//! stage hands on only how its own result changed, and worker 0 keeps the answer.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use differential_dataflow::VecCollection;
use serde::{Deserialize, Serialize};
use streamcut_graph::Result;
use streamcut_operators::{History, PerWindow, Routed, StateSize, Time};
use streamcut_partitioners::{Record, Role};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::Operator;

use crate::findings::Findings;
use crate::job::JobSettings;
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

    /// The findings, and the vertices whose value has changed since the last call.
    fn interim(&mut self) -> (Findings, Findings);

    fn answer(&mut self, rows: ResultRows) -> Result<Findings>;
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
    history: History,
    windows: VecDeque<WindowResult>,
    parts: usize,
}

/// Keeps `current` up to date on worker 0.
pub(crate) fn keep<A: MaintainedAnswer>(
    notes: StreamVec<'_, Time, Note<A::Change>>,
    settings: &JobSettings,
    current: A,
) -> Box<dyn Running> {
    let keeping = Maintaining {
        current,
        history: History::default(),
        windows: VecDeque::new(),
        parts: settings.parts,
    };
    let (keeping, reports_windows) = (Rc::new(RefCell::new(keeping)), settings.reports_windows);
    let shared = Rc::clone(&keeping);
    notes.per_window::<()>(Exchange::new(|_| 0), move |_, notes| {
        let Maintaining { current, history, windows, .. } = &mut *shared.borrow_mut();
        let (mut size, mut changes) = (StateSize::default(), Vec::new());
        for note in notes.into_iter().flatten() {
            match note {
                Note::Size(more) => size.add(more),
                Note::Change(change, diff) => changes.push((change, diff)),
            }
        }
        differential_dataflow::consolidation::consolidate(&mut changes);
        current.apply(changes);
        history.windows += 1;
        history.record(size, current.entries());
        if reports_windows {
            let (result, changed) = current.interim();
            windows.push_back(WindowResult {
                entries: current.entries(),
                result,
                changed: Some(changed),
            });
        }
        Vec::new()
    });
    Box::new(keeping)
}

impl<A: MaintainedAnswer> Running for Rc<RefCell<Maintaining<A>>> {
    fn next_window(&mut self) -> Option<WindowResult> {
        self.borrow_mut().windows.pop_front()
    }

    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion> {
        let Maintaining { current, history, parts, .. } = &mut *self.borrow_mut();
        let state = AggregateState::new(history, current.entries(), *parts);
        Ok(Conclusion { state, rounds: None, result: current.answer(rows)? })
    }
}
