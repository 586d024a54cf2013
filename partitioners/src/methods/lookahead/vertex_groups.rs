//! A multilevel split of the vertices into groups, which sees the graph's structure at large.
//!
//! Each edge belongs to its end of lower degree, its *owner*, and a vertex weighs what it owns. A
//! link between vertices of low degree is heavy, since cutting it is sure to cost a replica, while
//! a hub is copied anyway.

use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Edge, Result, Vertex};

use crate::methods::common::with_ahead;
use crate::multilevel::{self, Level, LevelBuilder, Space, Split};
use crate::state::Degrees;

/// The edges of a vertex that become links, on average.
const SAMPLE: u32 = 16;
/// The weight of a link between two leaves.
const UNIT: f32 = 16_384.0;

/// Reads the edges from the start, a chunk at a time.
pub(super) type Replay<'a> = &'a dyn Fn(&mut dyn FnMut(&[Edge]) -> Result<()>) -> Result<()>;

/// The end that `edge` belongs to.
#[inline]
pub(super) fn owner(edge: Edge, degrees: &Degrees) -> Vertex {
    let [src, dst] = degrees.of(edge);
    if (src, edge.src) <= (dst, edge.dst) { edge.src } else { edge.dst }
}

/// Splits the vertices into groups that own edges in proportion to `caps`, and within them.
pub(super) fn group_vertices(
    edges: Replay,
    degrees: &Degrees,
    caps: &[u64],
    space: Space,
    seed: u64,
) -> Result<Split> {
    multilevel::split(finest(edges, degrees, space, seed)?, caps, space, seed)
}

/// The level whose nodes are the vertices, each with a sample of its edges.
fn finest(edges: Replay, degrees: &Degrees, space: Space, seed: u64) -> Result<Level> {
    let mut builder =
        LevelBuilder::new(degrees.iter().map(|degree| degree.min(SAMPLE) as usize), space)?;
    let (mut weights, mut draw) = (vec![0u32; degrees.iter().len()], seed);
    edges(&mut |edges| {
        for (edge, ahead) in with_ahead(edges) {
            degrees.prefetch(ahead);
            let owned = &mut weights[owner(edge, degrees).index()];
            *owned = owned.saturating_add(1);
            let [src, dst] = degrees.of(edge);
            draw = draw.wrapping_add(1);
            let drawn = mix(draw);
            for (from, to, degree, drawn) in
                [(edge.src, edge.dst, src, drawn), (edge.dst, edge.src, dst, drawn << 32)]
            {
                if scale(drawn, degree as usize) < SAMPLE as usize && from != to {
                    let stands_for = (degree as f32 / SAMPLE as f32).max(1.0);
                    let weight = UNIT * stands_for / (src as f32 * dst as f32).sqrt();
                    builder.push(from.0, to.0, (weight as u32).max(1))?;
                }
            }
        }
        Ok(())
    })?;
    builder.finish(weights)
}
