//! How much it matters that the parts have equally many vertices.

use std::ops::Range;

use streamcut_graph::Part;

use super::super::mask::Mask;

#[derive(Clone, Copy)]
pub(crate) enum Evenness<'a> {
    Ignored,
    /// Moves that cost nothing lead out of the largest parts, and no move adds to those. Each part has so many
    /// vertices for edges outside the window.
    Required(&'a [u64]),
}

impl<'a> Evenness<'a> {
    /// The same for a `run` of the parts.
    pub fn of_run(self, run: Range<usize>) -> Self {
        match self {
            Self::Required(outside) => Self::Required(&outside[run]),
            other => other,
        }
    }

    /// The vertices of `part` in all, to which the window adds so many `members`.
    #[inline(always)]
    pub(super) fn size(self, part: Part, members: &[u64]) -> u64 {
        match self {
            Self::Required(outside) => outside[part.index()] + members[part.index()],
            Self::Ignored => members[part.index()],
        }
    }

    /// The size above which a part is *crowded*. It is half way from the mean to the largest, so that the
    /// largest parts shrink step by step.
    pub(super) fn limit(self, members: &[u64]) -> u64 {
        let sizes = || Part::all(members.len()).map(|part| self.size(part, members));
        let mean = sizes().sum::<u64>() / members.len() as u64;
        let half_way = (sizes().max().unwrap_or(0) - mean) / 2;
        match self {
            Self::Ignored => u64::MAX,
            Self::Required(_) => mean + half_way.max(mean / 256),
        }
    }

    /// The parts that are larger than `limit`.
    pub(super) fn crowded<M: Mask>(self, members: &[u64], limit: u64) -> M {
        M::of_all(Part::all(members.len()).filter(|&part| self.size(part, members) > limit))
    }

    pub(super) fn is_required(self) -> bool {
        matches!(self, Self::Required(_))
    }
}
