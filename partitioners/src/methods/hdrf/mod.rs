//! HDRF, High-Degree Replicated First (Petroni et al., 2015).
//!
//! An edge (u, v) goes to the open part p with the highest
//!
//! ```text
//! [p ∈ A(u)]·(1 + δ(v)/(δ(u)+δ(v))) + [p ∈ A(v)]·(1 + δ(u)/(δ(u)+δ(v)))
//!     + λ·(Lmax − L(p))/(1 + Lmax − Lmin)
//! ```
//!
//! where δ counts the edges seen so far, this one included. Ties go to the lighter part and then
//! the lower one, where the paper draws lots. It takes one pass, and 4 bytes a vertex.
//!
//! Among parts that hold the same ends the lightest scores best, so at most four parts are scored,
//! whatever k is. Most edges need only the first: a common part that no other could beat.

mod lanes;

use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::{Parameter, Settings};
use streamcut_graph::{Edge, Part, Result, State, Stored};

use super::common::with_ahead;
use crate::method::Recipe;
use crate::state::Degrees;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const LAMBDA: Parameter = Parameter::new("lambda", "1.1", "the weight of balance");

pub(super) const METHOD: Method = Method {
    name: "hdrf",
    kind: Kind::Streaming,
    about: "copies the end of higher degree first",
    parameters: &[LAMBDA],
    recipe: |settings| {
        let rule = Rule::from_settings(settings)?;
        Recipe::new(InputNeeds::EdgesIfKnowable, move |_| Ok(Hdrf::new(rule)))
            .map(Recipe::serving_deletions)
    },
};

pub(super) struct Hdrf {
    pub rule: Rule,
    pub degrees: Degrees,
}

impl Hdrf {
    pub fn new(rule: Rule) -> Self {
        Self { rule, degrees: Degrees::default() }
    }
}

impl Partitioner for Hdrf {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.degrees.grow(ledger.vertices());
        let mut edges = edges;
        while let count @ 1.. = lanes::place_run(&self.rule, edges, &mut self.degrees, ledger) {
            edges = &edges[count..];
        }
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            self.degrees.prefetch(ahead);
            self.rule.place(edge, self.degrees.add(edge), ledger);
        }
        Ok(())
    }

    fn degrees(&mut self) -> Option<&mut Degrees> {
        Some(&mut self.degrees)
    }

    fn prefetch(&self, edge: Edge) {
        self.degrees.prefetch(edge);
    }

    fn forget(&mut self, edge: Edge) {
        self.degrees.remove(edge);
        self.rule.loads_fell();
    }

    fn save(&self) -> Option<State> {
        Some(
            State::new(1)
                .with_piece("degrees", self.degrees.save())
                .with_piece("rule", self.rule.save()),
        )
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.rule.restore(saved.piece("rule")?)?;
        self.degrees.restore(saved.piece("degrees")?)
    }
}

/// HDRF's choice, for any source of degrees.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    lambda: f64,
    /// A common part with a load below this is sure to win.
    safe_load: u64,
    /// λ − 1, rounded up to a multiple of one over [`SHARE_UNIT`].
    alike_share: u64,
}

const SHARE_UNIT: u64 = 1 << 10;

impl Default for Rule {
    fn default() -> Self {
        Self::new(LAMBDA.default.parse().expect("the default is a number"))
    }
}

impl Rule {
    pub fn from_settings(settings: &Settings) -> Result<Self> {
        Ok(Self::new(settings.number(LAMBDA.name, 0.0..=1e6)?))
    }

    fn new(lambda: f64) -> Self {
        let alike_share = ((lambda - 1.0).clamp(0.0, 1.0) * SHARE_UNIT as f64).ceil() as u64;
        Self { lambda, safe_load: 0, alike_share }
    }

    /// The best part for `edge`, in a ledger whose loads may also have fallen.
    pub fn choose(&mut self, edge: Edge, degrees: [u32; 2], ledger: &mut Ledger) -> Part {
        self.choose_given(ledger.lightest_common(edge), edge, degrees, ledger)
    }

    /// Gives up the short cut of [`place`](Self::place), which rests on loads that only rise.
    pub fn loads_fell(&mut self) {
        self.safe_load = 0;
    }

    /// Places `edge`, whose ends have these `degrees`.
    #[inline(always)]
    pub fn place(&mut self, edge: Edge, degrees: [u32; 2], ledger: &mut Ledger) {
        match ledger.lightest_common(edge) {
            Some(part) if (ledger.load(part) < self.safe_load) | self.are_alike(degrees) => {
                ledger.place_in_common(edge, part)
            }
            common => {
                let part = self.choose_given(common, edge, degrees, ledger);
                ledger.place(edge, part);
            }
        }
    }

    /// On replicas a common part leads every other by more than 1, which the balance term makes up only from
    /// this load on. The bound never falls while loads only rise.
    #[inline(always)]
    fn safe_load(&self, lightest: u64, heaviest: u64) -> u64 {
        let spread = (1 + heaviest - lightest) as f64;
        (lightest + 1).saturating_add((spread / self.lambda.max(1.0)) as u64)
    }

    /// Whether a common part wins whatever its load. It leads every other by at least the lesser of the two
    /// rewards, and the balance term is below λ.
    #[inline(always)]
    fn are_alike(&self, degrees: [u32; 2]) -> bool {
        let [src, dst] = degrees.map(u64::from);
        src.min(dst) * SHARE_UNIT > self.alike_share * (src + dst)
    }

    #[inline(never)]
    fn choose_given(
        &mut self,
        common: Option<Part>,
        edge: Edge,
        degrees: [u32; 2],
        ledger: &mut Ledger,
    ) -> Part {
        let (lightest, heaviest) = ledger.load_range();
        let spread = (1 + heaviest - lightest) as f64;
        self.safe_load = self.safe_load(lightest, heaviest);
        if let Some(part) = common.filter(|&part| ledger.load(part) < self.safe_load) {
            return part;
        }
        best_scored(common, edge, degrees, ledger, |load| {
            self.lambda * (heaviest - load) as f64 / spread
        })
    }
}

/// The best part by HDRF's rewards plus `balance(load)`, given the lightest `common` part.
#[inline(always)]
pub(super) fn best_scored(
    common: Option<Part>,
    edge: Edge,
    degrees: [u32; 2],
    ledger: &mut Ledger,
    balance: impl Fn(u64) -> f64,
) -> Part {
    let rivals = [common, ledger.lightest_of(edge.src), ledger.lightest_of(edge.dst)];
    let rewards = rewards(degrees);
    let (src, dst) = (ledger.replicas(edge.src), ledger.replicas(edge.dst));
    best(rivals, ledger, |part| {
        let (src, dst) = (f64::from(src.contains(part)), f64::from(dst.contains(part)));
        src * rewards[0] + dst * rewards[1] + balance(ledger.load(part))
    })
}

/// What a part gains for holding each end.
#[inline]
pub(super) fn rewards(degrees: [u32; 2]) -> [f64; 2] {
    let (src, dst) = (f64::from(degrees[0]), f64::from(degrees[1]));
    [1.0 + dst / (src + dst), 1.0 + src / (src + dst)]
}

/// The balance term of the score.
#[inline]
pub(super) fn balance(lambda: f64, part: Part, ledger: &Ledger) -> f64 {
    let (lightest, heaviest) = ledger.load_range();
    lambda * (heaviest - ledger.load(part)) as f64 / (1 + heaviest - lightest) as f64
}

/// The best of `rivals` and the lightest part of all; ties go to the lighter, then the lower.
#[inline(always)]
pub(super) fn best(
    rivals: [Option<Part>; 3],
    ledger: &Ledger,
    score: impl Fn(Part) -> f64,
) -> Part {
    let (lightest, mut best) = (ledger.lightest(), 0);
    for part in [rivals[0], rivals[1], rivals[2], None] {
        let part = part.unwrap_or(lightest);
        // One integer in the order of the score and then the load makes the choice branch-free.
        let bits = score(part).to_bits();
        let ordered = bits ^ ((bits as i64 >> 63) as u64 | 1 << 63);
        best = best.max(
            u128::from(ordered) << 64 | u128::from(!(ledger.load(part) << 16 | u64::from(part.0))),
        );
    }
    Part(!best as u16)
}

impl Stored for Rule {
    fn save(&self) -> State {
        State::new(1).with("safe load", self.safe_load)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.safe_load = saved.get("safe load")?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use streamcut_graph::random::Random;

    use super::super::testing::assert_matches_plain;
    use super::*;

    #[test]
    fn whole_runs_go_where_single_edges_would() {
        for (seed, parts) in (0..).zip([1, 3, 8, 9, 32, 33, 64]) {
            for (lambda, slack) in [(0.0, 200), (1.1, 0), (1.1, 200), (4.0, 1_000_000)] {
                let mut random = Random::new(seed);
                let mut end = || (random.fraction().powi(3) * 2_000.0) as u32;
                let edges: Vec<_> = (0..300 * parts).map(|_| Edge::new(end(), end())).collect();
                let place = |at_once: usize| {
                    let (mut hdrf, mut ledger) = (Hdrf::new(Rule::new(lambda)), Ledger::new(parts));
                    ledger.grow(2_000);
                    ledger.set_cap(300 + slack);
                    for run in edges.chunks(at_once) {
                        hdrf.push(run, &mut ledger).unwrap();
                    }
                    (ledger.take(), ledger.count_members(), ledger.load_range())
                };
                assert_eq!(place(1_000), place(1), "k = {parts}, λ = {lambda}");
            }
        }
    }

    #[test]
    fn matches_scoring_every_part() {
        for lambda in [0.0, 1.0, 1.1, 4.0] {
            assert_matches_plain(&format!("hdrf:lambda={lambda}"), |plain, edges| {
                for &edge in edges {
                    plain.count(edge);
                    let part = plain.hdrf(edge, lambda);
                    plain.place(edge, part);
                }
            });
        }
    }
}
