//! How much time to trade for quality.

use crate::expansion::Priority;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Effort {
    Low,
    Default,
    High,
}

impl Effort {
    /// The expansions to try. Favouring inner edges helps graphs of cliques, and hurts others.
    pub fn priorities(self) -> &'static [Priority] {
        const ALL: [Priority; 2] =
            [Priority { alpha: 0, beta: 0 }, Priority { alpha: 300, beta: 0 }];
        &ALL[..if self == Self::High { 2 } else { 1 }]
    }

    /// Rounds of refinement before starts are compared.
    pub fn trial_rounds(self) -> u32 {
        [0, 1, 3][self as usize]
    }

    /// Rounds for a bucket's draft, which is refined again among all parts.
    pub fn draft_rounds(self) -> u32 {
        [0, 0, 10][self as usize]
    }

    pub fn rounds(self) -> u32 {
        [2, 8, 40][self as usize]
    }

    /// The guide is tried on a whole graph if expansion makes fewer copies a vertex than this.
    /// Above it, there is no good cut for the guide to find.
    pub fn guide_below(self) -> f64 {
        [0.0, 0.4, 0.6][self as usize]
    }
}
