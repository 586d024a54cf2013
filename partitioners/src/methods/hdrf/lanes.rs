//! HDRF for up to 64 parts, a run of edges at a time, with the loads in vector registers.
//!
//! It makes the same choices as [`Rule::place`]. Each choice needs the loads after the one before, so what
//! counts is how soon the lightest of a set of parts is found and raised.

use streamcut_graph::{Edge, Part, with_best_instructions};

use super::super::common::with_ahead;
use super::{Rule, rewards};
use crate::Ledger;
use crate::state::{Degrees, MaskTable, SHORTEST_RUN};

/// A part in the low bits, and above them by how much its load exceeds the lightest at the start of the run.
type Key = u32;
const PART_BITS: u32 = 6;
const NO_PART: Key = Key::MAX;
/// The most that a load may be above the lightest, and the longest run. Their sum fits in a key.
const RANGE: u64 = 1 << 24;

/// Places as many of the first `edges` as it can, and gives their number.
pub(super) fn place_run(
    rule: &Rule,
    edges: &[Edge],
    degrees: &mut Degrees,
    ledger: &mut Ledger,
) -> usize {
    if edges.len() < SHORTEST_RUN || !ledger.takes_runs() || !ledger.is_open(ledger.lightest()) {
        return 0;
    }
    let (lightest, heaviest) = ledger.load_range();
    // Some part stays open for as long as the lightest would.
    let count = edges.len().min((ledger.cap() - lightest).min(RANGE) as usize);
    if count < SHORTEST_RUN || heaviest - lightest >= RANGE {
        return 0;
    }
    match ledger.parts() {
        ..=8 => Lanes::<8>::place(rule, &edges[..count], degrees, ledger),
        9..=32 => Lanes::<32>::place(rule, &edges[..count], degrees, ledger),
        _ => Lanes::<64>::place(rule, &edges[..count], degrees, ledger),
    }
    count
}

/// The keys of up to `N` parts.
struct Lanes<const N: usize> {
    keys: [Key; N],
    /// The greatest load, as a key has it.
    heaviest: u32,
    /// A part whose key is this or more has no room.
    full: Key,
}

impl<const N: usize> Lanes<N> {
    fn place(rule: &Rule, edges: &[Edge], degrees: &mut Degrees, ledger: &mut Ledger) {
        let (lightest, heaviest) = ledger.load_range();
        let mut lanes = Self {
            keys: [NO_PART; N],
            heaviest: (heaviest - lightest) as u32,
            full: first_key(ledger.cap() - lightest),
        };
        for part in Part::all(ledger.parts()).filter(|&part| ledger.is_open(part)) {
            lanes.keys[part.index()] = first_key(ledger.load(part) - lightest) | Key::from(part.0);
        }
        ledger.place_run(edges, |table, parts| {
            with_best_instructions(
                #[inline(always)]
                || lanes.choose_all(*rule, edges, degrees, table, parts),
            );
        });
    }

    #[inline(always)]
    fn choose_all(
        mut self,
        rule: Rule,
        edges: &[Edge],
        degrees: &mut Degrees,
        mut table: MaskTable,
        parts: &mut [Part],
    ) {
        // A common part whose key is below this is sure to win.
        let mut safe_key = 0;
        for ((edge, ahead), part) in with_ahead(edges).zip(parts) {
            table.prefetch(ahead);
            degrees.prefetch(ahead);
            let (degrees, masks) = (degrees.add(edge), table.of(edge));
            let mut key = self.lightest_of(masks[0] & masks[1]);
            if key >= std::hint::select_unpredictable(rule.are_alike(degrees), self.full, safe_key)
            {
                let lightest = self.lightest_of(!0);
                let safe_load = rule.safe_load(load_of(lightest).into(), self.heaviest.into());
                safe_key = first_key(safe_load).min(self.full);
                if key >= safe_key {
                    key = self.best_scored(rule, [key, lightest], masks, degrees);
                    table.enter(edge, part_of(key));
                }
            }
            *part = part_of(key);
            self.raise(key);
        }
    }

    /// The key of the lightest part among those in `mask`.
    #[inline(always)]
    fn lightest_of(&self, mask: u64) -> Key {
        let halves = [mask as u32, (mask >> 32) as u32];
        let mut lightest = NO_PART;
        for (lane, &key) in self.keys.iter().enumerate() {
            let is_absent = halves[lane / 32] & 1 << (lane % 32) == 0;
            lightest = lightest.min(key | Key::from(is_absent).wrapping_neg());
        }
        lightest
    }

    #[inline(always)]
    fn raise(&mut self, raised: Key) {
        for key in &mut self.keys {
            *key += Key::from(*key == raised) << PART_BITS;
        }
        self.heaviest = self.heaviest.max(load_of(raised) + 1);
    }

    /// The best of the lightest `common` part, the `lightest` of all, and the lightest of each end.
    #[inline(always)]
    fn best_scored(
        &self,
        rule: Rule,
        [common, lightest]: [Key; 2],
        masks: [u64; 2],
        degrees: [u32; 2],
    ) -> Key {
        let (rewards, spread) =
            (rewards(degrees), f64::from(1 + self.heaviest - load_of(lightest)));
        let mut best = (0, !NO_PART);
        for rival in [common, self.lightest_of(masks[0]), self.lightest_of(masks[1]), lightest] {
            let key = if rival >= self.full { lightest } else { rival };
            let holds = |end: usize| f64::from((masks[end] >> part_of(key).0) as u32 & 1);
            let balance = rule.lambda * f64::from(self.heaviest - load_of(key)) / spread;
            let score = holds(0) * rewards[0] + holds(1) * rewards[1] + balance;
            // No score is negative, so they are in the order of their bits.
            let is_better =
                (score.to_bits() > best.0) | (score.to_bits() == best.0) & (!key > best.1);
            best = std::hint::select_unpredictable(is_better, (score.to_bits(), !key), best);
        }
        !best.1
    }
}

/// The lowest key with this `load`, or one that no part reaches.
#[inline(always)]
fn first_key(load: u64) -> Key {
    (load.min(2 * RANGE + 1) as Key) << PART_BITS
}

#[inline(always)]
fn part_of(key: Key) -> Part {
    Part((key % (1 << PART_BITS)) as u16)
}

#[inline(always)]
fn load_of(key: Key) -> u32 {
    key >> PART_BITS
}
