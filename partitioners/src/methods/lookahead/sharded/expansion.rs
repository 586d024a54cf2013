//! Grows one bucket after another as [`expand`](super::super::expand) grows parts, with every vertex at its home.
//!
//! In each *step*, all homes expand the vertices of the boundary that have about the fewest unplaced edges.
//! Their neighbours join, and tell their own neighbours so. No edge is marked: an edge is in the first
//! bucket that both its ends have joined.

use streamcut_graph::random::{mix, scale};
use streamcut_graph::shard::Peers;
use streamcut_graph::{PREFETCH_DISTANCE, Result, Vertex, prefetch};

use super::super::expand::Favour;
use super::super::subgraph::class_of;
use super::label::Label;
use super::neighbours::Neighbours;
use super::pace::{Pace, Standings};

/// A vertex, while one bucket grows.
#[derive(Clone, Copy)]
struct Standing {
    /// Its listed neighbours that have not joined.
    unplaced: u32,
    /// What is taken off its priority, or [`OUTSIDE`] if it has not joined.
    favour: u32,
}

const OUTSIDE: u32 = u32::MAX;

impl Standing {
    fn class(self) -> usize {
        class_of(self.unplaced.saturating_sub(self.favour))
    }
}

pub(super) struct Expansion {
    graph: Neighbours,
    favour: Favour,
    standings: Vec<Standing>,
    /// The indices of the vertices that have joined, and of those among them that may have unplaced edges.
    joined: Vec<u32>,
    boundary: Vec<u32>,
    /// The ends at this home of the edges that the bucket has.
    ends_placed: u64,
    /// The search for seeds goes round the indices twice, from `first_seed` on.
    first_seed: usize,
    seeds_tried: usize,
}

impl Expansion {
    /// The label of each vertex of this home, if the buckets get so many `edges` each of those that do not
    /// join two hubs. The last one gets what is left. It calls `grown` after each of the others.
    pub fn run<L: Label>(
        peers: &mut Peers,
        graph: Neighbours,
        edges: &[u64],
        favour: Favour,
        seed: u64,
        mut grown: impl FnMut(usize),
    ) -> Result<Vec<L>> {
        let mut labels: Vec<_> =
            graph.degrees.iter().map(|&degree| L::of_class(class_of(degree))).collect();
        for &hub in &graph.hubs {
            labels[hub] = labels[hub].everywhere();
        }
        let (standings, joined, boundary) = Default::default();
        let mut expansion = Self {
            graph,
            favour,
            standings,
            joined,
            boundary,
            ends_placed: 0,
            first_seed: 0,
            seeds_tried: 0,
        };
        let last = edges.len() - 1;
        for (bucket, &wanted) in edges[..last].iter().enumerate() {
            expansion.first_seed = scale(mix(seed ^ mix(bucket as u64)), labels.len());
            expansion.grow(peers, wanted)?;
            for &index in &expansion.joined {
                labels[index as usize] = labels[index as usize].with(bucket);
            }
            if bucket + 1 < last {
                expansion.drop_placed_edges(peers)?;
            }
            grown(bucket);
        }
        for (index, label) in labels.iter_mut().enumerate() {
            let unplaced = expansion.standings[index].unplaced + expansion.graph.followers[index];
            if unplaced > 0 || label.bucket_count() == 0 {
                *label = label.with(last);
            }
        }
        Ok(labels)
    }

    /// Grows a bucket to about so many `wanted` edges.
    fn grow(&mut self, peers: &mut Peers, wanted: u64) -> Result<()> {
        let lists = &self.graph.lists;
        let standing = |index| Standing { unplaced: lists.of(index).len() as u32, favour: OUTSIDE };
        self.standings.clear();
        self.standings.extend((0..lists.count()).map(standing));
        self.joined.clear();
        self.boundary.clear();
        self.ends_placed = 0;
        self.seeds_tried = 0;

        self.add_satellites(wanted / 2 / peers.count() as u64);
        let mut pace = Pace::new(wanted, peers.own(), peers.sum(self.ends_placed)? / 2);
        loop {
            self.boundary.retain(|&index| self.standings[index as usize].unplaced > 0);
            let mut own =
                Standings::new(self.ends_placed, self.seeds_tried < 2 * self.standings.len());
            for &index in &self.boundary {
                let standing = self.standings[index as usize];
                own.add(standing.class(), standing.unplaced);
            }
            let Some(mut step) = pace.next_step(&peers.all_say(&own)?) else { break };

            let is_chosen = |&index: &u32| {
                let standing = self.standings[index as usize];
                step.takes(standing.class(), standing.unplaced)
            };
            let expanding: Vec<_> = self.boundary.iter().copied().filter(is_chosen).collect();
            let first = self.joined.len();
            self.add_seeds(step.seed_edges, peers.count());
            self.tell_neighbours(peers, &expanding, Self::join)?;
            let fresh = self.joined[first..].to_vec();
            self.tell_neighbours(peers, &fresh, Self::note_neighbour)?;
        }
        // What has joined is only counted down from within. The others have lost no edge.
        for (index, standing) in self.standings.iter_mut().enumerate() {
            if standing.favour == OUTSIDE {
                standing.unplaced = self.graph.lists.of(index).len() as u32;
            }
        }
        Ok(())
    }

    /// Lets vertices join that have only followers left, up to about so many `edges`.
    ///
    /// No expansion would ever reach them. Left to the last bucket, which has the most vertices in any case,
    /// they would make it much the slowest to solve.
    fn add_satellites(&mut self, edges: u64) {
        for index in 0..self.standings.len() {
            if self.ends_placed >= 2 * edges {
                return;
            }
            if self.graph.followers[index] > 0 && self.graph.lists.of(index).is_empty() {
                self.join(index);
            }
        }
    }

    /// Lets vertices join that have about so many `edges` left, and few each while there are such.
    fn add_seeds(&mut self, mut edges: u64, shards: usize) {
        let count = self.standings.len();
        let few = (4 * self.graph.edges).div_ceil((count * shards).max(1) as u64);
        while edges > 0 && self.seeds_tried < 2 * count {
            let index = (self.first_seed + self.seeds_tried) % count;
            let left =
                self.graph.lists.of(index).len() as u64 + u64::from(self.graph.followers[index]);
            let is_fit = left > 0 && (left <= few || self.seeds_tried >= count);
            if is_fit && self.standings[index].favour == OUTSIDE {
                self.join(index);
                edges = edges.saturating_sub(left);
            }
            self.seeds_tried += 1;
        }
    }

    #[inline(always)]
    fn join(&mut self, index: usize) {
        let standing = &mut self.standings[index];
        if standing.favour == OUTSIDE {
            let listed = self.graph.lists.of(index).len() as u32;
            let followers = std::mem::take(&mut self.graph.followers[index]);
            standing.favour = self.favour.for_edges(listed);
            self.ends_placed += u64::from(listed - standing.unplaced) + 2 * u64::from(followers);
            self.joined.push(index as u32);
            self.boundary.push(index as u32);
        }
    }

    /// Notes that a neighbour of the vertex at `index` has joined.
    #[inline(always)]
    fn note_neighbour(&mut self, index: usize) {
        let standing = &mut self.standings[index];
        standing.unplaced -= 1;
        self.ends_placed += u64::from(standing.favour != OUTSIDE);
    }

    /// Has the homes of all neighbours of the vertices at `indices` call `hear` for them.
    #[inline(always)]
    fn tell_neighbours(
        &mut self,
        peers: &mut Peers,
        indices: &[u32],
        hear: impl Fn(&mut Self, usize),
    ) -> Result<()> {
        let (homes, mut next, mut any_has_more) = (peers.homes(), 0, true);
        while any_has_more {
            let (lists, mut outbox) = (&self.graph.lists, peers.outbox());
            while next < indices.len() && !outbox.is_full() {
                let later =
                    |distance: usize| indices[(next + distance).min(indices.len() - 1)] as usize;
                lists.prefetch(later(PREFETCH_DISTANCE / 2), later(PREFETCH_DISTANCE));
                for &neighbour in lists.of(indices[next] as usize) {
                    outbox.push(homes.of(neighbour), homes.index(neighbour) as u32);
                }
                next += 1;
            }
            let arrived;
            (arrived, any_has_more) = peers.deliver_some(outbox, next < indices.len())?;
            for told in arrived {
                for (position, &index) in told.iter().enumerate() {
                    let later = told[(position + 4 * PREFETCH_DISTANCE).min(told.len() - 1)];
                    prefetch(&self.standings, later as usize);
                    hear(self, index as usize);
                }
            }
        }
        Ok(())
    }

    /// Takes the edges of the bucket that has just been grown off the lists.
    fn drop_placed_edges(&mut self, peers: &mut Peers) -> Result<()> {
        let has_joined: Vec<_> =
            self.standings.iter().map(|standing| u8::from(standing.favour != OUTSIDE)).collect();
        let lists = &mut self.graph.lists;
        for &index in
            self.joined.iter().filter(|&&index| self.standings[index as usize].unplaced == 0)
        {
            lists.clear(index as usize);
        }
        let mut left = &self.boundary[..];
        while peers.all_say(&!left.is_empty())?.contains(&true) {
            let (mut neighbours, mut count) = (Vec::<Vertex>::new(), 0);
            while count < left.len() && neighbours.len() < 2 * peers.turn() {
                neighbours.extend(lists.of(left[count] as usize));
                count += 1;
            }
            let mut found = peers.look_up(&neighbours, &has_joined)?.into_iter();
            for &index in left.split_off(..count).unwrap_or_default() {
                lists.retain(index as usize, || found.next() == Some(0));
            }
        }
        Ok(())
    }
}
