//! Makes the caps hold, by moving and swapping the vertices that are most loosely tied to their parts.
//!
//! It mends one constraint after another, and never undoes an earlier one. If each vertex counts as 1 and is
//! in at most one class, that cannot fail. A part that has too many of a class gives one to a part that has
//! too few. A part that then has too many vertices has more of some class than the lightest part, so that
//! part has room for one of those. With weights or degrees there may be no way to keep every cap. It then
//! goes on until no move and no swap that it tries would bring an overfull part down.

use std::collections::BTreeSet;

use streamcut_graph::Part;
use streamcut_graph::random::mix;

use super::caps::{Caps, Loads};
use super::moves::Standing;
use super::weights::Weights;

/// A vertex is offered to so many of the lightest parts.
const TARGETS: usize = 32;
/// In a swap, a vertex is tried with so many partners.
const PARTNERS: usize = 64;
/// Swaps are slow, so an overfull part has only so many turns at them.
const TURNS_AT_SWAPS: usize = 64;

/// The vertices that may move. The loads may have others too, which stay where they are.
pub(super) struct Repair<'a> {
    pub caps: &'a Caps,
    pub loads: &'a mut Loads,
    pub weights: &'a Weights,
    pub parts: &'a mut [Part],
    pub standings: &'a [Standing],
}

/// How much a move may ask of the part that it goes to, from the least to the most.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    /// It keeps all its caps.
    Fits,
    /// It may go beyond the caps of later constraints.
    OverfillsLater,
    /// It may go beyond this cap too, if it stays lighter than the other part was.
    Evens,
}

/// The mending of one constraint.
struct Stage<'a, 'b> {
    repair: &'b mut Repair<'a>,
    constraint: usize,
    by_load: BTreeSet<(i64, Part)>,
    /// The vertices of each part that are or were there.
    members: Vec<Vec<u32>>,
}

impl Repair<'_> {
    /// Says whether any part was beyond a cap.
    pub fn run(mut self) -> bool {
        let mut was_beyond = false;
        for constraint in 0..self.caps.constraints() {
            let by_load =
                Part::all(self.caps.parts).map(|part| (self.loads.get(part, constraint), part));
            if by_load.clone().all(|(load, _)| load <= self.caps.most[constraint]) {
                continue;
            }
            was_beyond = true;
            let mut members = vec![Vec::new(); self.caps.parts];
            for (node, part) in (0u32..).zip(&*self.parts) {
                members[part.index()].push(node);
            }
            Stage { by_load: by_load.collect(), repair: &mut self, constraint, members }.run();
        }
        was_beyond
    }
}

impl Stage<'_, '_> {
    fn run(mut self) {
        for demand in [Demand::Fits, Demand::OverfillsLater] {
            while self.relieve_all(|stage, part| stage.move_out(part, demand)) {}
        }
        for demand in [Demand::OverfillsLater, Demand::Evens] {
            for _ in 0..TURNS_AT_SWAPS {
                if !self.relieve_all(|stage, part| {
                    stage.move_out(part, demand) | stage.swap_out(part, demand)
                }) {
                    break;
                }
            }
        }
    }

    /// Lets `relieve` try each overfull part, the heaviest first. Says whether it changed any.
    fn relieve_all(&mut self, mut relieve: impl FnMut(&mut Self, Part) -> bool) -> bool {
        let overfull = self
            .by_load
            .iter()
            .rev()
            .map(|&(_, part)| part)
            .take_while(|&part| self.excess(part) > 0);
        let mut has_changed = false;
        for part in overfull.collect::<Vec<_>>() {
            has_changed |= relieve(self, part);
        }
        has_changed
    }

    fn load(&self, part: Part) -> i64 {
        self.repair.loads.get(part, self.constraint)
    }

    fn excess(&self, part: Part) -> i64 {
        self.load(part) - self.repair.caps.most[self.constraint]
    }

    fn amount(&self, node: usize) -> i64 {
        self.repair.weights.amount(node, self.constraint)
    }

    /// The vertices that are in `part` now.
    fn members_of(&mut self, part: Part) -> Vec<usize> {
        let (members, parts) = (&mut self.members[part.index()], &self.repair.parts);
        members.retain(|&node| parts[node as usize] == part);
        members.sort_unstable();
        members.dedup();
        members.iter().map(|&node| node as usize).collect()
    }

    fn shift(&mut self, node: usize, to: Part) {
        let from = std::mem::replace(&mut self.repair.parts[node], to);
        for part in [from, to] {
            self.by_load.remove(&(self.load(part), part));
        }
        self.repair.loads.shift(self.repair.weights.of(node), 1, from, to);
        self.by_load.extend([from, to].map(|part| (self.load(part), part)));
        self.members[to.index()].push(node as u32);
    }

    /// The most of this constraint that may go `from` one part `to` another.
    fn most_to_send(&self, from: Part, to: Part, demand: Demand) -> i64 {
        match demand {
            Demand::Fits | Demand::OverfillsLater => -self.excess(to),
            Demand::Evens => self.load(from) - self.load(to) - 1,
        }
    }

    /// Whether `part` keeps the other caps that count if it takes a `node`, and perhaps gives a `partner`.
    fn can_take(&self, part: Part, node: usize, partner: Option<usize>, demand: Demand) -> bool {
        let Repair { caps, loads, weights, .. } = &*self.repair;
        weights.of(node).iter().all(|amount| {
            let constraint = amount.constraint();
            let counts = constraint < self.constraint
                || (constraint > self.constraint && demand == Demand::Fits);
            let more =
                amount.size() - partner.map_or(0, |partner| weights.amount(partner, constraint));
            !counts || more <= 0 || loads.get(part, constraint) + more <= caps.most[constraint]
        })
    }

    /// Moves vertices out of `part` until it is within the cap. Says whether any moved.
    fn move_out(&mut self, part: Part, demand: Demand) -> bool {
        let excess = self.excess(part).max(1);
        let mut offered = self.members_of(part);
        offered.retain(|&node| self.amount(node) > 0);
        // A vertex may well lose all its links to its part, and surely its margin.
        let loss = |&node: &usize| {
            (self.repair.standings[node].margin.max(0.0) + 1.0)
                / self.amount(node).min(excess) as f32
        };
        offered.sort_by_cached_key(|node| loss(node).to_bits());
        let mut has_moved = false;
        for node in offered {
            if self.excess(part) <= 0 {
                break;
            }
            let lightest = self.by_load.iter().take(TARGETS).map(|&(_, target)| target);
            let mut roomy = lightest
                .take_while(|&target| self.amount(node) <= self.most_to_send(part, target, demand));
            if let Some(target) = roomy.find(|&target| self.can_take(target, node, None, demand)) {
                self.shift(node, target);
                has_moved = true;
            }
        }
        has_moved
    }

    /// Swaps vertices of `part` for lighter ones until it is within the cap. Says whether any moved.
    fn swap_out(&mut self, part: Part, demand: Demand) -> bool {
        let targets: Vec<_> =
            self.by_load.iter().take(TARGETS).map(|&(_, target)| target).collect();
        let mut has_moved = false;
        for target in targets {
            for by_kind in [true, false] {
                if self.excess(part) > 0 && self.most_to_send(part, target, demand) > 0 {
                    has_moved |= self.swap_between(part, target, by_kind, demand);
                }
            }
        }
        has_moved
    }

    /// If `by_kind`, it pairs only vertices that are alike in the earlier constraints, whose loads then stay.
    fn swap_between(&mut self, from: Part, to: Part, by_kind: bool, demand: Demand) -> bool {
        let [givers, takers] = [from, to].map(|part| {
            let members = self.members_of(part);
            let key = |node: usize| {
                let amounts = self.repair.weights.of(node).iter();
                let earlier =
                    amounts.filter(|amount| by_kind && amount.constraint() < self.constraint);
                (
                    earlier.fold(0, |hash, &amount| mix(hash ^ bytemuck::cast::<_, u64>(amount))),
                    self.amount(node),
                    node,
                )
            };
            let mut keyed: Vec<_> = members.into_iter().map(key).collect();
            keyed.sort_unstable();
            keyed
        });
        let (mut takers, mut has_moved) = (BTreeSet::from_iter(takers), false);
        for (kind, amount, node) in givers.into_iter().rev() {
            let most = self.most_to_send(from, to, demand);
            if self.excess(from) <= 0 || most <= 0 {
                break;
            }
            let mut lighter =
                takers.range((kind, amount - most, 0)..(kind, amount, 0)).take(PARTNERS);
            let suits = |&&(_, _, partner): &&(u64, i64, usize)| {
                self.can_take(to, node, Some(partner), demand)
                    && self.can_take(from, partner, Some(node), demand)
            };
            if let Some(&taker) = lighter.find(suits) {
                takers.remove(&taker);
                self.shift(node, to);
                self.shift(taker.2, from);
                has_moved = true;
            }
        }
        has_moved
    }
}

/// Gives a vertex to each part whose count in `sizes` is 0, from a part that has several, but leaves so many
/// parts empty as are `spared`. The vertices that have the least `ties` go first. A part of one vertex is as
/// near to its caps as any part with that vertex could be.
pub(super) fn fill_empty_parts(
    parts: &mut [Part],
    sizes: &mut [u64],
    spared: u64,
    ties: impl Fn(usize) -> usize,
) {
    let empty = Part::all(sizes.len()).filter(|part| sizes[part.index()] == 0);
    let mut empty: Vec<_> = empty.skip(spared as usize).collect();
    if empty.is_empty() {
        return;
    }
    let mut nodes: Vec<_> = (0..parts.len() as u32).collect();
    nodes.sort_by_key(|&node| ties(node as usize));
    for node in nodes {
        let part = &mut parts[node as usize];
        if sizes[part.index()] > 1 {
            let Some(target) = empty.pop() else { return };
            sizes[part.index()] -= 1;
            sizes[target.index()] += 1;
            *part = target;
        }
    }
}
