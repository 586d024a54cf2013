//! A window as a hypergraph: each node is a bundle of edges, and each net joins the bundles that share
//! a vertex. A net that spans p parts is then a vertex with p replicas.

use foldhash::{HashMap, HashMapExt};
use streamcut_graph::CountingSort;
use streamcut_graph::random::mix;

use crate::multilevel::Clusters;

const NO_NET: u32 = u32::MAX;

/// Lists of numbers, end to end.
pub(super) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    pub fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    #[inline(always)]
    pub fn push(&mut self, item: u32) {
        self.items.push(item);
    }

    #[inline(always)]
    pub fn end_list(&mut self) {
        self.starts.push(self.items.len() as u32);
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The items of all lists.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    #[inline(always)]
    pub fn of(&self, list: usize) -> &[u32] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    /// For each number below `bound`, the lists that it is in, in rising order.
    fn transposed(&self, bound: usize) -> Self {
        let mut sort =
            CountingSort::<u32>::new(bound, self.items.iter().map(|&item| item as usize));
        let mut items = vec![0; self.items.len()];
        for list in 0..self.count() {
            for &item in self.of(list) {
                items[sort.place(item as usize)] = list as u32;
            }
        }
        Self { starts: sort.into_starts(), items }
    }
}

pub(super) struct Hypergraph {
    /// The edges in each node.
    pub node_weights: Vec<u32>,
    /// The vertices that each net stands for.
    pub net_weights: Vec<u32>,
    /// The nets of each node.
    pub nets: Lists,
    /// The nodes of each net.
    pub pins: Lists,
}

impl Hypergraph {
    /// The hypergraph whose nodes have these `nets`, each at most once.
    ///
    /// A net with one node can never be cut, and is left out. Nets with the same nodes become one.
    pub fn new(node_weights: Vec<u32>, mut nets: Lists, net_weights: &[u32]) -> Self {
        // Two nets that differ have the same hash so rarely that a search can afford to confuse them.
        let mut sizes_and_hashes = vec![(0u32, 0u32, 0u32); net_weights.len()];
        for node in 0..nets.count() {
            let hash = mix(node as u64);
            for &net in nets.of(node) {
                let (size, low, high) = &mut sizes_and_hashes[net as usize];
                *size += 1;
                *low = low.wrapping_add(hash as u32);
                *high = high.wrapping_add((hash >> 32) as u32);
            }
        }
        let mut numbers = vec![NO_NET; net_weights.len()];
        let mut merged_weights = Vec::new();
        let mut seen = HashMap::with_capacity(net_weights.len() / 2);
        for (net, &(size, low, high)) in sizes_and_hashes.iter().enumerate() {
            if size > 1 {
                let number = *seen.entry((low, high)).or_insert_with(|| {
                    numbers[net] = merged_weights.len() as u32;
                    merged_weights.push(0);
                    numbers[net]
                });
                merged_weights[number as usize] += net_weights[net];
            }
        }
        drop((seen, sizes_and_hashes));

        let (mut kept, mut start) = (0, 0);
        for end in &mut nets.starts[1..] {
            for at in start..*end as usize {
                let number = numbers[nets.items[at] as usize];
                nets.items[kept] = number;
                kept += usize::from(number != NO_NET);
            }
            start = std::mem::replace(end, kept as u32) as usize;
        }
        nets.items.truncate(kept);
        nets.items.shrink_to_fit();
        let pins = nets.transposed(merged_weights.len());
        Self { node_weights, net_weights: merged_weights, nets, pins }
    }

    pub fn nodes(&self) -> usize {
        self.node_weights.len()
    }

    /// The hypergraph whose nodes are the `clusters`.
    pub fn contract(&self, clusters: &Clusters) -> Self {
        let labels =
            Lists { starts: (0..=self.nodes() as u32).collect(), items: clusters.labels.clone() };
        let members = labels.transposed(clusters.weights.len());
        let mut nets = Lists::new();
        let mut last_cluster = vec![u32::MAX; self.net_weights.len()];
        for cluster in 0..members.count() {
            for &member in members.of(cluster) {
                for &net in self.nets.of(member as usize) {
                    if std::mem::replace(&mut last_cluster[net as usize], cluster as u32)
                        != cluster as u32
                    {
                        nets.push(net);
                    }
                }
            }
            nets.end_list();
        }
        Self::new(clusters.weights.clone(), nets, &self.net_weights)
    }
}
