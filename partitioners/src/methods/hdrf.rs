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

use streamcut_graph::read::Demand;
use streamcut_graph::spec::Parameter;
use streamcut_graph::{Edge, Part, Result};

use super::with_ahead;
use crate::method::Plan;
use crate::state::Degrees;
use crate::{Kind, Ledger, Method, Partitioner};

pub(super) const LAMBDA: Parameter = Parameter::new("lambda", "1.1", "the weight of balance");

pub(super) const METHOD: Method = Method {
    name: "hdrf",
    kind: Kind::Streaming,
    about: "copies the end of higher degree first",
    parameters: &[LAMBDA],
    plan: |settings| {
        let lambda = settings.number("lambda", 0.0..=1e6)?;
        Plan::new(Demand::EdgesIfKnowable, move |_| Ok(Hdrf { lambda, degrees: Degrees::default() }))
    },
};

struct Hdrf {
    lambda: f64,
    degrees: Degrees,
}

impl Partitioner for Hdrf {
    fn push(&mut self, edges: &[Edge], ledger: &mut Ledger) -> Result<()> {
        self.degrees.grow(ledger.vertices());
        for (edge, ahead) in with_ahead(edges) {
            ledger.prefetch(ahead);
            self.degrees.prefetch(ahead);
            let part = choose(edge, self.degrees.add(edge), self.lambda, ledger);
            ledger.place(edge, part);
        }
        Ok(())
    }
}

/// The part with the best score for `edge`, whose ends have these `degrees`.
#[inline(always)]
pub(super) fn choose(edge: Edge, degrees: [u32; 2], lambda: f64, ledger: &mut Ledger) -> Part {
    let common = ledger.lightest_common(edge);
    let (lightest, heaviest) = ledger.load_range();
    // A common part leads every other by more than 1 on replicas.
    if let Some(part) = common
        && lambda * (ledger.load(part) - lightest) as i64 as f64 <= (heaviest - lightest) as i64 as f64
    {
        return part;
    }
    let rivals = [common, ledger.lightest_of(edge.src), ledger.lightest_of(edge.dst)];
    let rewards = rewards(degrees);
    best(rivals, ledger, |part| {
        let [src, dst] = edge.ends().map(|end| f64::from(ledger.replicas(end).contains(part)));
        src * rewards[0] + dst * rewards[1] + balance(lambda, part, ledger)
    })
}

/// What a part gains for holding each end.
#[inline]
pub(super) fn rewards(degrees: [u32; 2]) -> [f64; 2] {
    let [src, dst] = degrees.map(f64::from);
    [1.0 + dst / (src + dst), 1.0 + src / (src + dst)]
}

/// The balance term of the score.
#[inline]
pub(super) fn balance(lambda: f64, part: Part, ledger: &Ledger) -> f64 {
    let (lightest, heaviest) = ledger.load_range();
    lambda * (heaviest - ledger.load(part)) as f64 / (1 + heaviest - lightest) as f64
}

/// The best of `rivals` and the lightest part of all; ties go to the lighter, then the lower.
#[inline]
pub(super) fn best(
    rivals: impl IntoIterator<Item = Option<Part>>,
    ledger: &Ledger,
    score: impl Fn(Part) -> f64,
) -> Part {
    let mut best = (score(ledger.lightest()), ledger.lightest());
    for part in rivals.into_iter().flatten() {
        let score = score(part);
        let is_lighter = || (ledger.load(part), part) < (ledger.load(best.1), best.1);
        if score > best.0 || (score == best.0 && is_lighter()) {
            best = (score, part);
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_matches_plain;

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
