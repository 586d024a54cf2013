//! Whether the lines of `--metis` and `--dgl`, one for each vertex by rising id, line up with the ids.

use serde::{Deserialize, Serialize};
use streamcut_graph::ids::{Id, Names};
use streamcut_graph::{Result, WarningKind};

use crate::config::Config;

/// How some ids lie, if they are all plain integers.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct IdSpan {
    smallest: u64,
    largest: u64,
    count: u64,
}

impl IdSpan {
    const EMPTY: Self = Self { smallest: u64::MAX, largest: 0, count: 0 };

    pub fn of(names: &Names) -> Option<Self> {
        names.iter().try_fold(Self::EMPTY, |span, id| match id {
            Id::Number(id) => Some(span.and(Self { smallest: id, largest: id, count: 1 })),
            Id::Text(_) => None,
        })
    }

    fn and(self, other: Self) -> Self {
        Self {
            smallest: self.smallest.min(other.smallest),
            largest: self.largest.max(other.largest),
            count: self.count + other.count,
        }
    }
}

/// Warns if the ids are integers, and a program that takes line i for vertex i would be misled. It is
/// given the `spans` that together cover all ids.
pub(crate) fn warn_of_gaps(
    config: &Config,
    spans: impl FnOnce() -> Vec<Option<IdSpan>>,
) -> Result<()> {
    let exports = &config.exports;
    // DGL counts its nodes from 0. The users of METIS count from 0 or from 1.
    let (flag, path, latest_start) = match (&exports.dgl, &exports.metis) {
        _ if exports.renumber || config.read.id_range.is_some() => return Ok(()),
        (Some(folder), _) => ("--dgl", folder, 0),
        (None, Some(path)) => ("--metis", path, 1),
        (None, None) => return Ok(()),
    };
    let whole = spans().into_iter().try_fold(IdSpan::EMPTY, |whole, span| Some(whole.and(span?)));
    let Some(IdSpan { smallest, largest, count }) = whole else { return Ok(()) };
    if count == 0 || (smallest <= latest_start && largest - smallest + 1 == count) {
        return Ok(());
    }
    let message = format!(
        "{flag} {}: the ids have gaps ({count} of them from {smallest} to {largest}), which are closed up, \
         so line i is not vertex i; pass --id-range {} or the true number of vertices, or --renumber \
         if you use the id map",
        path.display(),
        u128::from(largest) + 1
    );
    config.read.warnings.warn(WarningKind::IdGaps, message)
}
