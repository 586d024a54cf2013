//! Simulated annealing on one level: a node also moves at a loss, but ever less often.
//!
//! The temperature rises until the placement has become worse by a set share, and then falls to zero.
//! So it needs no scale that would fit only some graphs or some levels.

use std::ops::RangeInclusive;

use streamcut_graph::interrupt::stop_point_in;
use streamcut_graph::random::Random;
use streamcut_graph::{Part, with_best_instructions};

use super::super::mask::Mask;
use super::hypergraph::Hypergraph;
use super::spans::Spans;

/// A node rests while every move of it would lose more than this many times the temperature.
const HOPELESS: f64 = 6.0;
/// A change to a net with more nodes than this wakes none of them.
const MOST_WOKEN: usize = 64;

/// The temperature starts at this, or at a share of the peak of the level before, and rises in these steps.
const LOWEST_START: f64 = 0.15;
const START_SHARE: f64 = 0.125;
const HEATING_STEP: f64 = 1.3;
/// It stays below this share of the extra replicas of a part, or whole parts would trade places.
const HIGHEST_SHARE: f64 = 0.05;
/// Cooling goes down to this share of the peak. Sweeps that take no loss do the rest.
const COOLED_SHARE: f64 = 0.2;
/// A level is heated only if the work allows at least so many sweeps to cool it, and gets at most so many.
const SWEEPS: RangeInclusive<u64> = 20..=1_000;
const MOST_COLD_SWEEPS: u32 = 12;
/// An edge too many in a part costs so many times the extra replicas of an average edge. The price rises by
/// the same factor again while it cools.
const OVERFLOW_FACTOR: f64 = 10.0;

/// How hard to anneal.
#[derive(Clone, Copy)]
pub(super) struct Heat {
    /// The share by which the extra replicas may rise.
    pub rise: f64,
    /// The nets to look at while it cools. With none, it takes only moves that lose nothing.
    pub work: u64,
    /// The highest temperature on the level before, or zero.
    pub peak_before: f64,
}

/// How the annealing of a level went.
pub(super) struct Annealed {
    pub work: u64,
    pub peak: f64,
    /// Whether it ended worse than it began, so that the placement has been left as it was.
    pub has_failed: bool,
}

struct Annealing<'a, M> {
    graph: &'a Hypergraph,
    placement: &'a mut [Part],
    /// The edges that each part can still take. It is negative for one that is overfull.
    room: Vec<i64>,
    spans: Spans<M>,
    random: &'a mut Random,
    temperature: f64,
    /// The replicas that an edge too many in a part is reckoned to cost.
    overflow_price: f64,
    awake: Vec<u32>,
    is_awake: Vec<bool>,
    /// Room for the weight of a node's nets that each part has.
    ties: Vec<i64>,
    work: u64,
}

/// Improves the `placement` of the nodes of `graph`, whose parts have these `caps`.
pub(super) fn anneal<M: Mask>(
    graph: &Hypergraph,
    placement: &mut [Part],
    caps: &[u64],
    heat: Heat,
    random: &mut Random,
) -> Annealed {
    let mut room: Vec<i64> = caps.iter().map(|&cap| cap as i64).collect();
    for (part, &weight) in placement.iter().zip(&graph.node_weights) {
        room[part.index()] -= i64::from(weight);
    }
    let spans = Spans::<M>::new(graph, placement, caps.len());
    let (start, before) = (spans.extra_replicas, placement.to_vec());
    let mut annealing = Annealing {
        graph,
        placement,
        room,
        spans,
        random,
        temperature: (START_SHARE * heat.peak_before).max(LOWEST_START),
        overflow_price: OVERFLOW_FACTOR * start.max(1) as f64 / caps.iter().sum::<u64>() as f64,
        awake: Vec::new(),
        is_awake: vec![false; graph.nodes()],
        ties: vec![0; caps.len()],
        work: 0,
    };
    let was_feasible = annealing.is_feasible();

    annealing.wake_boundary();
    let nets_of = |&node: &u32| graph.nets.of(node as usize).len() as u64;
    let is_heated = heat.work > SWEEPS.start() * annealing.awake.iter().map(nets_of).sum::<u64>();
    let mut peak = heat.peak_before;
    if is_heated {
        annealing.heat_up(heat);
        peak = annealing.temperature;
        annealing.cool_down(heat.work);
    }
    annealing.freeze(if is_heated { MOST_COLD_SWEEPS } else { 2 });

    let is_worse = annealing.spans.extra_replicas > start || !annealing.is_feasible();
    let annealed = Annealed { work: annealing.work, peak, has_failed: was_feasible && is_worse };
    if annealed.has_failed {
        placement.copy_from_slice(&before);
    }
    annealed
}

impl<M: Mask> Annealing<'_, M> {
    fn heat_up(&mut self, heat: Heat) {
        let start = self.spans.extra_replicas as f64;
        let highest = HIGHEST_SHARE * start / self.room.len() as f64;
        loop {
            self.sweep();
            let has_risen = self.spans.extra_replicas as f64 >= start * (1.0 + heat.rise);
            if has_risen || self.temperature > highest || self.work > heat.work {
                return;
            }
            self.temperature *= HEATING_STEP;
            self.wake_boundary();
        }
    }

    fn cool_down(&mut self, work: u64) {
        let (peak, first_price, work_before) = (self.temperature, self.overflow_price, self.work);
        for sweeps in 0..*SWEEPS.end() {
            let by_work = (self.work - work_before) as f64 / work as f64;
            let progress = by_work.max(sweeps as f64 / *SWEEPS.end() as f64);
            if progress >= 1.0 {
                break;
            }
            self.temperature = peak * (1.0 - progress * (1.0 - COOLED_SHARE));
            self.overflow_price = first_price * OVERFLOW_FACTOR.powf(progress);
            self.sweep();
        }
    }

    /// Sweeps at no temperature while that gains, but no more often than `enough` unless a part is overfull.
    fn freeze(&mut self, enough: u32) {
        self.temperature = 0.0;
        self.wake_boundary();
        for sweeps in 1..=MOST_COLD_SWEEPS {
            let before = self.spans.extra_replicas;
            self.overflow_price *= 4.0;
            self.sweep();
            if (self.spans.extra_replicas == before || sweeps >= enough) && self.is_feasible() {
                break;
            }
        }
    }

    fn is_feasible(&self) -> bool {
        self.room.iter().all(|&room| room >= 0)
    }

    /// Wakes the nodes that have a net that is cut, or no net at all.
    fn wake_boundary(&mut self) {
        for net in 0..self.graph.net_weights.len() {
            if self.spans.of(net as u32).all.has_several() {
                for &pin in self.graph.pins.of(net) {
                    self.is_awake[pin as usize] = true;
                }
            }
        }
        let is_awake = |&node: &u32| {
            self.is_awake[node as usize] || self.graph.nets.of(node as usize).is_empty()
        };
        self.awake = (0..self.graph.nodes() as u32).filter(is_awake).collect();
        self.work += self.graph.nodes() as u64 / 4;
    }

    /// Offers a move to each node that is awake.
    fn sweep(&mut self) {
        with_best_instructions(
            #[inline(always)]
            || self.offer_moves(),
        );
    }

    #[inline(always)]
    fn offer_moves(&mut self) {
        let nodes = std::mem::take(&mut self.awake);
        for (index, &node) in nodes.iter().enumerate() {
            if let Some(&later) = nodes.get(index + 4) {
                for &net in self.graph.nets.of(later as usize).iter().take(8) {
                    self.spans.prefetch(net);
                }
            }
            if self.offer_move(node as usize) {
                self.awake.push(node);
            } else {
                self.is_awake[node as usize] = false;
            }
        }
    }

    /// Moves `node` to its best other part, if the temperature allows. Says whether it stays awake.
    #[inline(always)]
    fn offer_move(&mut self, node: usize) -> bool {
        stop_point_in(node);
        let (from, nets) = (self.placement[node], self.graph.nets.of(node));
        self.work += 4 + nets.len() as u64;
        // Leaving costs a replica for each net that stays behind, less those that the new part has.
        let (mut staying, mut reached) = (0, M::NONE);
        for &net in nets {
            let span = self.spans.of(net);
            staying += if span.single.has(from) { 0 } else { i64::from(span.weight) };
            let others = span.all & !M::of(from);
            reached |= others;
            for part in others.iter() {
                self.ties[part.index()] += i64::from(span.weight);
            }
        }
        let weight = i64::from(self.graph.node_weights[node]);
        let overflow = |room: i64| (-room).max(0);
        let relief = overflow(self.room[from.index()]) - overflow(self.room[from.index()] + weight);
        let mut coins = self.random.bits();
        let draw = (coins >> 40) as f64 / (1 << 24) as f64;
        if relief > 0 {
            reached |= M::of(Part::new(self.random.below(self.room.len()))) & !M::of(from);
        }
        let (mut best, mut most_ties) = ((f64::INFINITY, from), 0);
        for part in reached.iter() {
            let (ties, room) =
                (std::mem::take(&mut self.ties[part.index()]), self.room[part.index()]);
            most_ties = most_ties.max(ties);
            let added = overflow(room - weight) - overflow(room) - relief;
            coins = coins.rotate_left(5);
            let loss = (staying - ties) as f64 + self.overflow_price * added as f64
                - (coins & 0xff) as f64 * 1e-6;
            if loss < best.0 {
                best = (loss, part);
            }
        }
        let (loss, to) = best;
        if loss <= 0.0
            || (loss < 2.0 * HOPELESS * self.temperature && draw < (-loss / self.temperature).exp())
        {
            self.move_node(node, to);
            return true;
        }
        relief > 0
            || (!reached.is_empty() && (staying - most_ties) as f64 <= HOPELESS * self.temperature)
    }

    #[inline(always)]
    fn move_node(&mut self, node: usize, to: Part) {
        let from = std::mem::replace(&mut self.placement[node], to);
        let weight = i64::from(self.graph.node_weights[node]);
        self.room[from.index()] += weight;
        self.room[to.index()] -= weight;
        for &net in self.graph.nets.of(node) {
            self.work += 2;
            if self.spans.shift(net, from, to)
                && self.graph.pins.of(net as usize).len() <= MOST_WOKEN
            {
                for &pin in self.graph.pins.of(net as usize) {
                    if !std::mem::replace(&mut self.is_awake[pin as usize], true) {
                        self.awake.push(pin);
                    }
                }
            }
        }
    }
}
