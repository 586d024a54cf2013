//! What the rules for shapes ask of a text's first rows, and the verdicts that they share.

use std::collections::BTreeSet;

use crate::WarningKind;
use crate::ids::digits;
use crate::read::Format;
use crate::read::detect::dialect::{cut_rows, syntax_of};
use crate::read::detect::doubt::Doubt;
use crate::read::detect::table::SAMPLE_ROWS;
use crate::read::detect::verdict::{Start, Verdict};
use crate::read::text::lines;
use crate::read::text::words::Words;

impl Start<'_> {
    /// The cells of each row, if the user has not already said that the text is a table of edges.
    pub(super) fn cells(&self) -> Option<Vec<Vec<String>>> {
        let syntax = syntax_of(&self.rows, Format::Edges, self.options);
        let mut rows = cut_rows(&self.rows, syntax, false);
        for row in &mut rows {
            // A spreadsheet pads short rows.
            while row.pop_if(|cell| cell.is_empty()).is_some() {}
        }
        (!self.options.describes_a_table() && !rows.is_empty()).then_some(rows)
    }

    pub(super) fn has_all_rows(&self) -> bool {
        self.is_whole && self.rows.len() < SAMPLE_ROWS
    }

    /// Whether the first rows are integers, in more different numbers than optional columns would explain.
    pub(super) fn is_ragged(&self) -> bool {
        let length =
            |row: &&[u8]| Words(row).map(|word| digits(word).map(|_| 1)).sum::<Option<usize>>();
        let lengths =
            self.rows.iter().take(lines::SAMPLE_ROWS).map(length).collect::<Option<BTreeSet<_>>>();
        lengths.is_some_and(|lengths| lengths.len() > 3)
    }
}

/// The text is read as an edge list, though it may be in the `format` that is `what`.
pub(super) fn may_be(what: &str, format: &str) -> Verdict {
    let cause = format!(
        "it is read as an edge list, though it may be {what}; pass --format {format} or --format edges"
    );
    doubtful(Format::Edges, &cause)
}

/// The text is read in `format`, with a doubt for this `cause`.
pub(super) fn doubtful(format: Format, cause: &str) -> Verdict {
    Verdict::Doubtful(format, Doubt::new(WarningKind::Format, cause))
}
