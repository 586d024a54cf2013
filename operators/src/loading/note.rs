//! What the loaders send each other. A round starts on a worker once it has a note from every loader.

use serde::{Deserialize, Serialize};
use streamcut_graph::{Batch, State};
use streamcut_partitioners::{Arrival, Changes};

use super::reader::ReaderReport;

/// What one loader says before a round.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Note {
    pub round: u64,
    pub loader: usize,
    pub last_round: Work,
    /// What its reader brings to this round, if it has a reader.
    pub step: Option<Step>,
    /// Whether a checkpoint could be taken before that step.
    pub is_at_bookmark: bool,
    /// The messages that its reader has yet to read, if its input is a topic.
    pub lag: Option<u64>,
    /// From loader 0, what all must do first.
    pub order: Option<Order>,
}

/// What a loader did in a round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Work {
    /// The edges that it placed.
    pub placed: u64,
    /// The start of the window of event time that they open, if they do.
    pub opens_window: Option<f64>,
    pub changes: Changes,
    /// Whether it was placing what it had held back, and has more.
    pub holds_more: bool,
    /// The most edges that it has held at once.
    pub most_held: u64,
}

/// A reader's [`Feed`](super::Feed), less the edges themselves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Step {
    /// Nothing; the round is for finishing what earlier ones began.
    Idle,
    Edges(Arrival),
    EndOfPass,
    OpenWindow(f64),
    CloseWindow(Option<f64>),
    Resumed,
    /// The input has ended. The first such step has the reader's report.
    Ended(Option<Box<ReaderReport>>),
}

/// What loader 0 decides for all, because it depends on a clock.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Order {
    Checkpoint,
    CloseWindow,
    Flush(Flush),
    /// Some edges have been present for as long as they may.
    Expire,
}

/// Why the loaders are placing all that they hold.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Flush {
    /// An edge has waited as long as it may.
    Delay,
    /// The window closes afterwards.
    Window,
}

/// What goes from one worker's loaders to another's.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Message {
    /// A note, with the edges that it deals to each of the receiver's loaders, if it deals any.
    Note(Box<Note>, Vec<Batch>),
    /// For loader 0, the state of this loader at a checkpoint.
    Saved(usize, State),
}
