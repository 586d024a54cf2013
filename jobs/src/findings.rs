//! The `result` of a report.

use serde_json::{Map, Value};
use streamcut_graph::Vertex;
use streamcut_graph::ids::{Id, Names};

/// What a job found, by name.
pub type Findings = Map<String, Value>;

/// Findings with these names and values.
pub(crate) fn findings<const N: usize>(entries: [(&str, Value); N]) -> Findings {
    entries.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

/// Ids as a JSON array of strings, since many readers round numbers above 2^53.
pub(crate) fn id_values(vertices: &[Vertex], names: &Names) -> Value {
    vertices.iter().map(|&vertex| Id::to_string(&names.get(vertex))).collect()
}

/// The findings of `degrees`, from the number of vertices that have each degree.
pub(crate) fn distribution(histogram: &foldhash::HashMap<u64, u64>) -> Findings {
    let mut pairs: Vec<_> =
        histogram.iter().map(|(&degree, &vertices)| [degree, vertices]).collect();
    pairs.sort_unstable();
    let (vertices, sum) = pairs
        .iter()
        .fold((0, 0), |sums, [degree, count]| (sums.0 + count, sums.1 + degree * count));
    findings([
        ("max_degree", pairs.last().map_or(0, |pair| pair[0]).into()),
        ("mean_degree", (sum as f64 / vertices.max(1) as f64).into()),
        ("distribution", pairs.into_iter().map(Value::from).collect()),
    ])
}
