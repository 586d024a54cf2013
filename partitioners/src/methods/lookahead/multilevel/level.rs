//! One level of the guide's hierarchy: a weighted graph whose links may live on disk.

use bytemuck::{Pod, Zeroable};
use streamcut_graph::spill::{Scratch, Spill};
use streamcut_graph::{Buckets, CountingSort, Result};

use crate::state::Votes;

/// The most links that a node keeps: its heaviest.
pub(super) const MAX_LINKS: usize = 128;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Link {
    pub to: u32,
    pub weight: u32,
}

/// Where links go if more than `most` of them would be in memory.
#[derive(Clone, Copy)]
pub struct Space<'a> {
    pub scratch: &'a Scratch,
    pub most: Option<usize>,
}

enum Store {
    Memory(Vec<Link>),
    /// With the number of links to read at a time.
    Disk(Spill<Link>, usize),
}

pub(super) struct Level {
    pub weights: Vec<u32>,
    pub lengths: Vec<u8>,
    store: Store,
}

impl Level {
    pub fn nodes(&self) -> usize {
        self.weights.len()
    }

    /// Visits each node in turn with its links, and with some that come soon, to prefetch.
    #[inline]
    pub fn for_each(
        &self,
        mut visit: impl FnMut(usize, &[Link], &[Link]) -> Result<()>,
    ) -> Result<()> {
        const AHEAD: usize = 24;
        let (mut node, mut read, mut buffer) = (0, 0, Vec::new());
        while node < self.nodes() {
            let mut links = match &self.store {
                Store::Memory(links) => &links[..],
                Store::Disk(spill, count) => {
                    buffer.clear();
                    spill.read(read, (*count).max(self.lengths[node].into()), &mut buffer)?;
                    &buffer[..]
                }
            };
            while let Some(length) =
                self.lengths.get(node).map(|&n| usize::from(n)).filter(|&n| n <= links.len())
            {
                visit(
                    node,
                    &links[..length],
                    links.get(AHEAD..AHEAD + length).unwrap_or_default(),
                )?;
                (node, read, links) = (node + 1, read + length as u64, &links[length..]);
            }
        }
        Ok(())
    }
}

/// Collects links in any order, and sums those between the same two nodes.
pub(super) struct Builder<'a> {
    space: Space<'a>,
    nodes: usize,
    /// Each is a node, its neighbour and a weight.
    held: Vec<[u32; 3]>,
    dealt: Option<Dealt>,
}

/// Links on disk, with the first node of each bucket, and each node's bucket.
type Dealt = (Buckets<[u32; 3]>, Vec<usize>, Vec<u32>);

impl<'a> Builder<'a> {
    /// A builder for nodes that will get about so many links each.
    pub fn new(expected: impl ExactSizeIterator<Item = usize>, space: Space<'a>) -> Result<Self> {
        let mut builder = Self { space, nodes: expected.len(), held: Vec::new(), dealt: None };
        if let Some(most) = space.most {
            let (mut firsts, mut filled) = (vec![0], 0);
            let bucket_of = expected.enumerate().map(|(node, links)| {
                filled += links;
                if filled > most * 3 / 8 && filled > links {
                    firsts.push(node);
                    filled = links;
                }
                firsts.len() as u32 - 1
            });
            let bucket_of: Vec<_> = bucket_of.collect();
            builder.dealt =
                Some((Buckets::new(firsts.len(), most / 2, space.scratch)?, firsts, bucket_of));
        }
        Ok(builder)
    }

    #[inline]
    pub fn push(&mut self, from: u32, to: u32, weight: u32) -> Result<()> {
        match &mut self.dealt {
            Some((buckets, _, bucket_of)) => {
                return buckets.push(bucket_of[from as usize] as usize, [from, to, weight]);
            }
            None => self.held.push([from, to, weight]),
        }
        Ok(())
    }

    pub fn finish(self, weights: Vec<u32>) -> Result<Level> {
        let (mut lengths, mut votes) = (Vec::with_capacity(self.nodes), Votes::new(self.nodes));
        let (Some((mut buckets, mut firsts, _)), Some(most)) = (self.dealt, self.space.most) else {
            let links = merge(self.held, 0..self.nodes, &mut lengths, &mut votes);
            return Ok(Level { weights, lengths, store: Store::Memory(links) });
        };
        let mut spill = self.space.scratch.spill()?;
        buckets.seal()?;
        firsts.push(self.nodes);
        for (bucket, nodes) in firsts.windows(2).enumerate() {
            // Links beyond the limit are left out: a sample guides nearly as well.
            let mut held = Vec::new();
            buckets.take(bucket, most / 2, &mut held)?;
            spill.append(&merge(held, nodes[0]..nodes[1], &mut lengths, &mut votes))?;
        }
        Ok(Level { weights, lengths, store: Store::Disk(spill, (most / 2).min(1 << 16)) })
    }
}

/// The summed links of `nodes`, in order, with their number added to `lengths`.
fn merge(
    held: Vec<[u32; 3]>,
    nodes: std::ops::Range<usize>,
    lengths: &mut Vec<u8>,
    votes: &mut Votes,
) -> Vec<Link> {
    let key = |from: u32| from as usize - nodes.start;
    let mut sort = CountingSort::<u32>::new(nodes.len(), held.iter().map(|&[from, ..]| key(from)));
    let mut links: Vec<Link> = bytemuck::zeroed_vec(held.len());
    for [from, to, weight] in held {
        links[sort.place(key(from))] = Link { to, weight };
    }
    let (mut kept, mut summed) = (0, Vec::new());
    for range in sort.into_starts().windows(2) {
        links[range[0] as usize..range[1] as usize]
            .iter()
            .for_each(|link| votes.add(link.to, link.weight));
        votes.drain(|to, weight| summed.push(Link { to, weight }));
        keep_heaviest(&mut summed, MAX_LINKS);
        lengths.push(summed.len() as u8);
        links[kept..][..summed.len()].copy_from_slice(&summed);
        kept += summed.len();
        summed.clear();
    }
    links.truncate(kept);
    links.shrink_to_fit();
    links
}

pub(super) fn keep_heaviest(links: &mut Vec<Link>, most: usize) {
    if links.len() > most {
        links.sort_unstable_by_key(|link| (!link.weight, link.to));
        links.truncate(most);
    }
}
