//! The first phase: deals the edges into *buckets*, one for each run of parts, so that few vertices are in several.
//!
//! As for a window, there are two starts. Each gives the vertices labels, and the edges go by those.

use streamcut_graph::random::{mix, scale};
use streamcut_graph::shard::Peers;
use streamcut_graph::{Edge, Part, Result};

use super::super::effort::Effort;
use super::super::expand::Favour;
use super::expansion::Expansion;
use super::groups::Groups;
use super::label::Label;
use super::neighbours::Neighbours;
use super::{Task, split};
use crate::sharded::{EdgeStash, HomeReplicas, send_edges};

/// Up to this size both starts are made. A larger graph is split only if expansion finds signs of a clean cut.
const MOST_EDGES_TO_TRY_BOTH: u64 = 1 << 22;

/// A split has a rough boundary, and so has more left to gain: about one over this of its extra replicas.
const SPLIT_HEAD_START: u64 = 8;

/// Where the edges are to go.
struct Division<L> {
    /// For each vertex of this home.
    labels: Vec<L>,
    /// An edge between two hubs draws a number below the last of these, and goes to the first bucket
    /// whose bound is above it.
    hub_bounds: Vec<u64>,
}

/// The outcome of the phase.
pub(super) struct Divided {
    /// The edges of this shard's bucket, if it has one.
    pub edges: EdgeStash,
    /// Whether the graph has communities or a clean cut. In one that has neither, it matters little where
    /// the buckets meet.
    pub has_structure: bool,
}

/// Gives each of the `groups` a bucket.
pub(super) fn divide(peers: &mut Peers, task: &Task, groups: &Groups) -> Result<Divided> {
    match groups.count() {
        count if count < u16::BUCKETS => divide_by::<u16>(peers, task, groups),
        count if count < u32::BUCKETS => divide_by::<u32>(peers, task, groups),
        _ => divide_by::<u128>(peers, task, groups),
    }
}

fn divide_by<L: Label>(peers: &mut Peers, task: &Task, groups: &Groups) -> Result<Divided> {
    let (setup, shares) = (&task.context.setup, groups.sums(&task.targets.shares));
    if groups.count() == 1 {
        let all_in_one = Division {
            labels: vec![L::of_class(0).with(0); task.shard.vertices],
            hub_bounds: Vec::new(),
        };
        return Ok(Divided { edges: all_in_one.deal(peers, task, groups)?, has_structure: false });
    }
    let graph = Neighbours::new(peers, task)?;
    let (degrees, sampled, favour) =
        (graph.degrees.clone(), graph.edges, graph.favour(peers, setup)?);
    let mut best = expand::<L>(peers, task, graph, &shares, favour)?;

    // Where most ends of edges are vertices that are copied, there is no clean cut to find.
    let copied = best.labels.iter().zip(&degrees).filter(|(label, _)| label.bucket_count() > 1);
    let has_clean_cut = peers.sum(copied.map(|(_, &degree)| u64::from(degree)).sum())? < sampled;
    if (has_clean_cut || setup.edges() <= MOST_EDGES_TO_TRY_BOTH)
        && task.context.effort != Effort::Low
    {
        // The degrees of a sample stand for larger ones.
        let factor = setup.edges() as f64 / sampled.max(1) as f64;
        let degrees =
            degrees.into_iter().map(|degree| ((f64::from(degree) * factor) as u32).max(1));
        if let Some(labels) = split::split(peers, task, degrees.collect(), &shares)? {
            let split = Division { labels, hub_bounds: Vec::new() };
            let of_split = split.extra_replicas(peers, task, groups)?;
            if of_split - of_split / SPLIT_HEAD_START < best.extra_replicas(peers, task, groups)? {
                best = split;
            }
        }
    }
    Ok(Divided {
        edges: best.deal(peers, task, groups)?,
        has_structure: has_clean_cut || favour != Favour::NONE,
    })
}

fn expand<L: Label>(
    peers: &mut Peers,
    task: &Task,
    graph: Neighbours,
    shares: &[u64],
    favour: Favour,
) -> Result<Division<L>> {
    let (setup, progress) = (&task.context.setup, &task.shard.progress);
    let (mut hub_bounds, others) = share_out(shares, graph.edges, graph.edges_among_hubs, favour);
    for bucket in 1..hub_bounds.len() {
        hub_bounds[bucket] += hub_bounds[bucket - 1];
    }
    progress.begin("expanding", Some(setup.edges()));
    let grown = |bucket: usize| progress.advance(shares[bucket] as usize);
    Ok(Division {
        labels: Expansion::run(peers, graph, &others, favour, setup.seed, grown)?,
        hub_bounds,
    })
}

/// Of a sample of so many `edges`, what each bucket gets of those `among_hubs`, and of the others.
///
/// In a graph without communities the last buckets take the former. They get the vertices with the fewest
/// edges, and so are by far the slowest and the largest to solve, while edges among hubs add almost no vertex.
/// Where there are communities that would cost replicas, so all buckets take alike.
fn share_out(shares: &[u64], edges: u64, among_hubs: u64, favour: Favour) -> (Vec<u64>, Vec<u64>) {
    let offered = if favour == Favour::NONE { among_hubs.max(edges / 2) } else { among_hubs };

    let total = u128::from(shares.iter().sum::<u64>().max(1));
    let of_sample =
        |amount: u64, share: u64| (u128::from(amount) * u128::from(share)).div_ceil(total) as u64;
    let mut left = among_hubs;
    let split = |&share: &u64| {
        let all = of_sample(edges, share);
        let of_hubs = left.min(of_sample(offered, share));
        left -= of_hubs;
        (of_hubs, all - of_hubs)
    };
    let backwards: Vec<_> = shares.iter().rev().map(split).collect();
    backwards.into_iter().rev().unzip()
}

impl<L: Label> Division<L> {
    /// The bucket of each of one turn's `edges`.
    fn buckets_of(&self, peers: &mut Peers, edges: &[Edge]) -> Result<Vec<Part>> {
        let labels = peers.look_up(bytemuck::cast_slice(edges), &self.labels)?;
        let bucket = |(edge, &[src, dst]): (&Edge, &[L; 2])| match &self.hub_bounds[..] {
            [earlier @ .., total] if src.is_everywhere() & dst.is_everywhere() => {
                let drawn = scale(mix(edge.unordered()), *total as usize) as u64;
                earlier.partition_point(|&end| end <= drawn)
            }
            _ if edge.src <= edge.dst => src.bucket_with(dst),
            _ => dst.bucket_with(src),
        };
        Ok(edges.iter().zip(labels.as_chunks().0).map(bucket).map(Part::new).collect())
    }

    /// The replicas beyond one a vertex that it makes, if each bucket is one part.
    fn extra_replicas(&self, peers: &mut Peers, task: &Task, groups: &Groups) -> Result<u64> {
        let mut replicas = HomeReplicas::new(groups.count(), task.shard.vertices);
        task.for_each_turn(peers, "comparing", |peers, batch| {
            let buckets = self.buckets_of(peers, &batch.edges)?;
            replicas.count(peers, &batch.edges, &buckets)
        })?;
        Ok(peers.sum(replicas.members.iter().sum())? - task.context.setup.vertices())
    }

    /// Sends each edge to the shard of its bucket, and gives those that come here.
    fn deal(&self, peers: &mut Peers, task: &Task, groups: &Groups) -> Result<EdgeStash> {
        let mut room = groups.sums(&task.targets.caps);
        let shards: Vec<_> =
            (0..groups.count()).map(|group| groups.shard_of(group, peers.count())).collect();
        let mut own = EdgeStash::new(&task.context.setup.resources.scratch);
        task.for_each_turn(peers, "dealing", |peers, batch| {
            let mut buckets = self.buckets_of(peers, &batch.edges)?;
            keep_within(peers, &mut buckets, &mut room)?;
            for arrived in send_edges(peers, &batch, |position| shards[buckets[position].index()])?
            {
                own.append(&arrived)?;
            }
            Ok(())
        })?;
        Ok(own)
    }
}

/// Changes those of one turn's `buckets` that have no `room` left, and counts the edges of all shards.
///
/// This is what keeps the cap, however badly a start has met its shares.
fn keep_within(peers: &mut Peers, buckets: &mut [Part], room: &mut [u64]) -> Result<()> {
    let mut wishes = vec![0u64; room.len()];
    for bucket in &*buckets {
        wishes[bucket.index()] += 1;
    }
    let all_wishes = peers.all_say(&wishes)?;
    let mut grant = |wishes: &Vec<u64>| -> Vec<u64> {
        let of_bucket = |(&wished, room): (&u64, &mut u64)| {
            let granted = wished.min(*room);
            *room -= granted;
            granted
        };
        wishes.iter().zip(room.iter_mut()).map(of_bucket).collect()
    };
    let mut granted: Vec<_> = all_wishes.iter().map(&mut grant).collect();

    // The edges that are left over go where there is most room, shard by shard.
    let mut refuges = Vec::new();
    for (shard, (wishes, granted)) in all_wishes.iter().zip(&granted).enumerate() {
        let mut homeless = wishes.iter().sum::<u64>() - granted.iter().sum::<u64>();
        while homeless > 0 {
            let roomiest = (0..room.len()).max_by_key(|&bucket| room[bucket]).unwrap_or(0);
            let taken = homeless.min(room[roomiest]);
            assert!(taken > 0, "the parts have room for the graph");
            room[roomiest] -= taken;
            homeless -= taken;
            if shard == peers.own() {
                refuges.extend(std::iter::repeat_n(Part::new(roomiest), taken as usize));
            }
        }
    }
    if !refuges.is_empty() {
        let granted = &mut granted[peers.own()];
        for bucket in buckets {
            match granted[bucket.index()].checked_sub(1) {
                Some(left) => granted[bucket.index()] = left,
                None => *bucket = refuges.pop().expect("each edge that is left over has a refuge"),
            }
        }
    }
    Ok(())
}
