//! The clock of `--expire-after`, and the edges in the order in which they will leave.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use bytemuck::{Pod, Zeroable};
use streamcut_graph::{Edge, Result, State, Stored};

use crate::Expiry;

/// A point on the clock: the number of a record, or else microseconds since 1970.
///
/// It is an integer, so that an edge that is exactly as old as the limit leaves, whatever its timestamp.
pub(super) type Tick = i64;

/// An insert that waits for its time to leave. Checkpoints hold arrays of these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Insert {
    pub leaves_at: Tick,
    /// The number of its record.
    pub record: u64,
    pub edge: Edge,
}

pub(super) struct ExpiryQueue {
    expiry: Expiry,
    /// It never goes back.
    now: Tick,
    /// Nearly all inserts leave in the order that they came. Those with an earlier timestamp are `late`.
    in_order: VecDeque<Insert>,
    late: BinaryHeap<Reverse<Insert>>,
}

fn tick_of(second: f64) -> Tick {
    (second * 1e6).round() as Tick
}

/// The time of day, and not a timer, so that edges also age while a job is down.
fn wall_clock() -> Tick {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros() as Tick
}

impl ExpiryQueue {
    pub fn new(expiry: Expiry) -> Self {
        Self { expiry, now: Tick::MIN, in_order: VecDeque::new(), late: BinaryHeap::new() }
    }

    /// Moves the clock on for the `record` of this number, which has this `timestamp`.
    #[inline]
    pub fn note_record(&mut self, record: u64, timestamp: f64) {
        match self.expiry {
            Expiry::Records(_) => self.now = record as Tick,
            Expiry::EventTime(_) => self.now = self.now.max(tick_of(timestamp)),
            Expiry::WallClock(_) => {}
        }
    }

    /// Moves the clock on, if it is the wall's.
    pub fn look_at_wall_clock(&mut self) {
        if let Expiry::WallClock(_) = self.expiry {
            self.now = self.now.max(wall_clock());
        }
    }

    /// Moves the clock to the last moment of a window that ends at `second`, if it goes by timestamps.
    pub fn move_to_just_before(&mut self, second: f64) {
        if let Expiry::EventTime(_) = self.expiry {
            self.now = self.now.max(tick_of(second).saturating_sub(1));
        }
    }

    /// If the clock is the wall's, the time until the next insert is due.
    pub fn wait_by_wall_clock(&self) -> Option<Duration> {
        let Expiry::WallClock(_) = self.expiry else { return None };
        let wait = self.in_order.front()?.leaves_at - wall_clock();
        Some(Duration::from_micros(wait.max(0) as u64))
    }

    /// When the edge of the latest record, which has this `timestamp`, is to leave; `None` if that time has come.
    #[inline]
    pub fn deadline(&self, timestamp: f64) -> Option<Tick> {
        let (start, stay) = match self.expiry {
            Expiry::Records(records) => (self.now, records.get()),
            Expiry::EventTime(stay) => (tick_of(timestamp), stay.as_micros() as u64),
            Expiry::WallClock(stay) => (self.now, stay.as_micros() as u64),
        };
        Some(start.saturating_add_unsigned(stay)).filter(|&deadline| deadline > self.now)
    }

    #[inline]
    pub fn push(&mut self, insert: Insert) {
        if self.in_order.back().is_none_or(|last| last.leaves_at <= insert.leaves_at) {
            self.in_order.push_back(insert);
        } else {
            self.late.push(Reverse(insert));
        }
    }

    /// Takes out the first insert whose time has come.
    #[inline]
    pub fn pop_due(&mut self) -> Option<Insert> {
        let now = self.now;
        let first_in_order = self.in_order.front();
        match self.late.peek() {
            Some(Reverse(late))
                if late.leaves_at <= now && first_in_order.is_none_or(|first| late < first) =>
            {
                self.late.pop().map(|Reverse(late)| late)
            }
            _ => self.in_order.pop_front_if(|first| first.leaves_at <= now),
        }
    }

    /// The edges that are next to leave, but for the late ones.
    pub fn upcoming(&self) -> impl Iterator<Item = Edge> + Clone {
        self.in_order.iter().map(|insert| insert.edge)
    }

    pub fn len(&self) -> usize {
        self.in_order.len() + self.late.len()
    }

    pub fn retain(&mut self, keep: impl Fn(&Insert) -> bool) {
        self.in_order.retain(&keep);
        self.late.retain(|Reverse(insert)| keep(insert));
    }
}

impl Stored for ExpiryQueue {
    fn save(&self) -> State {
        State::new(1)
            .with("now", self.now)
            .with_each("in order", self.in_order.iter().copied())
            .with_each("late", self.late.iter().map(|&Reverse(insert)| insert))
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.now = saved.get("now")?;
        self.in_order = saved.array("in order")?.into();
        self.late = saved.array("late")?.into_iter().map(Reverse).collect();
        Ok(())
    }
}
