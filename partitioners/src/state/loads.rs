//! The load of each part, with the lightest part always at hand.

use serde::{Deserialize, Serialize};
use streamcut_graph::Part;

/// A part and its load in one word, ordered by load and then by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Rank(u64);

impl Rank {
    /// Heavier than any part.
    pub const NONE: Self = Self(u64::MAX);

    #[inline]
    fn new(load: u64, part: Part) -> Self {
        Self(load << 16 | u64::from(part.0))
    }

    #[inline]
    pub fn part(self) -> Part {
        Part(self.0 as u16)
    }

    #[inline]
    pub fn load(self) -> u64 {
        self.0 >> 16
    }
}

/// Above any real load.
const UNLIMITED: u64 = 1 << 47;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Loads {
    ranks: Vec<Rank>,
    lightest: Rank,
    heaviest: u64,
    cap: u64,
}

impl Loads {
    pub fn new(parts: usize) -> Self {
        let ranks = Part::all(parts).map(|part| Rank::new(0, part)).collect();
        Self { ranks, lightest: Rank(0), heaviest: 0, cap: UNLIMITED }
    }

    pub fn parts(&self) -> usize {
        self.ranks.len()
    }

    pub fn set_cap(&mut self, cap: u64) {
        self.cap = cap.min(UNLIMITED);
    }

    #[inline]
    pub fn rank(&self, part: Part) -> Rank {
        self.ranks[part.index()]
    }

    #[inline]
    pub fn get(&self, part: Part) -> u64 {
        self.rank(part).load()
    }

    #[inline]
    pub fn lightest(&self) -> Rank {
        self.lightest
    }

    #[inline]
    pub fn heaviest(&self) -> u64 {
        self.heaviest
    }

    /// The part that `rank` names, if it is below the cap.
    #[inline]
    pub fn open(&self, rank: Rank) -> Option<Part> {
        (rank.load() < self.cap).then_some(rank.part())
    }

    /// The lightest of `parts`.
    #[inline]
    pub fn min(&self, parts: impl Iterator<Item = Part>) -> Rank {
        parts.fold(Rank::NONE, |best, part| best.min(self.rank(part)))
    }

    /// Adds one to the load of `part`, in amortised constant time.
    #[inline]
    pub fn raise(&mut self, part: Part) {
        let before = self.rank(part);
        self.ranks[part.index()].0 += 1 << 16;
        self.heaviest = self.heaviest.max(before.load() + 1);
        if before == self.lightest {
            self.find_lightest();
        }
    }

    /// Parts before the last lightest are heavier, so the scan goes on from there.
    fn find_lightest(&mut self) {
        let later = &self.ranks[self.lightest.part().index()..];
        let tied = later.iter().find(|rank| rank.load() == self.lightest.load());
        self.lightest = *tied.or_else(|| self.ranks.iter().min()).expect("there is a part");
    }
}
