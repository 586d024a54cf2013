//! What the user can say about how to read the input.

use serde::{Deserialize, Serialize};

use super::Format;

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
    /// Drop loops and repeats.
    pub simple: bool,
    /// The number of edges, as the user gives it.
    pub edges: Option<u64>,
    /// The number of vertices, as the user gives it.
    pub vertices: Option<u64>,
}

impl ReadOptions {
    /// Whether batches carry an [`Extra`](crate::Extra) for each edge.
    pub(super) fn has_extras(&self) -> bool {
        self.value.is_some()
    }
}
