//! The multilevel split of [`vertex_groups`](super::super::vertex_groups), with every node at its home.
//!
//! The shards merge clusters together until the graph is small enough for each to have a copy. Each then
//! splits that with a seed of its own, and the best split is improved on the way back to the vertices.

mod improve;
mod level;

use level::Level;
use streamcut_graph::random::mix;
use streamcut_graph::shard::{Packet, Peers};
use streamcut_graph::{Result, Vertex};

use super::super::subgraph::class_of;
use super::Task;
use super::label::Label;
use crate::multilevel::{self, Hierarchy, Link, Space, WeightedGraph, homes};

/// A graph of up to so many nodes and links together is copied to every shard.
const MOST_TO_COPY: u64 = 1 << 17;
/// One that no longer shrinks may be so many times larger. Beyond that there is no split.
const LENIENCY: u64 = 8;
/// The groups may use one over this of the parts' slack. The rest is left for solving the buckets.
const SLACK: u64 = 3;
/// The fewest splits of the copy that are tried, by all shards together.
const TRIES: usize = 8;

/// The label of each vertex of this home, for buckets that should get so many `shares` of the edges.
pub(super) fn split<L: Label>(
    peers: &mut Peers,
    task: &Task,
    degrees: Vec<u32>,
    shares: &[u64],
) -> Result<Option<Vec<L>>> {
    let (setup, progress) = (&task.context.setup, &task.shard.progress);
    let mut hierarchy = Hierarchy::new(Level::finest(peers, task, &degrees)?);
    progress.begin("clustering", None);
    let mut size = hierarchy.coarsest().size(peers)?;
    while size.nodes + size.links > MOST_TO_COPY {
        let (level, seed) = (hierarchy.coarsest(), mix(setup.seed ^ hierarchy.depth() as u64));
        let limit = multilevel::cluster_limit(setup.edges(), size.nodes, shares.len());
        let clusters = homes::cluster(peers, level, &level.weights, limit, seed)?;
        if 10 * peers.sum(clusters.weights.len() as u64)? > 9 * size.nodes {
            break;
        }
        let coarse = level.contract(peers, &clusters, &setup.resources.scratch)?;
        progress.advance(size.links as usize / 2);
        size = coarse.size(peers)?;
        hierarchy.coarsen(coarse, clusters.labels);
    }
    if size.nodes + size.links > LENIENCY * MOST_TO_COPY {
        return Ok(None);
    }

    let (all_shares, all_caps) =
        (task.targets.shares.iter().sum::<u64>(), task.targets.caps.iter().sum::<u64>());
    let allowed = all_shares + (all_caps - all_shares) / SLACK;
    let cap = |&share: &u64| {
        (u128::from(share) * u128::from(allowed) / u128::from(all_shares.max(1))) as u64
    };
    let caps: Vec<_> = shares.iter().map(cap).collect();
    let mut groups = split_copies(peers, hierarchy.coarsest(), &caps, task)?;
    while let Some(labels) = hierarchy.uncoarsen() {
        groups = peers.look_up_all(bytemuck::cast_slice(&labels), &groups)?;
        improve::improve(peers, hierarchy.coarsest(), &mut groups, &caps, setup.seed)?;
    }
    let label = |(degree, group): (u32, u16)| L::of_class(class_of(degree)).with(group.into());
    Ok(Some(degrees.into_iter().zip(groups).map(label).collect()))
}

/// The group of each of this home's nodes of the coarsest `level`.
fn split_copies(peers: &mut Peers, level: &Level, caps: &[u64], task: &Task) -> Result<Vec<u16>> {
    let (homes, nodes) = (peers.homes(), 0..level.weights.len());
    let lengths: Vec<_> = nodes.clone().map(|node| level.links.of(node).len() as u32).collect();
    let links: Vec<_> = nodes.clone().flat_map(|node| level.links.of(node)).copied().collect();
    let mut firsts = vec![0];
    for count in peers.all_say(&nodes.len())? {
        firsts.push(firsts[firsts.len() - 1] + count);
    }
    let copied = |link: Link| {
        let to = firsts[homes.of(Vertex(link.to))] + homes.index(Vertex(link.to));
        Link { to: to as u32, ..link }
    };
    let mut graph = WeightedGraph::with_capacity(firsts[peers.count()], 0);
    for mut packet in
        peers.share(Packet::default().with(level.weights.clone()).with(lengths).with(links))?
    {
        let (weights, lengths) = (packet.take::<u32>()?, packet.take::<u32>()?);
        let mut links = packet.take::<Link>()?.into_iter().map(copied);
        for (weight, length) in weights.into_iter().zip(lengths) {
            graph.links.extend(links.by_ref().take(length as usize));
            graph.end_node(weight);
        }
    }

    let (setup, mut tries) = (&task.context.setup, Vec::new());
    let space = Space { scratch: &setup.resources.scratch, most: None };
    for attempt in (peers.own()..peers.count().max(TRIES)).step_by(peers.count()) {
        let level = multilevel::Level::Memory(graph.clone());
        let groups =
            multilevel::split(level, caps, space, mix(setup.seed ^ attempt as u64))?.groups;
        tries.push((cost(&graph, &groups, caps), groups));
    }
    let (own_cost, own_groups) = tries.into_iter().min().expect("each shard has a try");
    let costs = peers.all_say(&own_cost)?;
    let winner = (0..costs.len()).min_by_key(|&shard| costs[shard]).unwrap_or(0);
    let offered = if winner == peers.own() { own_groups } else { Vec::new() };
    let groups: Vec<u16> = peers.share(Packet::default().with(offered))?[winner].take()?;
    Ok(groups[firsts[peers.own()]..firsts[peers.own() + 1]].to_vec())
}

/// The weight of the links that `groups` cut, raised by the share of each group that is beyond its cap.
fn cost(graph: &WeightedGraph, groups: &[u16], caps: &[u64]) -> u64 {
    let (mut cut, mut weights) = (1, vec![0; caps.len()]);
    for (node, &group) in groups.iter().enumerate() {
        weights[usize::from(group)] += u64::from(graph.weights[node]);
        let leaving = graph.of(node).iter().filter(|link| groups[link.to as usize] != group);
        cut += leaving.map(|link| u64::from(link.weight)).sum::<u64>();
    }
    let excess = weights
        .iter()
        .zip(caps)
        .map(|(weight, cap)| weight.saturating_sub(*cap) as f64 / *cap.max(&1) as f64);
    (cut as f64 * (1.0 + 10.0 * excess.sum::<f64>())) as u64
}
