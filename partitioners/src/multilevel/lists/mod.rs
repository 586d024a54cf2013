//! All the links of a graph, node after node, in memory or on disk.
//!
//! A [`Level`](super::Level) keeps only each node's heaviest links, which is enough for a draft. These lists
//! lose none, so the weight of a cut is the same on every level. They are read a *block* of nodes at a time.

mod contract;
mod room;
mod write;

use std::ops::Range;

use bytemuck::Pod;
pub(crate) use contract::sum_by_votes;
pub(crate) use room::Room;
use streamcut_graph::interrupt::stop_point;
use streamcut_graph::spill::Spill;
use streamcut_graph::{Result, Vertex};
use write::ListWriter;
pub(crate) use write::LooseLinks;

use super::graph::Link;

/// A block has about so many nodes and links together, so that they stay in the cache between two steps.
const LARGEST_BLOCK: usize = 1 << 17;
/// What is decided for a block rests on how things stood before it. So a small graph has smaller blocks.
const FEWEST_BLOCKS: usize = 32;

/// One end of a link. A plain [`Vertex`] is one of weight 1, in half the memory.
pub(crate) trait AnyLink: Pod + Send + Sync {
    fn to(self) -> usize;
    fn weight(self) -> u32;
}

impl AnyLink for Link {
    #[inline(always)]
    fn to(self) -> usize {
        self.to as usize
    }

    #[inline(always)]
    fn weight(self) -> u32 {
        self.weight
    }
}

impl AnyLink for Vertex {
    #[inline(always)]
    fn to(self) -> usize {
        self.index()
    }

    #[inline(always)]
    fn weight(self) -> u32 {
        1
    }
}

enum Store<L> {
    Memory { links: Vec<L>, _held: room::Held },
    Disk(Spill<L>),
}

/// Each node's links. Every link is listed at both its ends, and none joins a node to itself.
pub(crate) struct LinkLists<L> {
    starts: Vec<u64>,
    store: Store<L>,
    room: Room,
}

/// The links of some consecutive nodes.
pub(crate) struct Block<'a, L> {
    pub nodes: Range<usize>,
    starts: &'a [u64],
    pub links: &'a [L],
}

impl<'a, L> Block<'a, L> {
    /// Where the links of `node` are among those of the block.
    #[inline(always)]
    pub fn range(&self, node: usize) -> Range<usize> {
        let first = self.starts[self.nodes.start];
        (self.starts[node] - first) as usize..(self.starts[node + 1] - first) as usize
    }

    #[inline(always)]
    pub fn of(&self, node: usize) -> &'a [L] {
        &self.links[self.range(node)]
    }
}

impl<L: AnyLink> LinkLists<L> {
    /// The lists in which node i has `links[starts[i]..starts[i + 1]]`.
    pub fn in_memory(starts: Vec<u64>, links: Vec<L>, room: &Room) -> Self {
        let store = Store::Memory { _held: room.hold(links.len()), links };
        Self { starts, store, room: room.clone() }
    }

    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    /// The links of all nodes.
    pub fn links(&self) -> usize {
        self.starts[self.nodes()] as usize
    }

    /// The links of `node`.
    #[inline]
    pub fn length(&self, node: usize) -> usize {
        (self.starts[node + 1] - self.starts[node]) as usize
    }

    pub fn room(&self) -> &Room {
        &self.room
    }

    /// Cuts the nodes into blocks.
    pub fn blocks(&self) -> Vec<Range<usize>> {
        let size = (self.nodes() + self.links()) / FEWEST_BLOCKS;
        self.blocks_of(size.min(LARGEST_BLOCK))
    }

    /// Cuts the nodes into blocks of one node, or of at most so many nodes and links together as `size`.
    pub fn blocks_of(&self, size: usize) -> Vec<Range<usize>> {
        let size = size.min(self.room.for_work() / 4) as u64;
        let (mut blocks, mut first) = (Vec::new(), 0);
        while first < self.nodes() {
            let fits =
                |end: usize| self.starts[end] - self.starts[first] + (end - first) as u64 <= size;
            // The longest block that fits, by a search that halves its step.
            let mut end = first + 1;
            for bit in (0..=size.max(1).ilog2()).rev() {
                if end + (1 << bit) <= self.nodes() && fits(end + (1 << bit)) {
                    end += 1 << bit;
                }
            }
            blocks.push(first..end);
            first = end;
        }
        blocks
    }

    /// The block of these `nodes`. If their links are on disk, they are read into `buffer`.
    pub fn load<'a>(&'a self, nodes: Range<usize>, buffer: &'a mut Vec<L>) -> Result<Block<'a, L>> {
        stop_point();
        let (start, end) = (self.starts[nodes.start], self.starts[nodes.end]);
        let links = match &self.store {
            Store::Memory { links, .. } => &links[start as usize..end as usize],
            Store::Disk(file) => {
                buffer.clear();
                file.read(start, (end - start) as usize, buffer)?;
                self.room.note_work(buffer.len());
                buffer
            }
        };
        Ok(Block { nodes, starts: &self.starts, links })
    }

    /// Lets `visit` have each block in turn.
    pub fn for_each_block(&self, mut visit: impl FnMut(&Block<L>) -> Result<()>) -> Result<()> {
        let mut buffer = Vec::new();
        for nodes in self.blocks() {
            visit(&self.load(nodes, &mut buffer)?)?;
        }
        Ok(())
    }
}
