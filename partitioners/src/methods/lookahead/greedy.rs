//! A start for streams that have locality, where expansion would cut across it.

use streamcut_graph::{Part, Vertex};

use super::subgraph::Subgraph;
use crate::state::{Degrees, MinTree, Replicas};

/// Each edge goes where its ends are, and dilemmas go last.
pub(super) fn greedy(window: &Subgraph, room: &[u64]) -> Vec<Part> {
    let (mut replicas, mut degrees) = (Replicas::new(room.len()), Degrees::default());
    replicas.grow(window.vertices());
    degrees.grow(window.vertices());
    for &edge in &window.edges {
        degrees.add(edge);
    }
    for vertex in (0..window.vertices() as u32).map(Vertex) {
        for &part in window.pinned(vertex) {
            replicas.insert(vertex, part);
        }
    }
    let mut fullness = MinTree::new(room.iter().map(|&room| -(room as f64)));
    let mut parts = vec![None; window.edges.len()];
    for takes_dilemmas in [false, true] {
        for (edge, slot) in window.edges.iter().zip(&mut parts).filter(|(_, slot)| slot.is_none()) {
            let roomiest = |parts: &mut dyn Iterator<Item = Part>| {
                parts
                    .map(|part| (fullness.get(part), part))
                    .filter(|open| open.0 < 0.0)
                    .reduce(|a, b| if b < a { b } else { a })
            };
            let (src, dst) = (replicas.get(edge.src), replicas.get(edge.dst));
            let choice = roomiest(&mut src.common(dst)).or_else(|| {
                match (roomiest(&mut src.iter()), roomiest(&mut dst.iter())) {
                    (Some(_), Some(_)) if !takes_dilemmas => None,
                    (Some(src), Some(dst)) => {
                        Some(if degrees.get(edge.src) <= degrees.get(edge.dst) { src } else { dst })
                    }
                    (src, dst) => {
                        src.or(dst).or(Some((fullness.get(fullness.least()), fullness.least())))
                    }
                }
            });
            if let Some((filled, part)) = choice {
                fullness.set(part, filled + 1.0);
                for end in edge.ends() {
                    replicas.insert(end, part);
                }
                *slot = Some(part);
            }
        }
    }
    parts.into_iter().map(Option::unwrap_or_default).collect()
}
