//! Label propagation across the shards. The home of a cluster keeps its weight, and says who may join.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::random::mix;
use streamcut_graph::shard::{Homes, Peers};
use streamcut_graph::{Result, Vertex};

use super::HomeLevel;
use crate::multilevel::{Clusters, Link};

const ROUNDS: u64 = 2;

/// A node's wish to join a cluster.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Request {
    cluster: Vertex,
    weight: u32,
    /// If it is not 0, the node would rather band together with others that are turned away than stay alone.
    may_band: u32,
}

/// A node that would move, and the two clusters that it likes better than its own.
struct Mover {
    node: u32,
    first: Vertex,
    second: Option<Vertex>,
    may_band: bool,
}

/// The cluster that a mover asks to join at one of its tries, if any, and whether a band would do.
type Choice = fn(&Mover) -> Option<(Vertex, bool)>;

/// The clusters of one home. The first ones are labelled with the node that started them.
struct Hosts {
    homes: Homes,
    own: usize,
    limit: u32,
    weights: Vec<u32>,
    /// For each of those first ones, the cluster of the nodes that it has turned away.
    bands: Vec<Vertex>,
}

/// Clusters of the nodes of `level`, which have these `weights`. None is heavier than `limit` by merging.
/// The labels are the nodes of the next level.
///
/// The nodes that are left alone, such as the leaves of a hub whose cluster is full, would keep the graph
/// from shrinking. So those that wanted the same cluster, or have no link, band together.
pub(crate) fn cluster(
    peers: &mut Peers,
    level: &impl HomeLevel,
    weights: &[u32],
    limit: u32,
    seed: u64,
) -> Result<Clusters> {
    let (homes, own, nodes) = (peers.homes(), peers.own(), weights.len());
    let mut labels: Vec<_> = (0..nodes).map(|node| homes.vertex(own, node)).collect();
    let mut hosts =
        Hosts { homes, own, limit, weights: weights.to_vec(), bands: vec![Vertex::NONE; nodes] };
    let mut band_without_links = Vertex::NONE;
    for round in 1..=ROUNDS {
        let seed = mix(seed ^ round);
        level.for_each_turn(peers, Some(seed), |peers, turn| {
            let found = peers.look_up(turn.targets(), bytemuck::cast_slice::<_, u32>(&labels))?;
            let mut movers = Vec::new();
            turn.for_each_node(&found, |index, links| {
                let name = homes.vertex(own, index);
                let is_alone = labels[index] == name && hosts.weights[index] == weights[index];
                if links.is_empty() && is_alone && round == ROUNDS {
                    labels[index] = hosts.join_band(&mut band_without_links, weights[index]);
                    hosts.weights[index] = 0;
                }
                // A coin in the low bits breaks ties.
                let score = |link: &Link| {
                    u64::from(link.weight) << 8
                        | mix(seed ^ u64::from(name.0) << 32 ^ u64::from(link.to)) & 0xff
                };
                let mut best = [(0, labels[index]); 2];
                for link in links {
                    let rival = (score(link), Vertex(link.to));
                    best = if rival > best[0] {
                        [rival, best[0]]
                    } else {
                        [best[0], best[1].max(rival)]
                    };
                }
                let [first, second] = best.map(|(_, label)| label);
                if first != labels[index] {
                    let second = (second != labels[index]).then_some(second);
                    movers.push(Mover {
                        node: index as u32,
                        first,
                        second,
                        may_band: is_alone && round == ROUNDS,
                    });
                }
            });
            move_all(peers, weights, &mut labels, &mut hosts, movers)
        })?;
    }
    number(peers, labels, hosts)
}

/// Lets each of the `movers` try its first choice, its second, and then a band.
fn move_all(
    peers: &mut Peers,
    weights: &[u32],
    labels: &mut [Vertex],
    hosts: &mut Hosts,
    mut movers: Vec<Mover>,
) -> Result<()> {
    let (homes, mut departures) = (peers.homes(), peers.outbox());
    let choices: [Choice; 3] = [
        |mover| Some((mover.first, false)),
        |mover| Some((mover.second?, false)),
        |mover| mover.may_band.then_some((mover.first, true)),
    ];
    for choice in choices {
        let request = |mover: &Mover| {
            let (cluster, may_band) = choice(mover)?;
            Some(Request {
                cluster,
                weight: weights[mover.node as usize],
                may_band: may_band.into(),
            })
        };
        let requests: Vec<_> = movers.iter().filter_map(request).collect();
        let admit = |asked: &[Request]| asked.iter().map(|&request| hosts.admit(request)).collect();
        let mut answers = peers.ask(&requests, |request| request.cluster, admit)?.into_iter();
        movers.retain(|mover| {
            let admitted = choice(mover)
                .and_then(|_| answers.next())
                .filter(|&cluster| cluster != Vertex::NONE);
            let Some(cluster) = admitted else { return true };
            let left = std::mem::replace(&mut labels[mover.node as usize], cluster);
            departures.push(homes.of(left), [left.0, weights[mover.node as usize]]);
            false
        });
    }
    for [cluster, weight] in peers.deliver(departures)?.into_iter().flatten() {
        hosts.weights[homes.index(Vertex(cluster))] -= weight;
    }
    Ok(())
}

impl Hosts {
    /// The cluster that the node is now in, or [`Vertex::NONE`] if it is turned away.
    fn admit(&mut self, Request { cluster, weight, may_band }: Request) -> Vertex {
        if self.try_to_add(cluster, weight) {
            return cluster;
        }
        let index = self.homes.index(cluster);
        let Some(mut band) = self.bands.get(index).copied().filter(|_| may_band != 0) else {
            return Vertex::NONE;
        };
        let joined = self.join_band(&mut band, weight);
        self.bands[index] = band;
        joined
    }

    fn try_to_add(&mut self, cluster: Vertex, weight: u32) -> bool {
        let total = &mut self.weights[self.homes.index(cluster)];
        let fits = total.saturating_add(weight) <= self.limit;
        *total += if fits { weight } else { 0 };
        fits
    }

    /// Adds a node of this `weight` to the `band`, which is a new one if there is none or it is full.
    fn join_band(&mut self, band: &mut Vertex, weight: u32) -> Vertex {
        if *band == Vertex::NONE || !self.try_to_add(*band, weight) {
            *band = self.homes.vertex(self.own, self.weights.len());
            self.weights.push(weight);
        }
        *band
    }
}

/// Numbers the clusters that have a node without gaps.
fn number(peers: &mut Peers, labels: Vec<Vertex>, hosts: Hosts) -> Result<Clusters> {
    let Hosts { homes, own, weights: by_label, bands, .. } = hosts;
    drop(bands);
    let mut numbers = vec![Vertex::NONE; by_label.len()];
    let mut clusters = Clusters { labels: Vec::with_capacity(labels.len()), weights: Vec::new() };
    for turn in peers.turns(labels.len())? {
        let mut number = |&label: &Vertex| {
            let index = homes.index(label);
            if numbers[index] == Vertex::NONE {
                numbers[index] = homes.vertex(own, clusters.weights.len());
                clusters.weights.push(by_label[index]);
            }
            numbers[index].0
        };
        let found = peers.ask(
            &labels[turn],
            |&label| label,
            |asked| asked.iter().map(&mut number).collect(),
        )?;
        clusters.labels.extend(found);
    }
    Ok(clusters)
}
