//! Improves the parts of one level by simulated annealing, in sweeps that read the links in order.
//!
//! This file has the schedule. What a sweep does is up to a [`Search`].

use streamcut_graph::Result;
use streamcut_graph::random::mix;

use super::moves::Sweep;
use super::prices::Prices;

/// The first temperature on the finest level, and on the others.
const TEMPERATURES: [f32; 2] = [0.2, 0.12];
/// The lowest temperature, as a share of the first. Nodes then still make moves that cost nothing.
const COLD: f32 = 0.01;
/// The prices start gentle, so that the nodes can find their places, and stiffen as it cools.
const FIRST_STIFFNESS: f64 = 0.5;
const LAST_STIFFNESS: [f64; 2] = [4.0, 2.0];
/// While a part is overfull after that, the stiffness is doubled for one more sweep, up to so many times.
const SQUEEZES: usize = 12;
/// The sweeps that use up the room which the parts have left at the very end.
const STRICT_SWEEPS: usize = 2;

/// The parts of a level's nodes, while they are being improved.
pub(super) trait Search<'a> {
    fn prices(&mut self) -> &mut Prices<'a>;

    /// The weight of the links that are cut, and the number of nodes.
    fn measure(&mut self) -> Result<(u64, u64)>;

    /// Gives each node one chance to move.
    fn sweep(&mut self, sweep: Sweep) -> Result<()>;

    /// Moves whatever it takes to keep the caps.
    fn repair(&mut self) -> Result<()>;
}

/// How a level is annealed.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub sweeps: usize,
    /// Whether the caps must be kept at the end. The nodes of a coarse level may be too heavy for that.
    pub is_final: bool,
}

impl Schedule {
    pub fn run<'a>(self, search: &mut impl Search<'a>, mut seed: u64) -> Result<()> {
        let (cut, nodes) = search.measure()?;
        search.prices().calibrate(cut, nodes);
        let kind = usize::from(!self.is_final);
        let mut at = |heat: f32| {
            seed = mix(seed);
            Sweep { temperature: TEMPERATURES[kind] * heat.max(COLD), seed }
        };
        let mut stiffness = FIRST_STIFFNESS;
        for step in 0..self.sweeps {
            let progress = step as f64 / (self.sweeps - 1).max(1) as f64;
            stiffness = FIRST_STIFFNESS * (LAST_STIFFNESS[kind] / FIRST_STIFFNESS).powf(progress);
            search.prices().set_stiffness(stiffness);
            search.sweep(at(1.0 - progress as f32))?;
            search.prices().adjust();
        }
        // A coarse level does this too. Where a cut follows a river, one cluster can cross it for the
        // price of a bridge, and its vertices one by one cannot.
        let settled = search.prices().at_cap.clone();
        for _ in 0..SQUEEZES {
            let prices = search.prices();
            if prices.have_done_their_work() {
                break;
            }
            stiffness *= 2.0;
            prices.set_stiffness(stiffness);
            search.sweep(at(COLD))?;
            search.prices().adjust();
        }
        // Squeezing drives the prices far above what room is worth. They would empty parts on the next level.
        search.prices().at_cap = settled;
        if self.is_final {
            search.repair()?;
            search.prices().make_strict();
            for _ in 0..STRICT_SWEEPS {
                search.sweep(at(COLD))?;
            }
        }
        Ok(())
    }
}
