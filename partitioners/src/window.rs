//! The size of a buffer, in edges or as a share of the graph.

use std::str::FromStr;

use streamcut_graph::read::InputNeeds;

use crate::Setup;

/// The most edges that a method may hold back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WindowSize {
    /// So many.
    Edges(u64),
    /// So many in a hundred.
    Percent(f64),
}

impl WindowSize {
    /// What must be known of the input to turn the window into edges.
    pub(crate) fn needs(self) -> InputNeeds {
        match self {
            Self::Edges(_) => InputNeeds::EdgesIfKnowable,
            Self::Percent(_) => InputNeeds::Edges,
        }
    }

    pub(crate) fn edges(self, setup: &Setup) -> u64 {
        self.of(setup.edges())
    }

    /// Its edges in a graph that has so many.
    pub fn of(self, total: u64) -> u64 {
        match self {
            Self::Edges(edges) => edges,
            Self::Percent(percent) => (total as f64 * percent / 100.0).ceil() as u64,
        }
    }
}

impl std::fmt::Display for WindowSize {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Edges(edges) => write!(out, "{edges}"),
            Self::Percent(percent) => write!(out, "{percent}%"),
        }
    }
}

impl FromStr for WindowSize {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let window = match text.strip_suffix('%').map(str::parse) {
            Some(Ok(percent @ 0.0..=100.0)) => Some(Self::Percent(percent)),
            Some(_) => None,
            None => text.replace('_', "").parse().ok().map(Self::Edges),
        };
        window.ok_or("a number of edges, or a share from 0% to 100%")
    }
}
