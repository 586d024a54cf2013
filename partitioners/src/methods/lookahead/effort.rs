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
        match self {
            Self::Low | Self::Default => &[Priority::FEWEST_OUTSIDE],
            Self::High => &[Priority::FEWEST_OUTSIDE, Priority::FAVOURING_INSIDE],
        }
    }

    /// Rounds of refinement before starts are compared.
    pub fn trial_rounds(self) -> u32 {
        match self {
            Self::Low => 0,
            Self::Default => 1,
            Self::High => 3,
        }
    }

    /// Rounds of refinement for a bucket's draft, which is refined again among all parts.
    pub fn draft_rounds(self) -> u32 {
        match self {
            Self::Low | Self::Default => 0,
            Self::High => 10,
        }
    }

    /// Rounds of refinement for the start that has won.
    pub fn rounds(self) -> u32 {
        match self {
            Self::Low => 2,
            Self::Default => 8,
            Self::High => 40,
        }
    }

    /// A multilevel split is tried on a whole graph if expansion makes fewer copies a vertex than
    /// this. Above it, the graph has no good cut for that split to find.
    pub fn multilevel_below(self) -> f64 {
        match self {
            Self::Low => 0.0,
            Self::Default => 0.4,
            Self::High => 0.6,
        }
    }
}
