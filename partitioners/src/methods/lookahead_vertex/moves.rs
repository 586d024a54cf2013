//! Whether a node moves in a sweep, and where to. The rule is the same on one loader and on several.

use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Part, Result};

use super::prices::Prices;
use super::weights::Amount;
use crate::multilevel::{AnyLink, LinkLists};
use crate::state::Votes;

/// A node's looseness is its degree to this power. At one temperature for all, the hubs would never move
/// or the leaves would never settle.
const LOOSENESS_POWER: f32 = 0.8;

/// What is remembered of a node between sweeps, so that most nodes are passed over without a look at their links.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    /// The least that a move would add to the cut. It is exact after a look, and cautious from then on.
    pub margin: f32,
    /// How much it may lose by chance at a temperature of 1. That is nothing while it has no link to
    /// another part, which is marked by a minus sign.
    looseness: f32,
}

impl Standing {
    /// Those of the nodes of `lists` before the first look. An edge weighs about one `unit`.
    pub fn of_all<L: AnyLink>(lists: &LinkLists<L>, unit: f32) -> Result<Vec<Self>> {
        let mut standings = Vec::with_capacity(lists.nodes());
        lists.for_each_block(|block| {
            for node in block.nodes.clone() {
                let total: u64 = block.of(node).iter().map(|link| u64::from(link.weight())).sum();
                let looseness = unit * (total as f32 / unit).powf(LOOSENESS_POWER);
                standings.push(Self { margin: f32::NEG_INFINITY, looseness });
            }
            Ok(())
        })?;
        Ok(standings)
    }

    /// Calls for a new look, after moves that it has not been told of.
    pub fn forget(&mut self) {
        self.margin = f32::NEG_INFINITY;
    }

    /// Notes that a neighbour, to which it has a link of this `weight`, has moved. The node is in `own`.
    #[inline(always)]
    pub fn neighbour_moved(&mut self, own: Part, weight: u32, from: Part, to: Part) {
        let change = -1 - i32::from(own == from) + 2 * i32::from(own == to);
        self.margin += change as f32 * weight as f32;
        self.looseness = self.looseness.abs();
    }
}

/// A move that a node would make.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub to: Part,
    /// What it takes off the cut.
    pub gain: i64,
    /// The node's margin once it has moved.
    margin: f32,
    /// What it may lose, prices included.
    tolerance: f32,
}

/// One sweep over the nodes.
#[derive(Clone, Copy)]
pub(super) struct Sweep {
    pub temperature: f32,
    pub seed: u64,
}

/// A node, as a sweep sees it.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    /// A number that no other node has.
    pub name: usize,
    pub part: Part,
    pub amounts: &'a [Amount],
}

impl Sweep {
    /// What `node` may lose in this sweep. It is drawn from a logistic distribution, as in a heat bath.
    #[inline(always)]
    fn tolerance(self, node: Node, standing: Standing) -> f32 {
        let drawn = mix(self.seed ^ node.name as u64);
        // The bits of a float rise as its logarithm does, which is near enough.
        let share = (drawn as u32 >> 8) as f32 + 0.5;
        let odds = share.to_bits() as i32 - (16_777_216.5 - share).to_bits() as i32;
        let logit = odds as f32 * (std::f32::consts::LN_2 / (1 << 23) as f32);
        self.temperature * standing.looseness.max(0.0) * logit
    }

    /// Whether `node` could move at all, by its `standing`.
    #[inline(always)]
    pub fn is_worth_a_look(self, node: Node, standing: Standing, prices: &Prices) -> bool {
        let pull = prices.for_leaving(node.amounts, node.part);
        if standing.looseness < 0.0 {
            return standing.margin < pull;
        }
        standing.margin < pull + self.tolerance(node, standing)
    }

    /// The move that `node` would make, if `votes` has the weight of its links to each part. It clears
    /// those, and puts the `standing` right.
    #[inline(always)]
    pub fn choose(
        self,
        node: Node,
        standing: &mut Standing,
        votes: &mut Votes,
        prices: &Prices,
    ) -> Option<Move> {
        let at_home = votes.get(node.part.0.into());
        let mut coins = mix(self.seed.rotate_left(32) ^ node.name as u64);
        // The best part by its links less its price, with a coin for ties, and the two most heavily linked.
        let mut best = (f32::NEG_INFINITY, 0, node.part, 0);
        let (mut most, mut second_most) = (0, 0);
        let drawn = Part::new(scale(coins, prices.caps.parts));
        votes.drain(|part, weight| {
            let part = Part(part as u16);
            if part == node.part {
                return;
            }
            second_most = second_most.max(weight.min(most));
            most = most.max(weight);
            if weight as f32 >= best.0 {
                coins = coins.rotate_left(11);
                let offer = (
                    weight as f32 - prices.to_enter(node.amounts, part),
                    coins as u16,
                    part,
                    weight,
                );
                if (offer.0, offer.1) > (best.0, best.1) {
                    best = offer;
                }
            }
        });
        standing.margin = at_home as f32 - most as f32;
        standing.looseness =
            if most == 0 { -standing.looseness.abs() } else { standing.looseness.abs() };

        let stay = at_home as f32 - prices.for_leaving(node.amounts, node.part);
        let mut tolerance = self.tolerance(node, *standing);
        // A node that costs its part more than its links there are worth may go to any other. A part
        // that it has links to has had its turn, with a better offer.
        if stay < 0.0 && best.0 < 0.0 && drawn != node.part {
            let offer = -prices.to_enter(node.amounts, drawn);
            if offer > best.0 && (best.2 != drawn) {
                best = (offer, 0, drawn, 0);
                tolerance = 0.0;
            }
        }
        let (offer, _, to, weight) = best;
        let rival = at_home.max(if weight == most { second_most } else { most });
        let gain = i64::from(weight) - i64::from(at_home);
        (stay - offer < tolerance).then_some(Move {
            to,
            gain,
            margin: weight as f32 - rival as f32,
            tolerance,
        })
    }
}

impl Move {
    /// Makes the move, unless the prices have turned against it since it was chosen. Says whether it did.
    #[inline(always)]
    pub fn make(self, node: Node, standing: &mut Standing, prices: &mut Prices) -> bool {
        let cost =
            prices.to_enter(node.amounts, self.to) - prices.for_leaving(node.amounts, node.part);
        if cost - self.gain as f32 >= self.tolerance {
            return false;
        }
        prices.loads.shift(node.amounts, prices.crowd, node.part, self.to);
        *standing = Standing { margin: self.margin, looseness: standing.looseness.abs() };
        true
    }
}
