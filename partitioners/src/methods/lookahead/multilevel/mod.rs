//! The guide: a multilevel split of the vertices, which sees the graph's structure at large.
//!
//! Each edge belongs to its end of lower degree, its *owner*, and a vertex weighs what it owns. A
//! link between vertices of low degree is heavy, since cutting it is sure to cost a replica, while
//! a hub is copied anyway. Only node arrays stay in memory when the links may not.

mod bisect;
mod level;
mod propagate;

pub(super) use level::Space;
use level::{Builder, Level};
use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Edge, Result, Vertex};

use crate::methods::with_ahead;
use crate::state::Degrees;

/// The most groups that a guide can have.
pub(super) const MAX_GROUPS: usize = 1 << 16;

/// The edges of a vertex that become links, on average.
const SAMPLE: u32 = 16;
/// The weight of a link between two leaves.
const UNIT: f32 = 16_384.0;
/// How much heavier than the mean node a cluster may grow in one level.
const GROWTH: u64 = 8;
/// The size of the coarsest level.
const NODES_PER_GROUP: usize = 16;
/// The level whose nodes are the small clusters.
const CLUSTER_DEPTH: usize = 2;

/// Reads the edges from the start, a chunk at a time.
pub(super) type Replay<'a> = &'a dyn Fn(&mut dyn FnMut(&[Edge]) -> Result<()>) -> Result<()>;

pub(super) struct Guide {
    /// The group of each vertex.
    pub groups: Vec<u16>,
    /// A hash of the small cluster that each vertex is in.
    pub clusters: Vec<u16>,
}

/// The end that `edge` belongs to.
#[inline]
pub(super) fn owner(edge: Edge, degrees: &Degrees) -> Vertex {
    let [src, dst] = degrees.of(edge);
    if (src, edge.src) <= (dst, edge.dst) { edge.src } else { edge.dst }
}

impl Guide {
    /// Splits the vertices into groups that own edges in proportion to `caps`, and within them.
    pub fn new(
        edges: Replay,
        degrees: &Degrees,
        caps: &[u64],
        space: Space,
        seed: u64,
    ) -> Result<Self> {
        let mut level = finest(edges, degrees, space, seed)?;
        let total: u64 = level.weights.iter().map(|&weight| u64::from(weight)).sum();
        let enough = NODES_PER_GROUP * caps.len().max(25);
        let heaviest = (2 * total / enough as u64).clamp(1, (u32::MAX / 2).into());
        let mut finer = Vec::new();
        while level.nodes() > enough {
            let limit = (GROWTH * total.div_ceil(level.nodes() as u64)).min(heaviest) as u32;
            let (labels, weights) =
                propagate::cluster(&level, limit, mix(seed ^ finer.len() as u64))?;
            if 10 * weights.len() > 9 * level.nodes() {
                break;
            }
            let coarse = propagate::contract(&level, &labels, weights, space)?;
            finer.push((std::mem::replace(&mut level, coarse), labels));
        }
        let mut groups =
            bisect::split(&level, caps, space.most.map_or(usize::MAX, |most| most / 2), seed)?;
        propagate::improve(&level, &mut groups, caps, seed)?;
        let mut clusters: Vec<_> = (0..level.nodes() as u64).map(|node| mix(node) as u16).collect();
        while let Some((level, labels)) = finer.pop() {
            groups = labels.iter().map(|&label| groups[label as usize]).collect();
            let cluster = |(node, &label): (u64, &u32)| {
                if finer.len() < CLUSTER_DEPTH {
                    clusters[label as usize]
                } else {
                    mix(node) as u16
                }
            };
            clusters = (0..).zip(&labels).map(cluster).collect();
            propagate::improve(&level, &mut groups, caps, seed)?;
        }
        Ok(Self { groups, clusters })
    }
}

/// The level whose nodes are the vertices, each with a sample of its edges.
fn finest(edges: Replay, degrees: &Degrees, space: Space, seed: u64) -> Result<Level> {
    let mut builder =
        Builder::new(degrees.iter().map(|degree| degree.min(SAMPLE) as usize), space)?;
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
