//! Vertices that the input names and no kept edge touches.

use serde::{Deserialize, Serialize};

use crate::ids::{Id, IdTable, Names, SharedNames, Side};
use crate::{Error, Result};

/// Isolated vertices that only a header vouches for are listed up to this many.
const MOST_UNSEEN: u64 = 20_000_000;

/// The isolated vertices. A header's range of ids takes no memory until it is listed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Isolated {
    listed: Names,
    ranges: Vec<IdRange>,
    /// Whether the user vouches for the ranges, and not only a header.
    is_stated: bool,
}

/// Consecutive integer ids, of which so many are `known` by name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct IdRange {
    pub side: Option<Side>,
    pub ids: std::ops::Range<u64>,
    /// If not, ids outside the range show that it was only a count.
    pub is_certain: bool,
    pub known: u64,
}

/// An [`IdRange`] in a checkpoint: 0, 1 or 2 for no side, the left or the right, the first id, the
/// id after the last, and whether the range is certain.
type SavedRange = (u8, u64, u64, bool);

impl IdRange {
    pub fn to_saved(&self) -> SavedRange {
        let side = match self.side {
            None => 0,
            Some(Side::Left) => 1,
            Some(Side::Right) => 2,
        };
        (side, self.ids.start, self.ids.end, self.is_certain)
    }

    pub fn from_saved((side, start, end, is_certain): SavedRange) -> Self {
        let side = match side {
            0 => None,
            1 => Some(Side::Left),
            _ => Some(Side::Right),
        };
        Self { side, ids: start..end, is_certain, known: 0 }
    }

    /// Adds this range to `ranges`, which has at most one for each side.
    pub fn join(self, ranges: &mut Vec<Self>) {
        match ranges.iter_mut().find(|range| range.side == self.side) {
            Some(range) => range.ids.end = range.ids.end.max(self.ids.end),
            None => ranges.push(self),
        }
    }

    /// Whether `id` is within the range, if it is on its side.
    fn covers(&self, id: Id) -> Option<bool> {
        let (side, id) = id.sided();
        (side == self.side)
            .then_some(matches!(id, Id::Number(number) if self.ids.contains(&number)))
    }
}

impl Isolated {
    /// `listed` have no edge, and `touched` have.
    pub(super) fn new(listed: Names, mut ranges: Vec<IdRange>, touched: &Names) -> Self {
        ranges.retain_mut(|range| {
            let mut is_whole = true;
            range.known = 0;
            for id in touched.iter().chain(listed.iter()) {
                match range.covers(id) {
                    Some(true) => range.known += 1,
                    Some(false) => is_whole = false,
                    None => {}
                }
            }
            range.is_certain || is_whole
        });
        Self { listed, ranges, is_stated: false }
    }

    /// Those of a whole input, from those of its `shares`, where the edges of any share touch `names`.
    pub(super) fn of_shares(shares: Vec<Self>, names: &SharedNames) -> Self {
        let is_stated = shares.iter().any(|share| share.is_stated);
        let (mut ranges, mut listed) = (Vec::new(), IdTable::default());
        if shares.iter().any(|share| !share.listed.is_empty()) {
            let touched = IdTable::new(names.clone());
            for id in shares.iter().flat_map(|share| share.listed.iter()) {
                if touched.get(id).is_none() {
                    listed.intern(id);
                }
            }
            listed.publish();
        }
        for range in shares.into_iter().flat_map(|share| share.ranges) {
            range.join(&mut ranges);
        }
        let listed = listed.names().read().clone();
        Self { is_stated, ..Self::new(listed, ranges, &names.read()) }
    }

    /// Those of the integers below `count`, of which so many have an edge and are `touched`.
    pub(super) fn in_id_range(count: u64, touched: u64) -> Self {
        let range = IdRange { side: None, ids: 0..count, is_certain: true, known: touched };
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
