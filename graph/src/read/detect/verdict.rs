//! What a rule about a text's format is shown, and what it can answer.

use std::path::Path;

use super::Doubt;
use crate::read::{Format, ReadOptions};

/// What a rule makes of a text.
pub(super) enum Verdict {
    Is(Format),
    /// It is read as that, and may be something else.
    Doubtful(Format, Doubt),
    /// It is not read, for this cause.
    Refused(String),
}

impl Verdict {
    pub fn foreign(name: &str, advice: &str) -> Self {
        Self::Refused(format!(
            "{name} is not read; {advice}, or pass --format edges if this is an edge list"
        ))
    }
}

/// The start of a text.
pub(super) struct Start<'a> {
    pub path: &'a Path,
    pub options: &'a ReadOptions,
    /// Its lines, the empty ones and the comments too.
    pub lines: Vec<&'a [u8]>,
    /// Whether those are all that the text has.
    pub is_whole: bool,
    /// The first of them that are neither empty nor comments.
    pub rows: Vec<&'a [u8]>,
    /// In lower case, the first line that is not empty.
    pub first_line: Vec<u8>,
    /// In lower case, the first row that is not one of DIMACS's comments either.
    pub first_statement: Vec<u8>,
}
