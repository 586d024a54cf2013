//! Each home's lists of neighbours, for the expansion.

use streamcut_graph::random::{Random, mix};
use streamcut_graph::shard::Peers;
use streamcut_graph::spill::Stash;
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Result, Vertex, prefetch};

use super::super::expand::Favour;
use super::Task;
use super::hubs::Hubs;
use super::lists::Lists;
use crate::Setup;

/// The pairs of neighbours that tell whether the graph has communities.
const PAIRS_LOOKED_AT: usize = 2_000;

/// The graph without its hubs, or as large a sample of its edges as the memory allows.
pub(super) struct Neighbours {
    pub lists: Lists<Vertex>,
    /// For each vertex, the edges that go wherever it first does: loops, and those to hubs.
    pub followers: Vec<u32>,
    pub degrees: Vec<u32>,
    /// The indices of this home's hubs.
    pub hubs: Vec<usize>,
    /// Over all shards, the edges of the sample, and those of them that join two hubs.
    pub edges: u64,
    pub edges_among_hubs: u64,
}

impl Neighbours {
    /// Sends each edge of the sample to the homes of those of its ends that are no hubs.
    pub fn new(peers: &mut Peers, task: &Task) -> Result<Self> {
        let (homes, setup, hubs) = (peers.homes(), &task.context.setup, Hubs::find(peers, task)?);
        let most_listed =
            (task.spare_bytes / size_of::<Vertex>() as u64).min(Lists::<Vertex>::MOST_ITEMS);
        let share =
            (most_listed as f64 * peers.count() as f64 / (2 * setup.edges()) as f64).min(1.0);
        let highest_hash = (share * u64::MAX as f64) as u64;

        let (mut arcs, mut sampled, mut among_hubs) = (Stash::new(&setup.resources.scratch), 0, 0);
        let (mut listed, mut followers) =
            (vec![0u32; task.shard.vertices], vec![0u32; task.shard.vertices]);
        task.for_each_turn(peers, "listing", |peers, mut batch| {
            if share < 1.0 {
                batch.edges.retain(|edge| mix(edge.unordered() ^ setup.seed) <= highest_hash);
            }
            let (plain, leaders) = sort_out(&batch.edges, &hubs);
            sampled += batch.len() as u64;
            among_hubs += (batch.len() - plain.len() - leaders.len()) as u64;

            let (mut for_lists, mut for_counts) =
                (peers.outbox_for(2 * plain.len()), peers.outbox_for(leaders.len()));
            for edge in plain {
                for_lists.push(homes.of(edge.src), edge);
                for_lists.push(homes.of(edge.dst), edge.reversed());
            }
            leaders.into_iter().for_each(|leader| for_counts.push(homes.of(leader), leader));
            for arrived in peers.deliver(for_lists)? {
                count_each(&arrived, |arc| homes.index(arc.src), &mut listed);
                arcs.append(&arrived)?;
            }
            for arrived in peers.deliver(for_counts)? {
                count_each(&arrived, |leader| homes.index(leader), &mut followers);
            }
            Ok(())
        })?;

        let lists =
            Lists::new(listed.iter().copied(), &arcs, |arc: Edge| (homes.index(arc.src), arc.dst))?;
        let mut degrees = listed;
        degrees
            .iter_mut()
            .zip(&followers)
            .for_each(|(degree, &more)| *degree = degree.saturating_add(more));
        for &(index, degree) in &hubs.own {
            degrees[index] = (f64::from(degree) * share) as u32;
        }
        let hubs = hubs.own.into_iter().map(|(index, _)| index).collect();
        Ok(Self {
            lists,
            followers,
            degrees,
            hubs,
            edges: peers.sum(sampled)?,
            edges_among_hubs: peers.sum(among_hubs)?,
        })
    }

    /// The favour that is likely to do best, by how often two neighbours of a vertex are linked themselves.
    pub fn favour(&self, peers: &mut Peers, setup: &Setup) -> Result<Favour> {
        let (homes, mut random) =
            (peers.homes(), Random::new(setup.seed ^ mix(peers.own() as u64)));
        let mut pairs = Vec::new();
        for _ in 0..PAIRS_LOOKED_AT.div_ceil(peers.count()).min(self.lists.count()) {
            let list = self.lists.of(random.below(self.lists.count()));
            let [first, second] = [(); 2].map(|()| list.get(random.below(list.len())));
            pairs.extend(
                first
                    .zip(second)
                    .filter(|(src, dst)| src != dst)
                    .map(|(&src, &dst)| Edge { src, dst }),
            );
        }
        let is_linked =
            |pair: &Edge| u8::from(self.lists.of(homes.index(pair.src)).contains(&pair.dst));
        let linked =
            peers.ask(&pairs, |pair| pair.src, |asked| asked.iter().map(is_linked).collect())?;
        let degrees = peers.look_up(bytemuck::cast_slice(&pairs), &self.degrees)?;
        let beyond_chance = |(&is_linked, &degrees): (&u8, &[u32; 2])| {
            f64::from(is_linked) - Favour::chance_of_link(degrees, self.edges)
        };
        let own: f64 = linked.iter().zip(degrees.as_chunks().0).map(beyond_chance).sum();
        // A sample of the edges has only its share of the links.
        let links = peers.all_say(&own)?.into_iter().sum::<f64>() * setup.edges() as f64
            / self.edges.max(1) as f64;
        Ok(Favour::for_links(links, peers.sum(pairs.len() as u64)? as f64))
    }
}

/// Those of `edges` that go on the lists, and the one end that is no hub of each that does not.
fn sort_out(edges: &[Edge], hubs: &Hubs) -> (Vec<Edge>, Vec<Vertex>) {
    // Which it is cannot be foreseen. So each edge is written to both lists, and kept by being counted.
    let (mut plain, mut leaders) =
        (vec![Edge::default(); edges.len()], vec![Vertex::NONE; edges.len()]);
    let (mut plain_count, mut leader_count) = (0, 0);
    for &edge in edges {
        let (is_from_hub, is_to_hub) = (hubs.has(edge.src), hubs.has(edge.dst));
        let is_plain = !is_from_hub & !is_to_hub & !edge.is_loop();
        plain[plain_count] = edge;
        leaders[leader_count] = std::hint::select_unpredictable(is_from_hub, edge.dst, edge.src);
        plain_count += usize::from(is_plain);
        leader_count += usize::from(!is_plain & !(is_from_hub & is_to_hub));
    }
    plain.truncate(plain_count);
    leaders.truncate(leader_count);
    (plain, leaders)
}

/// Adds one to the `counts` at the `index` of each of `items`.
#[inline]
fn count_each<T: Copy>(items: &[T], index: impl Fn(T) -> usize, counts: &mut [u32]) {
    for (position, &item) in items.iter().enumerate() {
        prefetch(counts, index(items[(position + 4 * PREFETCH_DISTANCE).min(items.len() - 1)]));
        counts[index(item)] = counts[index(item)].saturating_add(1);
    }
}
