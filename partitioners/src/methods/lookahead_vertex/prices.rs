//! Turns the caps into prices, so that a move may overfill a part if it gains enough.
//!
//! In a social graph nearly every part is at its cap, and a search that keeps the caps can hardly move.
//! Here a part charges for each unit of load that comes, and pays as much for each that leaves. The price
//! rises with the load, and rises further from sweep to sweep for as long as the part is overfull. That is
//! the augmented Lagrangian method. The price settles at what the last unit of room is worth to the cut.

use streamcut_graph::Part;

use super::caps::{Caps, Loads};
use super::weights::Amount;

/// After each sweep, the price at the cap takes over this share of what the load has added to it.
const ADJUSTMENT: f64 = 0.5;

#[derive(Clone)]
pub(super) struct Prices<'a> {
    pub caps: &'a Caps,
    pub loads: Loads,
    /// For each part and constraint, the price of a unit when the load is just at the cap.
    pub at_cap: Vec<f64>,
    /// For each constraint, how much that price rises with each unit of load, at a stiffness of 1 and now.
    gentle_slopes: Vec<f64>,
    slopes: Vec<f64>,
    half_inverse_slopes: Vec<f64>,
    /// For each constraint, what a node of this level has on average.
    of_a_node: Vec<f64>,
    /// Whether the caps are kept outright, and room costs nothing.
    is_strict: bool,
    /// The loaders that move nodes at the same time. Each must reckon that the others do as it does.
    pub crowd: i64,
}

impl<'a> Prices<'a> {
    pub fn new(caps: &'a Caps, loads: Loads) -> Self {
        let (at_cap, slopes) = (vec![0.0; loads.all.len()], vec![0.0; caps.constraints()]);
        Self {
            caps,
            loads,
            at_cap,
            gentle_slopes: slopes.clone(),
            half_inverse_slopes: slopes.clone(),
            of_a_node: slopes.clone(),
            slopes,
            is_strict: false,
            crowd: 1,
        }
    }

    /// Suits the slopes to a level of so many `nodes`, on which links of this weight are `cut`.
    ///
    /// At a stiffness of 1, a part that is beyond its cap by its slack charges a unit its share of the cut.
    pub fn calibrate(&mut self, cut: u64, nodes: u64) {
        let caps = self.caps;
        for (constraint, slope) in self.gentle_slopes.iter_mut().enumerate() {
            let (total, mean) = (caps.totals[constraint].max(1) as f64, caps.mean(constraint));
            let slack = (caps.most[constraint] as f64 - mean).clamp(0.01 * mean, 0.1 * mean);
            let of_a_node = (total / nodes.max(1) as f64).max(1.0);
            // A small class has few nodes, so a unit of it can be worth no more than a node's share.
            let share_of_cut = cut.max(1) as f64 / total.max(nodes as f64);
            *slope = share_of_cut / slack.max(of_a_node);
            self.of_a_node[constraint] = of_a_node;
        }
    }

    /// Whether the loads are as near to the caps as prices can bring them.
    ///
    /// If a part has one node too many, every loader takes one out, and those overfill other parts in turn.
    /// Higher prices would only make them move nodes that are worth more. One loader can keep the caps exactly.
    pub fn have_done_their_work(&self) -> bool {
        let constraints = self.caps.constraints();
        self.loads.all.iter().enumerate().all(|(place, &load)| {
            let constraint = place % constraints;
            let noise = (self.crowd - 1) as f64 * self.of_a_node[constraint];
            (load - self.caps.most[constraint]) as f64 <= noise
        })
    }

    pub fn set_stiffness(&mut self, stiffness: f64) {
        self.is_strict = false;
        for (constraint, gentle) in self.gentle_slopes.iter().enumerate() {
            self.slopes[constraint] = gentle * stiffness;
            self.half_inverse_slopes[constraint] = 0.5 / (gentle * stiffness);
        }
    }

    /// From now on no move may overfill a part.
    pub fn make_strict(&mut self) {
        self.is_strict = true;
    }

    /// After a sweep, raises the prices of the parts that are overfull and lowers the others.
    pub fn adjust(&mut self) {
        let constraints = self.caps.constraints();
        for (place, (price, &load)) in self.at_cap.iter_mut().zip(&self.loads.all).enumerate() {
            let constraint = place % constraints;
            let beyond = (load - self.caps.most[constraint]) as f64;
            *price = (*price + ADJUSTMENT * self.slopes[constraint] * beyond).max(0.0);
        }
    }

    /// What `part` charges for these `amounts`, which come if the `sign` is 1 and go if it is −1.
    #[inline(always)]
    fn charge(&self, amounts: &[Amount], part: Part, sign: f64) -> f64 {
        let mut charge = 0.0;
        for amount in amounts {
            let constraint = amount.constraint();
            let (place, slope) = (self.loads.place(part, constraint), self.slopes[constraint]);
            let before = self.at_cap[place]
                + slope * (self.loads.all[place] - self.caps.most[constraint]) as f64;
            let after = before + sign * slope * amount.size() as f64;
            // The area under the price, which never falls below 0, between the two loads.
            let (before, after) = (before.max(0.0), after.max(0.0));
            charge += (after * after - before * before) * self.half_inverse_slopes[constraint];
        }
        charge
    }

    /// What it costs a node that has these `amounts` to enter `part`.
    #[inline(always)]
    pub fn to_enter(&self, amounts: &[Amount], part: Part) -> f32 {
        if self.is_strict {
            return if self.loads.fits(self.caps, amounts, self.crowd, part) {
                0.0
            } else {
                f32::INFINITY
            };
        }
        self.charge(amounts, part, 1.0) as f32
    }

    /// What it gets for leaving `part`.
    #[inline(always)]
    pub fn for_leaving(&self, amounts: &[Amount], part: Part) -> f32 {
        if self.is_strict { 0.0 } else { -self.charge(amounts, part, -1.0) as f32 }
    }
}
