//! The load of each part, with the lightest part always at hand.

use streamcut_graph::{Part, Result, State, Stored};

use super::packed::{Packed, RANGE};
use super::part_set::bits;

/// A part and its load in one word, ordered by load and then by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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

/// Above any real load. It is added to the load of a closed part.
const UNLIMITED: u64 = 1 << 47;

#[derive(Clone, Debug)]
pub(crate) struct Loads {
    ranks: Vec<Rank>,
    /// The same loads again, for small k.
    packed: Option<Packed>,
    /// Kept up only while there is no `packed`.
    lightest: Rank,
    heaviest: u64,
    cap: u64,
    any_closed: bool,
}

impl Loads {
    /// The rest follows from the ranks and the cap.
    fn of_ranks(ranks: Vec<Rank>, cap: u64) -> Self {
        let heaviest = ranks.iter().map(|rank| rank.load() % UNLIMITED).max().unwrap_or(0);
        let any_closed = ranks.iter().any(|rank| rank.load() >= UNLIMITED);
        let cap = cap.min(UNLIMITED);
        let mut loads = Self { ranks, packed: None, lightest: Rank(0), heaviest, cap, any_closed };
        loads.rebuild();
        loads
    }

    /// Parts with these loads, or closed where there is none.
    pub fn with(loads: impl Iterator<Item = Option<u64>> + Clone, cap: u64) -> Self {
        let closed = UNLIMITED + loads.clone().flatten().min().unwrap_or(0);
        let ranks = loads
            .enumerate()
            .map(|(part, load)| Rank::new(load.unwrap_or(closed), Part::new(part)));
        Self::of_ranks(ranks.collect(), cap)
    }

    pub fn new(parts: usize) -> Self {
        Self::with(std::iter::repeat_n(Some(0), parts), UNLIMITED)
    }

    #[inline(never)]
    fn rebuild(&mut self) {
        self.packed =
            Packed::new(self.ranks.iter().map(|rank| rank.load())).filter(|_| !self.any_closed);
        self.lightest = self.min(Part::all(self.parts()));
    }

    pub fn parts(&self) -> usize {
        self.ranks.len()
    }

    pub fn cap(&self) -> u64 {
        self.cap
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
        self.rank(part).load() % UNLIMITED
    }

    #[inline]
    pub fn lightest(&self) -> Rank {
        if self.packed.is_some() { self.min_of_mask(!0) } else { self.lightest }
    }

    #[inline]
    pub fn heaviest(&self) -> u64 {
        self.heaviest
    }

    #[inline]
    pub fn are_all_open(&self) -> bool {
        self.heaviest < self.cap && !self.any_closed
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

    /// The lightest of the parts whose bits are in `mask`.
    #[inline(always)]
    pub fn min_of_mask(&self, mask: u64) -> Rank {
        match &self.packed {
            Some(packed) => {
                let (load, part) = packed.min(mask);
                Rank::new(load, part)
            }
            None => self.min(bits(mask, 0)),
        }
    }

    /// Adds one to the load of `part`, in amortised constant time.
    #[inline(always)]
    pub fn raise(&mut self, part: Part) {
        let before = self.rank(part);
        self.ranks[part.index()].0 += 1 << 16;
        self.heaviest = self.heaviest.max(before.load() % UNLIMITED + 1);
        match &mut self.packed {
            Some(packed) => packed.raise(part),
            None if before == self.lightest => self.find_lightest(),
            None => {}
        }
        // No load can rise by more than this between two rebuilds.
        if (before.load() + 1).is_multiple_of(RANGE / 2) {
            self.rebuild();
        }
    }

    /// Adds to the load of each part its one of `edges`.
    pub fn raise_by(&mut self, edges: &[u64]) {
        for (rank, edges) in self.ranks.iter_mut().zip(edges) {
            rank.0 += edges << 16;
            self.heaviest = self.heaviest.max(rank.load() % UNLIMITED);
        }
        self.rebuild();
    }

    /// Takes one from the load of `part`, which opens it again.
    pub fn lower(&mut self, part: Part) {
        let (before, load) = (self.rank(part), self.get(part) - 1);
        self.ranks[part.index()] = Rank::new(load, part);
        self.lightest = self.lightest.min(self.rank(part));
        if load + 1 == self.heaviest {
            self.heaviest = Part::all(self.parts()).map(|part| self.get(part)).max().unwrap_or(0);
        }
        if before.load() >= UNLIMITED
            || self.packed.as_mut().is_some_and(|packed| !packed.lower(part))
        {
            self.rebuild();
        }
    }

    /// Makes `part` count as full, whatever its load.
    pub fn close(&mut self, part: Part) {
        self.ranks[part.index()] = Rank::new(self.get(part) + UNLIMITED, part);
        self.any_closed = true;
        self.rebuild();
    }

    /// Parts before the last lightest are heavier, so the scan goes on from there.
    fn find_lightest(&mut self) {
        let later = &self.ranks[self.lightest.part().index()..];
        let tied = later.iter().find(|rank| rank.load() == self.lightest.load());
        self.lightest = *tied.or_else(|| self.ranks.iter().min()).expect("there is a part");
    }
}

impl Stored for Loads {
    fn save(&self) -> State {
        let parts = Part::all(self.parts());
        State::new(1)
            .with_each("loads", parts.clone().map(|part| self.get(part)))
            .with_each("closed parts", parts.filter(|&part| self.rank(part).load() >= UNLIMITED))
            .with("cap", self.cap)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let mut loads: Vec<u64> = saved.array("loads")?;
        for part in saved.array::<Part>("closed parts")? {
            loads[part.index()] += UNLIMITED;
        }
        let ranks = Part::all(loads.len()).zip(loads).map(|(part, load)| Rank::new(load, part));
        *self = Self::of_ranks(ranks.collect(), saved.get("cap")?);
        Ok(())
    }
}
