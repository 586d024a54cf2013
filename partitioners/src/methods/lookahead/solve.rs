//! Places one window: tries a few starts, and refines the best.

use streamcut_graph::Part;

use super::effort::Effort;
use super::expand::{Expansion, Favour, Quota};
use super::refine::{Evenness, Schedule, refine};
use super::subgraph::Subgraph;

/// What a window may use.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub window: &'a Subgraph,
    /// The parts to grow, in order, each with its share of the window.
    pub shares: &'a [(Part, u64)],
    /// The edges that each of the k parts can still take; together at least the window's.
    pub room: &'a [u64],
    pub evenness: Evenness<'a>,
    pub effort: Effort,
    pub seed: u64,
}

/// A placement of the window.
#[derive(Clone)]
pub(super) struct Attempt {
    /// The replicas that this attempt adds to each part, beside the pinned ones; empty until it is refined.
    pub members: Vec<u64>,
    /// The part of each slot.
    pub placement: Vec<Part>,
    /// The edges that each part can still take.
    pub room: Vec<u64>,
}

impl Attempt {
    /// The replicas that it adds in all, once it is refined.
    pub fn replicas(&self) -> u64 {
        self.members.iter().sum()
    }
}

impl Task<'_> {
    /// The best of the expansions that the effort allows.
    pub fn expand(&self) -> Attempt {
        match self.effort {
            Effort::Low | Effort::Default => {
                self.start(None, Favour::suiting(self.window, self.seed))
            }
            Effort::High => {
                let (plain, favoured) = rayon::join(
                    || self.start(None, Favour::NONE),
                    || self.start(None, Favour::STRONG),
                );
                self.better(plain, favoured)
            }
        }
    }

    /// The attempt that puts the edge of each slot in its one of `wishes`, as far as there is room.
    pub fn follow(&self, wishes: Vec<Part>) -> Attempt {
        let mut wanted = vec![0; self.room.len()];
        for part in &wishes {
            wanted[part.index()] += 1;
        }
        let left = self.room.iter().zip(wanted).map(|(room, wanted)| room.checked_sub(wanted));
        match left.collect() {
            Some(room) => Attempt { members: Vec::new(), placement: wishes, room },
            None => self.start(Some(&wishes), Favour::NONE),
        }
    }

    /// The `attempt` after a short refinement, unless it has had one, so that it can be compared.
    pub fn tried(&self, mut attempt: Attempt) -> Attempt {
        if attempt.members.is_empty() {
            self.refine(&mut attempt, self.effort.trial_rounds());
        }
        attempt
    }

    /// The one that costs less after a trial.
    pub fn better(&self, best: Attempt, rival: Attempt) -> Attempt {
        let (best, rival) = (self.tried(best), self.tried(rival));
        if self.cost(&rival) < self.cost(&best) { rival } else { best }
    }

    /// The replicas of a refined `attempt`. If the parts should be even, the largest counts for more.
    pub fn cost(&self, attempt: &Attempt) -> u64 {
        let replicas = attempt.replicas();
        let Evenness::Required(outside) = self.evenness else { return replicas };
        let sizes = outside.iter().zip(&attempt.members).map(|(outside, own)| outside + own);
        // Refinement evens out much of what the largest part has too many.
        (3 * replicas + sizes.max().unwrap_or(0) * outside.len() as u64) / 4
    }

    /// Refines `attempt` while that pays, for at most so many `rounds`.
    pub fn refine(&self, attempt: &mut Attempt, rounds: u32) {
        let schedule = Schedule {
            most_rounds: rounds,
            patience: self.effort.patience(),
            evenness: self.evenness,
            seed: self.seed ^ u64::from(rounds),
        };
        attempt.members = refine(self.window, &mut attempt.placement, &mut attempt.room, schedule);
    }

    fn start(&self, wishes: Option<&[Part]>, favour: Favour) -> Attempt {
        let Self { window, .. } = *self;
        let (mut room, mut left) = (self.room.to_vec(), window.edges() as u64);
        let mut expansion = Expansion::new(window, favour, self.seed);
        if wishes.is_some() || !window.pins.is_empty() {
            window.visit_edges(|slot, owner, target| {
                let wish = wishes.map(|parts| parts[slot]).filter(|part| room[part.index()] > 0);
                if let Some(part) =
                    wish.or_else(|| window.pins.roomiest_common(owner, target, &room))
                {
                    expansion.place_beforehand(slot, [owner, target], part);
                    room[part.index()] -= 1;
                    left -= 1;
                }
            });
        }
        if left > 0 {
            self.grow(&mut expansion, &mut room, left);
        }
        Attempt { members: Vec::new(), placement: expansion.finish(), room }
    }

    /// Places the `left` unplaced edges: by the shares, and then wherever there is room.
    fn grow(&self, expansion: &mut Expansion, room: &mut [u64], mut left: u64) {
        let pinned = self.window.pins.by_part(room.len());
        let taken = |part: Part, room: &[u64]| self.room[part.index()] - room[part.index()];
        let shares = self
            .shares
            .iter()
            .map(|&(part, share)| (part, share.saturating_sub(taken(part, room))));
        let shares: Vec<_> = shares.collect();
        let mut planned: u64 = shares.iter().map(|share| share.1).sum();
        let mut roomiest: Vec<_> = Part::all(room.len()).collect();
        roomiest.sort_by_key(|part| std::cmp::Reverse(room[part.index()]));
        for (part, share) in
            shares.into_iter().chain(roomiest.into_iter().map(|part| (part, u64::MAX)))
        {
            let fair = (u128::from(share) * u128::from(left))
                .div_ceil(planned.max(1).into())
                .min(left.into()) as u64;
            planned = planned.saturating_sub(share);
            let (wanted, most) = (fair.min(room[part.index()]), room[part.index()]);
            let grown = match wanted {
                0 => 0,
                _ if wanted == left => {
                    expansion.place_the_rest(part);
                    left
                }
                _ => {
                    let quota = Quota { wanted, most, vertex_weight: 0 };
                    expansion.grow(part, quota, &pinned[part.index()])
                }
            };
            room[part.index()] -= grown;
            left -= grown;
        }
        assert_eq!(left, 0, "the parts have room for the window");
    }
}
