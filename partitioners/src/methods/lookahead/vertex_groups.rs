//! A multilevel split of the vertices into groups, which sees the graph's structure at large.
//!
//! Each edge belongs to its end of lower degree, its *owner*, and a vertex weighs what it owns. A
//! link between vertices of low degree is heavy, since cutting it is sure to cost a replica, while
//! a hub is copied anyway.

use streamcut_graph::random::{mix, scale};
use streamcut_graph::{Edge, Part, Result, Vertex};

use super::subgraph::Subgraph;
use crate::methods::common::with_ahead;
use crate::multilevel::{self, Level, LevelBuilder, Link, Space, Split, WeightedGraph};
use crate::state::Degrees;
use streamcut_graph::spill::Scratch;

/// The edges of a vertex that become links, on average.
pub(super) const SAMPLE: u32 = 16;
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
            draw = draw.wrapping_add(1);
            for (from, link) in sampled_links(edge, degrees.of(edge), SAMPLE, mix(draw)) {
                builder.push(from.0, link.to, link.weight)?;
            }
        }
        Ok(())
    })?;
    builder.finish(weights)
}

/// The links that `edge` makes at its ends, which have these `degrees`, if each vertex keeps a `sample` of
/// so many. The random bits `drawn` decide.
#[inline(always)]
pub(super) fn sampled_links(
    edge: Edge,
    [src, dst]: [u32; 2],
    sample: u32,
    drawn: u64,
) -> impl Iterator<Item = (Vertex, Link)> {
    let ends = [(edge.src, edge.dst, src, drawn), (edge.dst, edge.src, dst, drawn << 32)];
    let is_kept = move |&(from, to, degree, drawn): &(Vertex, Vertex, u32, u64)| {
        scale(drawn, degree as usize) < sample as usize && from != to
    };
    ends.into_iter().filter(is_kept).map(move |(from, to, degree, _)| {
        let stands_for = (degree as f32 / sample as f32).max(1.0);
        let weight = UNIT * stands_for / (src as f32 * dst as f32).sqrt();
        (from, Link { to: to.0, weight: (weight as u32).max(1) })
    })
}

/// The same split of a `window` that is in memory. It gives the group of each slot.
///
/// Besides its edges, a vertex weighs so many 256ths of an edge: its `vertex_weight`.
pub(super) fn group_window(
    window: &Subgraph,
    caps: &[u64],
    vertex_weight: u64,
    scratch: &Scratch,
    seed: u64,
) -> Result<Vec<Part>> {
    let mut graph = WeightedGraph::with_capacity(window.vertices(), window.edges());
    let closeness: Vec<_> =
        window.all_vertices().map(|vertex| (window.degree(vertex) as f32).sqrt().recip()).collect();
    for vertex in window.all_vertices() {
        let (owned, incoming) = (&window.targets()[window.slots(vertex)], window.incoming(vertex));
        let listed = owned.len() + incoming.len();
        let sampled = listed.min(SAMPLE as usize);
        let unit = UNIT * closeness[vertex.index()] * listed as f32 / sampled as f32;
        let offset = scale(mix(seed ^ u64::from(vertex.0)), listed);
        for index in 0..sampled {
            let at =
                if sampled == listed { index } else { (index * listed + offset) / SAMPLE as usize };
            let to = owned.get(at).copied().unwrap_or_else(|| incoming[at - owned.len()].owner());
            if to != vertex {
                let weight = (unit * closeness[to.index()]) as u32;
                graph.links.push(Link { to: to.0, weight: weight.max(1) });
            }
        }
        // Fractions of an edge add up from vertex to vertex.
        let weight_below = |vertex: usize| vertex as u64 * vertex_weight / 256;
        let own_weight = weight_below(vertex.index() + 1) - weight_below(vertex.index());
        graph.end_node((owned.len() as u64 + own_weight).try_into().unwrap_or(u32::MAX));
    }
    let space = Space { scratch, most: None };

    let groups = multilevel::split(Level::Memory(graph), caps, space, seed)?.groups;
    Ok(window.by_owner(|owner| Part(groups[owner.index()])))
}
