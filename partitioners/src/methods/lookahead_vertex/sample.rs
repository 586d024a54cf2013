//! A copy of a level in memory that has only as many links as there is room or time for.

use streamcut_graph::Result;
use streamcut_graph::random::mix;

use crate::multilevel::{AnyLink, Link, LinkLists, WeightedGraph};

/// The ranks of links are told apart by so many of their leading bits.
const RANK_BITS: u32 = 14;

/// Decides which links a sample has. It gives the same answer at both ends of a link.
///
/// This is priority sampling. A link is kept if its weight, divided by a number drawn between 0 and 1, is above
/// a threshold, and it then weighs at least that threshold. So any cut has about the weight that it had.
pub(super) struct Sampler {
    threshold: f32,
    seed: u64,
}

/// How many links have each priority.
pub(super) struct Priorities {
    pub counts: Vec<u64>,
    seed: u64,
}

#[inline(always)]
fn priority(node: usize, link: impl AnyLink, seed: u64) -> f32 {
    let pair = (node.min(link.to()) as u64) << 32 | node.max(link.to()) as u64;
    link.weight() as f32 * 16_777_216.0 / ((mix(seed ^ pair) >> 40) + 1) as f32
}

impl Priorities {
    pub fn new(seed: u64) -> Self {
        Self { counts: vec![0; 1 << RANK_BITS], seed }
    }

    /// Counts the links of `lists`. Other nodes know each node by its `name`.
    pub fn count<L: AnyLink>(
        &mut self,
        lists: &LinkLists<L>,
        name: impl Fn(usize) -> usize,
    ) -> Result<()> {
        lists.for_each_block(|block| {
            for node in block.nodes.clone() {
                for &link in block.of(node) {
                    self.counts[(priority(name(node), link, self.seed).to_bits()
                        >> (u32::BITS - RANK_BITS)) as usize] += 1;
                }
            }
            Ok(())
        })
    }

    /// The sampler that keeps at most so many `links`.
    pub fn sampler(self, links: u64) -> Sampler {
        let (mut lowest, mut kept) = (self.counts.len(), 0);
        while lowest > 0 && kept + self.counts[lowest - 1] <= links {
            lowest -= 1;
            kept += self.counts[lowest];
        }
        Sampler {
            threshold: f32::from_bits((lowest as u32) << (u32::BITS - RANK_BITS)),
            seed: self.seed,
        }
    }
}

impl Sampler {
    /// The sampler that keeps at most so many `links` of `lists`.
    pub fn of<L: AnyLink>(lists: &LinkLists<L>, links: usize, seed: u64) -> Result<Self> {
        let mut priorities = Priorities::new(seed);
        if lists.links() > links {
            priorities.count(lists, |node| node)?;
        }
        Ok(priorities.sampler(links as u64))
    }

    /// The sample of `lists`, whose nodes have these `sizes`. Other nodes know each node by its `name`.
    pub fn copy<L: AnyLink>(
        &self,
        lists: &LinkLists<L>,
        sizes: &[u32],
        name: impl Fn(usize) -> usize,
    ) -> Result<WeightedGraph> {
        let mut graph = WeightedGraph::with_capacity(lists.nodes(), 0);
        lists.for_each_block(|block| {
            for node in block.nodes.clone() {
                let kept = block
                    .of(node)
                    .iter()
                    .filter(|&&link| priority(name(node), link, self.seed) >= self.threshold);
                let weight = |link: &L| link.weight().max(self.threshold.round() as u32);
                graph
                    .links
                    .extend(kept.map(|link| Link { to: link.to() as u32, weight: weight(link) }));
                graph.end_node(sizes[node]);
            }
            Ok(())
        })?;
        Ok(graph)
    }
}
