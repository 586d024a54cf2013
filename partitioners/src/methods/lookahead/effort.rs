//! How much time to trade for quality.

use streamcut_graph::Result;
use streamcut_graph::spec::{Parameter, Settings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effort {
    Low,
    Default,
    High,
}

impl Effort {
    pub const PARAMETER: Parameter =
        Parameter::new("effort", "default", "low, default or high: time for quality");

    /// What the `settings` say of that parameter.
    pub fn of(settings: &Settings) -> Result<Self> {
        settings.choice(
            "effort",
            &[("low", Self::Low), ("default", Self::Default), ("high", Self::High)],
        )
    }

    /// Rounds of refinement before starts are compared.
    pub fn trial_rounds(self) -> u32 {
        match self {
            Self::Low => 0,
            Self::Default => 2,
            Self::High => 4,
        }
    }

    /// Rounds of refinement for a band's draft, which is refined again among all parts.
    pub fn draft_rounds(self) -> u32 {
        match self {
            Self::Low | Self::Default => 0,
            Self::High => 10,
        }
    }

    /// The most rounds of refinement for the start that has won.
    pub fn rounds(self) -> u32 {
        match self {
            Self::Low => 2,
            Self::Default => 8,
            Self::High => 40,
        }
    }

    /// Refinement goes on while it saves a replica for every so many edges that it looks at, or a share
    /// of the extra replicas that is as large.
    pub fn patience(self) -> u64 {
        match self {
            Self::Low | Self::Default => 35,
            Self::High => 2_000,
        }
    }
}
