//! The frame of a job whose answer rests on edges of several parts at once.
//!
//! No part could drop an edge, so all go straight to worker 0, window by window, and into a
//! [`Consumer`]. The answer does not depend on the placement, and nor does what is sent.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use streamcut_graph::{Edge, Part, Result, State, Stored};
use streamcut_operators::{History, Routed, StateSize, Time, is_closed, window_of};
use streamcut_partitioners::{Placed, Role};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;

use crate::findings::Findings;
use crate::job::Context;
use crate::measures::AggregateState;
use crate::running::{Conclusion, ResultRows, Running, WindowResult};

/// What takes the edges. Its stored state includes those of the open window.
pub(crate) trait Consumer: Stored + 'static {
    /// Whether it needs the weights, which doubles what is sent.
    const IS_WEIGHTED: bool;

    /// Takes an edge of the open window that is no loop. They come in no set order.
    fn add(&mut self, edge: Edge, weight: f64) -> Result<()>;

    /// Tells it that it has the whole of a window.
    fn close_window(&mut self) -> Result<()>;

    /// What can be said at once of the closed windows.
    fn interim(&mut self) -> Findings;

    /// Writes the `rows`, if they are wanted, and gives the `result` of the report.
    fn answer(&mut self, rows: ResultRows) -> Result<Findings>;
}

struct Gathering<C> {
    consumer: C,
    /// The window of the latest edges.
    window: u64,
    /// The records that each part has sent in it, and the parts that have sent any.
    records: Vec<u64>,
    senders: Vec<Part>,
    /// Whether each vertex has had an edge that is no loop, and the number that have.
    is_seen: Vec<bool>,
    vertices: usize,
    history: History,
    /// The closed windows that have not been asked for, if anybody will ask.
    results: Option<VecDeque<WindowResult>>,
    /// Whether a checkpoint's mark has come, and has not been answered.
    is_marked: bool,
}

/// The dataflow that gives `consumer` the `edges`, which are all routed to worker 0.
pub(crate) fn gather<C: Consumer>(
    edges: Stream<'_, Time, Routed>,
    context: &Context,
    consumer: C,
) -> Box<dyn Running> {
    let gathering = Rc::new(RefCell::new(Gathering {
        consumer,
        window: 0,
        records: vec![0; context.settings.parts],
        senders: Vec::new(),
        is_seen: Vec::new(),
        vertices: 0,
        history: History::default(),
        results: context.settings.reports_windows.then(VecDeque::new),
        is_marked: false,
    }));
    let (shared, failure) = (Rc::clone(&gathering), context.failure.clone());
    edges.sink(Pipeline, "Gather", move |(input, frontier)| {
        let mut gathering = shared.borrow_mut();
        input.for_each(|stamp, message| {
            let Some(&time) = stamp.least() else { return };
            failure.guard(gathering.take(window_of(time), message));
        });
        if is_closed(gathering.window, frontier) {
            failure.guard(gathering.close_window());
        }
    });
    Box::new(gathering)
}

impl<C: Consumer> Gathering<C> {
    /// Messages come in the order of their times, so one of a later `window` closes the open one.
    fn take(&mut self, window: u64, message: &Routed) -> Result<()> {
        if window > self.window {
            self.close_window()?;
            self.window = window;
        }
        match message {
            Routed::Edges(placed) => return self.add(placed),
            Routed::Mark => self.is_marked = true,
            Routed::Restore(..) | Routed::Ids(_) => {}
        }
        Ok(())
    }

    fn add(&mut self, placed: &Placed) -> Result<()> {
        for record in placed.records() {
            if self.records[record.part.index()] == 0 {
                self.senders.push(record.part);
            }
            self.records[record.part.index()] += 1;
            if record.role == Role::Copy || record.edge.is_loop() {
                continue;
            }
            for end in record.edge.ends() {
                if end.index() >= self.is_seen.len() {
                    self.is_seen.resize(end.index() + 1, false);
                }
                let was_seen = std::mem::replace(&mut self.is_seen[end.index()], true);
                self.vertices += usize::from(!was_seen);
            }
            self.consumer.add(record.edge, record.weight)?;
        }
        Ok(())
    }

    fn close_window(&mut self) -> Result<()> {
        if self.senders.is_empty() {
            return Ok(());
        }
        let record_bytes = size_of::<Edge>() + if C::IS_WEIGHTED { size_of::<f64>() } else { 0 };
        let mut size = StateSize::default();
        for part in self.senders.drain(..) {
            let records = std::mem::take(&mut self.records[part.index()]) as usize;
            size.add(StateSize::of(records, records * record_bytes));
        }
        self.history.windows += 1;
        self.history.record(size, self.vertices);
        self.consumer.close_window()?;
        if let Some(results) = &mut self.results {
            let result = self.consumer.interim();
            results.push_back(WindowResult { entries: self.vertices, result, changed: None });
        }
        Ok(())
    }
}

impl<C: Consumer> Running for Rc<RefCell<Gathering<C>>> {
    fn next_window(&mut self) -> Option<WindowResult> {
        self.borrow_mut().results.as_mut()?.pop_front()
    }

    fn save(&mut self, _window: u64) -> Option<State> {
        let mut gathering = self.borrow_mut();
        if !std::mem::take(&mut gathering.is_marked) {
            return None;
        }
        let seen = (0u32..).zip(&gathering.is_seen).filter(|(_, is_seen)| **is_seen);
        Some(
            State::new(1)
                .with("window", gathering.window)
                .with_array("records of parts", &gathering.records)
                .with_each("vertices", seen.map(|(vertex, _)| vertex))
                .with_piece("history", gathering.history.save())
                .with_piece("consumer", gathering.consumer.save()),
        )
    }

    fn restore(&mut self, saved: &State) -> Result<Vec<Routed>> {
        saved.version(1)?;
        let gathering = &mut *self.borrow_mut();
        gathering.window = saved.get("window")?;
        gathering.records = saved.array("records of parts")?;
        let has_sent = |part: &Part| gathering.records[part.index()] > 0;
        gathering.senders = Part::all(gathering.records.len()).filter(has_sent).collect();
        let vertices: Vec<u32> = saved.array("vertices")?;
        gathering.vertices = vertices.len();
        gathering.is_seen = vec![false; vertices.iter().max().map_or(0, |&last| last as usize + 1)];
        for vertex in vertices {
            gathering.is_seen[vertex as usize] = true;
        }
        gathering.history.restore(saved.piece("history")?)?;
        gathering.consumer.restore(saved.piece("consumer")?)?;
        Ok(Vec::new())
    }

    fn conclude(&mut self, rows: ResultRows) -> Result<Conclusion> {
        let gathering = &mut *self.borrow_mut();
        let state =
            AggregateState::new(&gathering.history, gathering.vertices, gathering.records.len());
        Ok(Conclusion { state, rounds: None, result: gathering.consumer.answer(rows)? })
    }
}
