//! Vertices that the input names and no kept edge touches.

use serde::{Deserialize, Serialize};

use crate::ids::{Id, IdTable, Names, SharedNames, Side};
use crate::shard::Peers;
use crate::{Error, Result, State, Stored};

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

    /// How many of `ids` are within the range, and whether all on its side are.
    fn survey<'a>(&self, ids: impl Iterator<Item = Id<'a>>) -> (u64, bool) {
        let (mut known, mut is_whole) = (0, true);
        for is_within in ids.filter_map(|id| self.covers(id)) {
            known += u64::from(is_within);
            is_whole &= is_within;
        }
        (known, is_whole)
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
            let is_whole;
            (range.known, is_whole) = range.survey(touched.iter().chain(listed.iter()));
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

    /// Those of one home, where `listed` have no edge and `touched` have, and the number at all homes.
    ///
    /// The readers' `shares` have only ranges, of which each home keeps a copy.
    pub(crate) fn at_home(
        peers: &mut Peers,
        shares: Vec<Self>,
        listed: Names,
        touched: &Names,
    ) -> Result<(Self, u64)> {
        let is_stated = shares.iter().any(|share| share.is_stated);
        let (mut declared, mut ranges) = (Vec::new(), Vec::new());
        for range in shares.into_iter().flat_map(|share| share.ranges) {
            range.join(&mut declared);
        }
        for range in declared {
            let surveys = peers.all_say(&range.survey(touched.iter().chain(listed.iter())))?;
            if range.is_certain || surveys.iter().all(|&(_, is_whole)| is_whole) {
                ranges.push(IdRange {
                    known: surveys.iter().map(|&(known, _)| known).sum(),
                    ..range
                });
            }
        }
        let own = Self { listed, ranges, is_stated };
        let count = own.unseen() + peers.sum(own.listed.len() as u64)?;
        Ok((own, count))
    }

    /// Those of a whole input, from what each of its `homes` has.
    pub fn of_homes(mut homes: Vec<Self>) -> Self {
        let mut whole = homes.pop().unwrap_or_default();
        for id in homes.iter().flat_map(|home| home.listed.iter()) {
            whole.listed.push(id);
        }
        whole
    }

    /// Those of the integers below `count`, of which so many have an edge and are `touched`.
    pub(super) fn in_id_range(count: u64, touched: u64) -> Self {
        let range = IdRange { side: None, ids: 0..count, is_certain: true, known: touched };
        Self { listed: Names::default(), ranges: vec![range], is_stated: true }
    }

    /// Their number.
    pub fn count(&self) -> u64 {
        self.listed.len() as u64 + self.unseen()
    }

    /// The number of those that are known by name.
    pub(crate) fn listed(&self) -> usize {
        self.listed.len()
    }

    /// Takes those that are known by name, and leaves the ranges.
    pub fn take_listed(&mut self) -> Names {
        std::mem::take(&mut self.listed)
    }

    /// The number of those that only a range vouches for.
    fn unseen(&self) -> u64 {
        self.ranges.iter().map(|range| range.ids.end - range.ids.start - range.known).sum()
    }

    /// Whether `id`, which has no edge, is one of them.
    pub fn has(&self, id: Id) -> bool {
        self.listed.iter().any(|listed| listed == id)
            || self.ranges.iter().any(|range| range.covers(id) == Some(true))
    }

    /// Adds them to `names`, which has the vertices with an edge, for an output that lists them.
    pub fn name(&self, names: &SharedNames) -> Result<()> {
        self.check_listable(self.unseen(), names.read().len() as u64)?;
        self.name_some(names, self.unseen() > 0, |_| true);
        Ok(())
    }

    /// Refuses to list so many `unseen` vertices beside so many that are `touched` by an edge.
    pub(crate) fn check_listable(&self, unseen: u64, touched: u64) -> Result<()> {
        if !self.is_stated && unseen > MOST_UNSEEN.max(10 * touched) {
            return Err(Error::failed(format!(
                "a header declares {unseen} vertices with no edge, too many to list"
            )));
        }
        Ok(())
    }

    /// Adds to `names` those that are known by name and, if the ranges have `more`, the `wanted` of those.
    pub(crate) fn name_some(&self, names: &SharedNames, more: bool, wanted: impl Fn(Id) -> bool) {
        names.extend(self.listed.iter());
        if more {
            let (mut table, mut scratch) = (IdTable::new(names.clone()), Vec::new());
            for range in &self.ranges {
                for number in range.ids.clone() {
                    let id = Id::Number(number).on(range.side, &mut scratch);
                    if wanted(id) {
                        table.intern(id);
                    }
                }
            }
            table.publish();
        }
    }
}

impl Stored for Isolated {
    fn save(&self) -> State {
        let ranges: Vec<_> =
            self.ranges.iter().map(|range| (range.to_saved(), range.known)).collect();
        State::new(1)
            .with_piece("ids", self.listed.save())
            .with("id ranges", ranges)
            .with("is stated", self.is_stated)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let ranges: Vec<(SavedRange, u64)> = saved.get("id ranges")?;
        self.ranges = ranges
            .into_iter()
            .map(|(range, known)| IdRange { known, ..IdRange::from_saved(range) })
            .collect();
        self.listed = saved.restored("ids")?;
        self.is_stated = saved.get("is stated")?;
        Ok(())
    }
}
