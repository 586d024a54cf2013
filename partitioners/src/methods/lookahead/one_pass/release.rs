//! Which edges of a solved window should be placed now, and which wait for more of the stream.

use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Vertex, prefetch};

use super::super::subgraph::Subgraph;
use crate::state::Degrees;

/// An edge of a solved window.
#[derive(Clone, Copy)]
pub(super) struct Planned {
    /// In the numbers of the stream.
    pub edge: Edge,
    pub part: Part,
    /// Whether both its ends are at home in that part: pinned, or new and mostly there.
    is_free: bool,
    /// Whether no other edge of the window shares a new replica with it. The window then has no reason
    /// for this part, and the degrees in the whole stream are a better guide to the end to copy.
    pub is_alone: bool,
    /// The degree so far of its less busy end.
    lesser_degree: u32,
}

impl Planned {
    /// Edges that cost nothing go first, then those between hubs, and then the oldest by their `position`.
    #[inline(always)]
    pub fn urgency(&self, position: usize) -> u64 {
        u64::from(self.is_free) << 63
            | u64::from(self.lesser_degree) << 31
            | (i32::MAX as u64 - position as u64)
    }
}

/// The urgency that just `count` of the `planned` edges reach.
pub(super) fn threshold(planned: &[Planned], count: usize) -> u64 {
    if count == planned.len() {
        return 0;
    }
    let mut urgencies: Vec<_> =
        planned.iter().enumerate().map(|(position, one)| one.urgency(position)).collect();
    *urgencies.select_nth_unstable(planned.len() - count).1
}

/// How the edges of one vertex are spread. A part has bit p mod 64.
#[derive(Clone, Copy, Default)]
struct Spread {
    /// The parts that have one of its edges, and those that have several.
    once: u64,
    twice: u64,
    /// A majority vote in one pass.
    leader: Part,
    lead: u32,
    /// Whether it is pinned nowhere.
    is_new: bool,
    /// Its number in the stream, and its degree there so far.
    original: Vertex,
    degree: u32,
}

impl Spread {
    #[inline(always)]
    fn is_at_home(&self, part: Part) -> bool {
        self.is_new & (self.leader == part)
    }

    #[inline(always)]
    fn is_alone(&self, part: Part) -> bool {
        self.twice >> (part.0 % 64) & 1 == 0
    }

    #[inline(always)]
    fn count(&mut self, part: Part) {
        self.twice |= self.once & 1 << (part.0 % 64);
        self.once |= 1 << (part.0 % 64);
        let is_for = (self.leader == part) | (self.lead == 0);
        self.leader = std::hint::select_unpredictable(is_for, part, self.leader);
        self.lead = self.lead + 2 * u32::from(is_for) - 1;
    }
}

/// The edges of `window` in the order of the stream, whose vertices have these `degrees` there.
pub(super) fn plan(window: &Subgraph, placement: &[Part], degrees: &Degrees) -> Vec<Planned> {
    let spread_of = |vertex| {
        let (original, is_new) = (window.original(vertex), window.pins.is_new(vertex));
        Spread { original, is_new, degree: degrees.get(original), ..Spread::default() }
    };
    let mut spreads: Vec<_> = window.all_vertices().map(spread_of).collect();
    window.visit_edges(
        #[inline(always)]
        |slot, owner, target| {
            if let Some(later) = window.targets().get(slot + 2 * PREFETCH_DISTANCE) {
                prefetch(&spreads, later.index());
            }
            spreads[owner.index()].count(placement[slot]);
            spreads[target.index()].count(placement[slot]);
        },
    );
    let mut planned = Vec::with_capacity(window.edges());
    window.visit_in_stream_order_with(
        |slot| prefetch(placement, slot),
        #[inline(always)]
        |slot, edge| {
            let (part, [src, dst]) =
                (placement[slot], [&spreads[edge.src.index()], &spreads[edge.dst.index()]]);
            let pinned = [window.pins.has(edge.src, part), window.pins.has(edge.dst, part)];
            planned.push(Planned {
                edge: Edge { src: src.original, dst: dst.original },
                part,
                is_free: (pinned[0] | src.is_at_home(part)) & (pinned[1] | dst.is_at_home(part)),
                is_alone: (pinned[0] | src.is_alone(part)) & (pinned[1] | dst.is_alone(part)),
                lesser_degree: src.degree.min(dst.degree),
            });
        },
    );
    planned
}
