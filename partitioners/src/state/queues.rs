//! A first-in, first-out queue of neighbours for every vertex, in one arena.

use streamcut_graph::{Vertex, prefetch};

/// A block is this many neighbours and the index of the next block: one cache line.
const SLOTS: u32 = 15;
/// Block 0 is never used, so that 0 can mean none.
const NO_BLOCK: u32 = 0;

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Block {
    slots: [Vertex; SLOTS as usize],
    next: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Queue {
    head: u32,
    tail: u32,
    len: u32,
    /// The slots of the head block that have left, and of the tail block that are filled.
    left: u16,
    filled: u16,
}

/// Takes 16 bytes a vertex, and a cache line for each 15 neighbours or fewer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Queues {
    queues: Vec<Queue>,
    blocks: Vec<Block>,
    free: Vec<u32>,
}

impl Queues {
    pub fn grow(&mut self, vertices: usize) {
        self.queues.resize(vertices.max(self.queues.len()), Queue::default());
        self.blocks.resize(self.blocks.len().max(1), Block::default());
    }

    #[inline]
    pub fn len(&self, vertex: Vertex) -> usize {
        self.queues[vertex.index()].len as usize
    }

    #[inline]
    pub fn prefetch(&self, vertex: Vertex) {
        prefetch(&self.queues, vertex.index());
    }

    /// Starts loading the oldest neighbours.
    #[inline]
    pub fn prefetch_head(&self, vertex: Vertex) {
        prefetch(&self.blocks, self.queues[vertex.index()].head as usize);
    }

    /// Starts loading where the next neighbour goes.
    #[inline]
    pub fn prefetch_tail(&self, vertex: Vertex) {
        prefetch(&self.blocks, self.queues[vertex.index()].tail as usize);
    }

    #[inline(always)]
    pub fn push(&mut self, vertex: Vertex, neighbour: Vertex) {
        let queue = &mut self.queues[vertex.index()];
        if u32::from(queue.filled) % SLOTS == 0 {
            let block = self.free.pop().unwrap_or_else(|| {
                self.blocks.push(Block::default());
                self.blocks.len() as u32 - 1
            });
            self.blocks[queue.tail as usize].next = block;
            queue.head = if queue.head == NO_BLOCK { block } else { queue.head };
            queue.tail = block;
            queue.filled = 0;
        }
        self.blocks[queue.tail as usize].slots[usize::from(queue.filled)] = neighbour;
        queue.filled += 1;
        queue.len += 1;
    }

    /// Drops the oldest neighbour of `vertex`, which has one.
    #[inline(always)]
    pub fn pop(&mut self, vertex: Vertex) {
        let queue = &mut self.queues[vertex.index()];
        queue.len -= 1;
        queue.left += 1;
        if queue.len == 0 {
            self.free.push(std::mem::take(queue).head);
        } else if u32::from(queue.left) == SLOTS {
            self.free.push(queue.head);
            queue.head = self.blocks[queue.head as usize].next;
            queue.left = 0;
        }
    }

    /// The oldest neighbours of `vertex`, at most `most`, in runs.
    #[inline]
    pub fn oldest(&self, vertex: Vertex, most: usize) -> impl Iterator<Item = &[Vertex]> + Clone {
        let queue = self.queues[vertex.index()];
        let (mut block, mut skip) = (queue.head, usize::from(queue.left));
        let mut wanted = most.min(queue.len as usize);
        std::iter::from_fn(move || {
            let Block { slots, next } = self.blocks.get(block as usize).filter(|_| wanted > 0)?;
            prefetch(&self.blocks, *next as usize);
            let run = &slots[skip..slots.len().min(skip + wanted)];
            block = *next;
            skip = 0;
            wanted -= run.len();
            Some(run)
        })
    }
}
