//! `components` and `bipartite` on shards.
//!
//! Each part is folded into a forest. A home sees which trees of different parts meet in one of its vertices,
//! and notes a *bridge* between them. Under a good partition the trees are few. [`hooking`] joins them along
//! the bridges, and [`cycle`] finds the way round an odd cycle that no part has by itself.

mod cycle;
mod hooking;
mod smallest;

use hooking::{Bridge, Bridges, Hooks, Sided};
use streamcut_graph::ids::Id;
use streamcut_graph::shard::{LocalNumbers, Peers, Rows};
use streamcut_graph::write::Cell;
use streamcut_graph::{Error, PREFETCH_DISTANCE, Part, Result, Vertex};

use super::WitnessForest;
use crate::findings::findings;
use crate::job::OnShard;
use crate::measures::AggregateState;
use crate::models::sharded::{Folded, HeldParts};
use crate::running::Conclusion;

/// A vertex and its root, or an edge of a forest, as a summary encodes them.
const ENTRY_BYTES: usize = 8;

pub(crate) fn components(mut shard: OnShard) -> Result<Conclusion> {
    let joined = Joined::new(&mut shard, Wanted::Components)?;
    let count = shard.peers.sum(joined.hooks.roots())? + shard.residents.all_isolated();
    if shard.wants_rows {
        let (residents, smallest) = (shard.residents, joined.smallest(&mut shard)?);
        let rows_of = |peers: &mut Peers, indices: &[Vertex]| {
            let vertices: Vec<_> =
                indices.iter().map(|index| smallest[index.index()].node()).collect();
            Ok(Rows { others: residents.ids_of(peers, &vertices)?, ..Rows::default() })
        };
        shard.write_rows(rows_of, |rows, row| Cell::Id(rows.others.get(Vertex(row as u32))))?;
    }
    Ok(Conclusion {
        state: joined.state,
        rounds: None,
        result: findings([("components", count.into())]),
    })
}

pub(crate) fn bipartite(mut shard: OnShard) -> Result<Conclusion> {
    let joined = Joined::new(&mut shard, Wanted::Sides)?;
    let cycle = cycle::find(shard.peers, &joined)?;
    let mut result = findings([("bipartite", cycle.is_none().into())]);
    if let Some(cycle) = cycle {
        let mut ids = Vec::new();
        for turn in shard.peers.turns(cycle.len())? {
            ids.extend(
                shard
                    .residents
                    .ids_of(shard.peers, &cycle[turn])?
                    .iter()
                    .map(|id| Id::to_string(&id)),
            );
        }
        result.insert("odd_cycle".into(), ids.into());
    } else if shard.wants_rows {
        let smallest = joined.smallest(&mut shard)?;
        shard.write_values(|index| smallest[index.index()].is_odd().into(), Cell::Count)?;
    }
    Ok(Conclusion { state: joined.state, rounds: None, result })
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Components,
    Sides,
}

/// One shard's side of the parts' forests, once they have been joined.
struct Joined {
    parts: HeldParts,
    /// Each part of this shard, with the index of its first tree. Trees are numbered as vertices are, and
    /// are at home where their part is.
    first_trees: Vec<(Part, usize)>,
    /// For each vertex of this home, a tree that it is in.
    trees: Vec<Sided>,
    hooks: Hooks,
    /// An odd cycle within one of this shard's parts, if sides are wanted.
    own_cycle: Option<Vec<Vertex>>,
    state: AggregateState,
}

impl Joined {
    fn new(shard: &mut OnShard, wanted: Wanted) -> Result<Self> {
        let (homes, own) = (shard.peers.homes(), shard.peers.own());
        let parts = HeldParts::collect(shard, true)?;
        let (mut first_trees, mut tree_count, mut own_cycle) = (Vec::new(), 0, None);
        let fold = |part| {
            let (mut summary, numbers) = forest_of(&parts, part)?;
            let vertices = numbers.into_originals();
            if wanted == Wanted::Sides && own_cycle.is_none() {
                own_cycle = summary
                    .odd_cycle()
                    .map(|cycle| cycle.iter().map(|local| vertices[local.index()]).collect());
            }
            first_trees.push((part, tree_count));
            // A root is the first vertex of its tree, so it has its value before the others ask for it.
            let mut values: Vec<u64> = Vec::with_capacity(vertices.len());
            for vertex in (0..vertices.len() as u32).map(Vertex) {
                let (root, is_odd) = summary.forest.root_and_side(vertex);
                let tree = values
                    .get(root.index())
                    .map_or(homes.vertex(own, tree_count), |&value| Sided(value).node());
                tree_count += usize::from(root == vertex);
                values.push(Sided::new(tree, is_odd && wanted == Wanted::Sides).0);
            }
            if tree_count > homes.capacity() {
                return Err(Error::failed(
                    "the parts have too many components; use a partitioner that copies fewer vertices",
                ));
            }
            let entries = if wanted == Wanted::Sides { summary.kept.len() } else { values.len() };
            Ok((vertices, Folded { values, bytes: ENTRY_BYTES * entries }))
        };

        let mut trees = vec![Sided::NONE; shard.residents.with_edges()];
        let mut bridges = Bridges::new(&shard.settings.resources.scratch);
        let state = parts.fold(shard, fold, |index, value| match trees[index] {
            Sided::NONE => {
                trees[index] = Sided(value);
                Ok(())
            }
            first => bridges.add(Bridge::new(first, Sided(value), homes.vertex(own, index))),
        })?;
        let hooks = Hooks::join(shard.peers, bridges, tree_count, wanted == Wanted::Sides)?;
        Ok(Self { parts, first_trees, trees, hooks, own_cycle, state })
    }

    /// For each vertex of this home, the one with the smallest id in its component, and its side from there.
    fn smallest(&self, shard: &mut OnShard) -> Result<Vec<Sided>> {
        let roots = self.hooks.roots_of(shard.peers, &self.trees)?;
        smallest::of_components(shard.peers, shard.residents, &roots, self.hooks.trees())
    }
}

/// The forest of `part`, in local numbers.
fn forest_of(parts: &HeldParts, part: Part) -> Result<(WitnessForest, LocalNumbers)> {
    let mut summary = WitnessForest::default();
    let numbers = parts.visit(part, |edges, _| {
        for (position, &edge) in edges.iter().enumerate() {
            summary.forest.prefetch(edges[(position + PREFETCH_DISTANCE).min(edges.len() - 1)]);
            summary.link(edge);
        }
    })?;
    Ok((summary, numbers))
}
