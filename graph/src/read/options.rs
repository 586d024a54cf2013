//! What the user can say about how to read the input.

use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Format;
use super::text::numbers::Decimal;
use super::text::separator::Separator;
use super::text::times::TimeUnit;
use super::topic::KafkaOptions;
use crate::choice::choice;
use crate::{Budget, Error, Result, Warnings};

/// Whether the first row of an edge list names the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Header {
    /// Decide from the content.
    #[default]
    Auto,
    /// It does.
    Yes,
    /// It is an edge.
    No,
}

impl FromStr for Header {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choice(text, &[("auto", Self::Auto), ("yes", Self::Yes), ("no", Self::No)])
    }
}

/// Whether the same id in the two columns is the same vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sides {
    /// It is, unless the format says otherwise.
    One,
    /// The two columns are two sets of vertices.
    Two,
}

/// What makes two ids the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdSpelling {
    /// Their text.
    Text,
    /// Their value, if they are whole numbers, so that `7`, `007` and `7.0` are one id.
    Numbers,
}

impl FromStr for IdSpelling {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choice(text, &[("text", Self::Text), ("numbers", Self::Numbers)])
    }
}

/// The weight that an edge gets when its repeats are dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RepeatedWeights {
    /// That of its first record.
    First,
    /// The least of them all.
    Min,
    /// The greatest.
    Max,
    /// Their sum.
    Sum,
}

impl FromStr for RepeatedWeights {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choice(
            text,
            &[("first", Self::First), ("min", Self::Min), ("max", Self::Max), ("sum", Self::Sum)],
        )
    }
}

/// What becomes of something that a file has, and that may or may not belong to the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inclusion {
    /// It is left out.
    Drop,
    /// It belongs.
    Keep,
}

impl FromStr for Inclusion {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choice(text, &[("drop", Self::Drop), ("keep", Self::Keep)])
    }
}

/// What a job takes a record's third value to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// The part that another program gave the edge.
    Part,
    /// The edge's weight, which is 1 in a file that has none.
    Weight,
    /// A weight that is not negative.
    Length,
    /// The `+` or `-` that starts the record, as 1 or −1.
    Sign,
}

impl Value {
    pub(super) fn admits(self, value: f64) -> bool {
        match self {
            Self::Part => value.fract() == 0.0 && (0.0..crate::MAX_PARTS as f64).contains(&value),
            Self::Weight => true,
            Self::Length => value >= 0.0,
            Self::Sign => value.abs() == 1.0,
        }
    }

    pub(super) fn expectation(self) -> &'static str {
        match self {
            Self::Part => "expected a part from 0 to 65535",
            Self::Weight => "expected a weight",
            Self::Length => "expected a weight of 0 or more",
            Self::Sign => "expected + or -",
        }
    }

    /// Whether it is a weight, which a file may leave out.
    pub fn is_weight(self) -> bool {
        matches!(self, Self::Weight | Self::Length)
    }
}

/// How to read the input. By default everything is detected and every record is an edge.
///
/// Where a setting is an `Option`, `None` lets the reader assume something and warn if it is in doubt.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// What stands between the columns of a text.
    pub delimiter: Option<Separator>,
    /// Whether an edge list has a header row.
    pub header: Header,
    /// The two id columns of a table, each a name or a number from 1.
    pub columns: Option<[String; 2]>,
    /// The characters that start a comment line in an edge list, in place of `#` and `%`.
    pub comments: Option<String>,
    /// The label of the text's encoding, in place of UTF-8.
    pub encoding: Option<String>,
    /// The value to read with each edge.
    pub value: Option<Value>,
    /// The column of that value, by name or number. An empty name says that there are no weights.
    pub value_column: Option<String>,
    /// The decimal mark of the weights and times.
    pub decimal: Option<Decimal>,
    /// Drop the edges that weigh less than this.
    pub min_weight: Option<f64>,
    /// The column of timestamps to read with each edge, by name or number.
    pub time_column: Option<String>,
    /// What a number in that column counts.
    pub time_unit: Option<TimeUnit>,
    /// Whether the two columns are one set of vertices or two.
    pub sides: Option<Sides>,
    /// What makes two ids the same.
    pub ids: Option<IdSpelling>,
    /// The texts that stand for no vertex. A record with one of them is no edge.
    pub missing_ids: Option<Vec<String>>,
    /// The vertices are the integers below this, whether or not they have an edge.
    pub id_range: Option<u64>,
    /// What becomes of RDF statements that end in a value.
    pub literals: Option<Inclusion>,
    /// What becomes of the vertices that the input names and no edge touches.
    pub isolated: Option<Inclusion>,
    /// Whether the user knows that vertex weights are not used.
    pub ignore_vertex_weights: bool,
    /// Whether the partitioner has a use for them.
    pub keeps_vertex_weights: bool,
    /// Whether the job follows directions. An edge that the format calls undirected is then read as
    /// one each way, and an edge is no repeat of its reverse.
    pub is_directed: bool,
    /// Whether a text may have a single column, whose every row is then read as a loop.
    pub takes_single_column: bool,
    /// Whether each batch should come with its own ids, so that the reader need not keep them all.
    pub forgets_ids: bool,
    /// Whether edges are deleted or expire. What is a repeat, and which vertices have no edge, then shows only later.
    pub edges_can_leave: bool,
    /// Pass over bad lines, and count them.
    pub skip_bad_lines: bool,
    /// The budget of the whole process, in bytes, if the user gives one.
    pub memory: Option<u64>,
    /// Wait for the last file to grow, in place of ending with it.
    pub follow: bool,
    /// How to read topics.
    pub kafka: KafkaOptions,
    /// For a live job, the flag that ends its input.
    pub stop: Option<Arc<AtomicBool>>,
    /// Where warnings go.
    pub warnings: Warnings,
    /// Drop loops and repeats.
    pub simple: bool,
    /// The weight of an edge whose repeats are dropped.
    pub repeats: Option<RepeatedWeights>,
    /// The number of edges, as the user gives it.
    pub edges: Option<u64>,
    /// The number of vertices, as the user gives it.
    pub vertices: Option<u64>,
}

impl ReadOptions {
    /// Refuses settings that cannot go together.
    pub fn check(&self) -> Result<()> {
        let has_other_value = self.value.is_some_and(|value| !value.is_weight());
        let conflict = if self.min_weight.is_some() && has_other_value {
            "--min-weight cannot go with records that have a sign or a part in place of a weight"
        } else if self.value_column.is_some() && !self.reads_weights() {
            "--weight-column needs --min-weight, -p lookahead-vertex, or a job that reads weights (matching, sssp)"
        } else if self.time_unit.is_some() && self.time_column.is_none() {
            "--time-unit needs --time-column"
        } else if self.id_range.is_some() && self.is_two_sided() {
            "--id-range numbers one set of vertices, and cannot go with --two-sided"
        } else if self.combines_weights() && self.stop.is_some() {
            "--repeats must see the whole input to combine weights, and a live one may never end"
        } else {
            return Ok(());
        };
        Err(Error::usage(conflict))
    }

    /// Whether the user has said that the two columns are two sets of vertices.
    pub fn is_two_sided(&self) -> bool {
        self.sides == Some(Sides::Two)
    }

    /// Whether each record starts with `+` or `-`.
    pub(crate) fn has_signs(&self) -> bool {
        self.value == Some(Value::Sign)
    }

    /// The value that the reader needs, for the job or for `--min-weight`.
    pub(super) fn needed_value(&self) -> Option<Value> {
        self.value.or(self.min_weight.map(|_| Value::Weight))
    }

    /// Whether the weights are read, for the job or for `--min-weight`.
    pub fn reads_weights(&self) -> bool {
        self.needed_value().is_some_and(Value::is_weight)
    }

    /// Whether the reader drops loops and repeats.
    pub fn drops_repeats(&self) -> bool {
        self.simple && !self.has_signs() && !self.edges_can_leave
    }

    /// Whether the vertices that the input declares go along with the batches, to their homes.
    pub(super) fn sends_declared_ids(&self) -> bool {
        self.forgets_ids && !self.edges_can_leave
    }

    /// Whether an edge's weight depends on all of its repeats.
    pub(super) fn combines_weights(&self) -> bool {
        self.value.is_some_and(Value::is_weight)
            && self.repeats.is_some_and(|repeats| repeats != RepeatedWeights::First)
    }

    /// Whether some records may not become edges, so that counting the records does not count those.
    pub fn may_drop_records(&self) -> bool {
        self.simple
            || self.skip_bad_lines
            || self.min_weight.is_some()
            || self.missing_ids.iter().flatten().any(|text| !text.is_empty())
    }

    /// Whether the user has said something that only a table of edges has.
    pub(super) fn describes_a_table(&self) -> bool {
        self.columns.is_some()
            || self.header != Header::Auto
            || self.time_column.is_some()
            || self.has_signs()
            || self.takes_single_column
    }

    /// Whether batches carry an [`Extra`](crate::Extra) for each edge.
    pub fn has_extras(&self) -> bool {
        self.value.is_some() || self.time_column.is_some()
    }

    /// Whether nothing is read of a record but its two ends.
    pub fn needs_only_ends(&self) -> bool {
        self.needed_value().is_none() && self.time_column.is_none()
    }

    /// The part of the budget that finding repeats may take.
    pub(super) fn memory_for_repeats(&self) -> u64 {
        Budget::new(self.memory).share()
    }
}
