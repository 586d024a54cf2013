//! What a rule gives where it cannot be sure.

use crate::WarningKind;

/// A reading that was taken where another is plausible too.
#[derive(Clone, Debug)]
pub(in crate::read) struct Doubt {
    pub kind: WarningKind,
    /// What was assumed, and the flag that settles it.
    pub cause: String,
    pub condition: Condition,
}

/// What must turn out to be so, in the whole input, before a doubt becomes a warning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) enum Condition {
    Always,
    /// The ids of the file's first row have no other edge.
    FirstEdgeStandsAlone,
    /// Some id is in both columns.
    ColumnsShareAnId,
    /// The file has exactly so many rows.
    RowsNumber(u64),
}

impl Doubt {
    pub fn new(kind: WarningKind, cause: impl Into<String>) -> Self {
        Self { kind, cause: cause.into(), condition: Condition::Always }
    }

    pub(super) fn only_if(self, condition: Condition) -> Self {
        Self { condition, ..self }
    }
}
