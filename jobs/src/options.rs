//! The settings that only some jobs take.

use streamcut_graph::Edge;
use streamcut_graph::units::Every;

/// Which of a vertex's edges count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Those that end at it.
    In,
    /// Those that start at it.
    Out,
    /// Both, so that a loop counts twice.
    #[default]
    All,
}

impl Direction {
    /// Whether an edge counts at its source, and at its target.
    pub(crate) fn ends(self, edge: Edge) -> [(streamcut_graph::Vertex, bool); 2] {
        [(edge.src, self != Self::In), (edge.dst, self != Self::Out)]
    }
}

impl std::str::FromStr for Direction {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "in" => Ok(Self::In),
            "out" => Ok(Self::Out),
            "all" => Ok(Self::All),
            _ => Err("expected in, out or all"),
        }
    }
}

/// What the user has said about the job; each job has its own defaults.
#[derive(Clone, Debug, Default)]
pub struct JobOptions {
    /// Whether each record starts with `+` or `-`.
    pub deletions: bool,
    /// How long an edge stays, if it leaves by itself.
    pub expire_after: Option<Every>,
    /// Whether an edge leads only from its first end to its second.
    pub directed: bool,
    /// The id that a search starts from.
    pub source: Option<String>,
    /// The most rounds.
    pub iterations: Option<u64>,
    /// The chance of following an edge, in PageRank.
    pub damping: Option<f64>,
    /// The edges that a degree counts.
    pub direction: Option<Direction>,
    /// The edges that an estimate of triangles keeps.
    pub sample: Option<usize>,
    /// Whether triangles are counted within each window.
    pub per_window: bool,
    /// The longest detour in a spanner.
    pub stretch: Option<u32>,
}

impl JobOptions {
    /// Each flag that only some jobs take, with its value if it is set.
    pub fn flags(&self) -> [(&'static str, Option<String>); 7] {
        fn text(value: Option<impl std::fmt::Debug>) -> Option<String> {
            value.map(|value| format!("{value:?}"))
        }
        [
            ("--source", text(self.source.as_ref())),
            ("--iterations", text(self.iterations)),
            ("--damping", text(self.damping)),
            ("--direction", text(self.direction)),
            ("--sample", text(self.sample)),
            ("--per-window", self.per_window.then(|| "set".into())),
            ("--stretch", text(self.stretch)),
        ]
    }

    /// Whether edges can leave the graph, by deletes or by their age.
    pub fn edges_can_leave(&self) -> bool {
        self.deletions || self.expire_after.is_some()
    }

    /// Whether a delete must name its edge the way round that it was inserted.
    pub fn is_directed(&self) -> bool {
        self.directed || self.direction.unwrap_or_default() != Direction::All
    }
}
