//! Whether the lines of `--metis` and `--dgl`, one for each vertex by rising id, line up with the ids.

use streamcut_graph::ids::{Id, Names};
use streamcut_graph::{Result, WarningKind};

use crate::config::Config;

/// Warns if the ids are integers, and a program that takes line i for vertex i would be misled.
pub(crate) fn warn_of_gaps(config: &Config, names: &Names) -> Result<()> {
    let exports = &config.exports;
    // DGL counts its nodes from 0. The users of METIS count from 0 or from 1.
    let (flag, path, latest_start) = match (&exports.dgl, &exports.metis) {
        _ if exports.renumber || config.read.id_range.is_some() => return Ok(()),
        (Some(folder), _) => ("--dgl", folder, 0),
        (None, Some(path)) => ("--metis", path, 1),
        (None, None) => return Ok(()),
    };
    let (mut smallest, mut largest) = (u64::MAX, 0);
    for id in names.iter() {
        let Id::Number(id) = id else { return Ok(()) };
        smallest = smallest.min(id);
        largest = largest.max(id);
    }
    let count = names.len() as u64;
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
