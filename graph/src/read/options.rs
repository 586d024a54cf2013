//! What the user can say about how to read the input.

use serde::{Deserialize, Serialize};

use super::Format;

/// The budget of a process: a constant, so that a result does not depend on the machine.
pub const DEFAULT_MEMORY: u64 = 4_000_000_000;

/// Dropping repeats takes one part in this many of the budget.
pub const REPEATS_SHARE: u64 = 8;

/// Whether the first row of an edge list names the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Header {
    /// Decide from the content.
    #[default]
    Auto,
    /// It does.
    Yes,
    /// It is an edge.
    No,
}

impl std::str::FromStr for Header {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "auto" => Ok(Self::Auto),
            "yes" => Ok(Self::Yes),
            "no" => Ok(Self::No),
            _ => Err("expected auto, yes or no"),
        }
    }
}

/// What a job takes a record's third value to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    /// The value that `text` spells, whether or not it is admitted.
    pub(super) fn parse(self, text: &[u8]) -> Option<f64> {
        match (self, text) {
            (Self::Sign, b"+") => Some(1.0),
            (Self::Sign, b"-") => Some(-1.0),
            (Self::Sign, _) => None,
            _ => super::words::number(text),
        }
    }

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
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReadOptions {
    /// The format, in place of detection.
    pub format: Option<Format>,
    /// Whether an edge list has a header row.
    pub header: Header,
    /// The two id columns of an edge list, each a name or a number from 1.
    pub columns: Option<[String; 2]>,
    /// The characters that start a comment line in an edge list, in place of `#` and `%`.
    pub comments: Option<String>,
    /// The label of the text's encoding, in place of UTF-8.
    pub encoding: Option<String>,
    /// The value to read with each edge.
    pub value: Option<Value>,
    /// The column of that value, by name or number, in place of detection.
    pub value_column: Option<String>,
    /// The column of timestamps to read with each edge, by name or number.
    pub time_column: Option<String>,
    /// Whether the two columns are two sets of vertices.
    pub two_sided: bool,
    /// Pass over bad lines, and count them.
    pub skip_bad_lines: bool,
    /// The budget of the whole process, in bytes, in place of [`DEFAULT_MEMORY`].
    pub memory: Option<u64>,
    /// Wait for the last file to grow, in place of ending with it.
    pub follow: bool,
    /// For a live job, the flag that ends its input.
    #[serde(skip)]
    pub stop: Option<std::sync::Arc<std::sync::atomic::AtomicBool>>,
    /// Where warnings go.
    #[serde(skip)]
    pub warnings: crate::Warnings,
    /// Drop loops and repeats.
    pub simple: bool,
    /// The number of edges, as the user gives it.
    pub edges: Option<u64>,
    /// The number of vertices, as the user gives it.
    pub vertices: Option<u64>,
}

impl ReadOptions {
    /// Whether each record starts with `+` or `-`.
    pub(crate) fn has_signs(&self) -> bool {
        self.value == Some(Value::Sign)
    }

    /// Whether the reader drops loops and repeats. With signs, what is a repeat shows only later.
    pub fn drops_repeats(&self) -> bool {
        self.simple && !self.has_signs()
    }

    /// Whether batches carry an [`Extra`](crate::Extra) for each edge.
    pub(super) fn has_extras(&self) -> bool {
        self.value.is_some() || self.time_column.is_some()
    }

    /// The part of the budget that finding repeats may take.
    pub(super) fn memory_for_repeats(&self) -> u64 {
        self.memory.unwrap_or(DEFAULT_MEMORY) / REPEATS_SHARE
    }
}
