//! Vertices that the input names and no kept edge touches.

use crate::ids::{Id, IdTable, Names, SharedNames, Side};
use crate::{Error, Result};

/// Isolated vertices that only a header vouches for are listed up to this many.
const MOST_UNSEEN: u64 = 20_000_000;

/// The isolated vertices. A header's range of ids takes no memory until it is listed.
#[derive(Clone, Debug, Default)]
pub struct Isolated {
    listed: Names,
    ranges: Vec<Range>,
    /// Whether the user vouches for the ranges, and not only a header.
    is_stated: bool,
}

/// Consecutive integer ids, of which so many are `known` by name.
#[derive(Clone, Debug)]
pub(super) struct Range {
    pub side: Option<Side>,
    pub ids: std::ops::Range<u64>,
    /// If not, ids outside the range show that it was only a count.
    pub is_certain: bool,
    pub known: u64,
}

impl Range {
    /// Whether `id` is within the range, if it is on its side.
    fn covers(&self, id: Id) -> Option<bool> {
        let (side, id) = id.sided();
        (side == self.side)
            .then_some(matches!(id, Id::Number(number) if self.ids.contains(&number)))
    }
}

impl Isolated {
    /// `listed` have no edge, and `touched` have.
    pub(super) fn new(listed: Names, mut ranges: Vec<Range>, touched: &Names) -> Self {
        ranges.retain_mut(|range| {
            let verdicts = || touched.iter().chain(listed.iter()).filter_map(|id| range.covers(id));
            let (known, is_whole) = (
                verdicts().filter(|&is_within| is_within).count(),
                verdicts().all(|is_within| is_within),
            );
            range.known = known as u64;
            range.is_certain || is_whole
        });
        Self { listed, ranges, is_stated: false }
    }

    /// Those of the integers below `count`, of which so many have an edge and are `touched`.
    pub fn in_id_range(count: u64, touched: u64) -> Self {
        let range = Range { side: None, ids: 0..count, is_certain: true, known: touched };
        Self { listed: Names::default(), ranges: vec![range], is_stated: true }
    }

    /// Their number.
    pub fn count(&self) -> u64 {
        self.listed.len() as u64
            + self
                .ranges
                .iter()
                .map(|range| range.ids.end - range.ids.start - range.known)
                .sum::<u64>()
    }

    /// Whether `id`, which has no edge, is one of them.
    pub fn has(&self, id: Id) -> bool {
        self.listed.iter().any(|listed| listed == id)
            || self.ranges.iter().any(|range| range.covers(id) == Some(true))
    }

    /// Adds them to `names`, which has the vertices with an edge, for an output that lists them.
    pub fn name(&self, names: &SharedNames) -> Result<()> {
        let unseen = self.count() - self.listed.len() as u64;
        if !self.is_stated && unseen > MOST_UNSEEN.max(10 * names.read().len() as u64) {
            return Err(Error::failed(format!(
                "a header declares {unseen} vertices with no edge, too many to list"
            )));
        }
        names.extend(self.listed.iter());
        if unseen > 0 {
            let (mut table, mut scratch) = (IdTable::new(names.clone()), Vec::new());
            for range in &self.ranges {
                for number in range.ids.clone() {
                    table.intern(Id::Number(number).on(range.side, &mut scratch));
                }
            }
            table.publish();
        }
        Ok(())
    }
}
