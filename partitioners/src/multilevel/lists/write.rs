//! Builds lists of links: from one node after another, or from links that come in any order.

use streamcut_graph::spill::Spill;
use streamcut_graph::{Buckets, CountingSort, Result};

use super::{Link, LinkLists, Room, Store};

/// So many links wait in memory on their way to the disk, if there is room.
const BUFFERED: usize = 1 << 16;
/// A bucket of so many links is sorted within the cache.
const LARGEST_BUCKET: usize = 1 << 19;

/// Takes each node's links in turn. They stay in memory for as long as there is room.
pub(crate) struct ListWriter {
    starts: Vec<u64>,
    links: Vec<Link>,
    file: Option<Spill<Link>>,
    most_in_memory: usize,
    room: Room,
}

impl ListWriter {
    /// A writer for so many `nodes`.
    pub fn new(nodes: usize, room: &Room) -> Self {
        let mut starts = Vec::with_capacity(nodes + 1);
        starts.push(0);
        let most_in_memory = room.for_a_level();
        Self { starts, links: Vec::new(), file: None, most_in_memory, room: room.clone() }
    }

    /// Adds the next node, which has these `links`.
    #[inline]
    pub fn push(&mut self, links: &[Link]) -> Result<()> {
        self.starts.push(self.starts[self.starts.len() - 1] + links.len() as u64);
        if self.links.len() + links.len() <= self.most_in_memory {
            self.links.extend_from_slice(links);
            return Ok(());
        }
        self.room.note_work(self.links.len() + links.len());
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(self.room.scratch.spill()?),
        };
        file.append(&self.links)?;
        file.append(links)?;
        self.most_in_memory = self.most_in_memory.min(BUFFERED);
        self.links.clear();
        self.links.shrink_to(BUFFERED);
        Ok(())
    }

    /// The links that it has in memory.
    pub fn held(&self) -> usize {
        self.links.len()
    }

    pub fn finish(mut self) -> Result<LinkLists<Link>> {
        let Some(mut file) = self.file else {
            self.links.shrink_to_fit();
            return Ok(LinkLists::in_memory(self.starts, self.links, &self.room));
        };
        file.append(&self.links)?;
        Ok(LinkLists { starts: self.starts, store: Store::Disk(file), room: self.room })
    }
}

/// A node, its neighbour, and the weight of their link.
type LooseLink = [u32; 3];

/// Takes links in any order, by way of a bucket on disk for each run of nodes.
pub(crate) struct LooseLinks {
    buckets: Buckets<LooseLink>,
    /// The first node of each bucket, and then the number of nodes.
    first_nodes: Vec<usize>,
    bucket_of_node: Vec<u32>,
    room: Room,
}

impl LooseLinks {
    /// For nodes that will get at most so many links each as is `expected`.
    pub fn new(expected: impl ExactSizeIterator<Item = u64>, room: &Room) -> Result<Self> {
        // A bucket is in memory twice while it is sorted.
        let most = (room.for_work() / 2).min(LARGEST_BUCKET) as u64;
        let (mut first_nodes, mut bucket_of_node) = (vec![0], Vec::with_capacity(expected.len()));
        let mut filled = 0;
        for (node, links) in expected.enumerate() {
            if node > 0 && filled + links + 1 > most {
                first_nodes.push(node);
                filled = 0;
            }
            filled += links + 1;
            bucket_of_node.push(first_nodes.len() as u32 - 1);
        }
        let buckets = Buckets::new(first_nodes.len(), room.for_work() / 2, room.scratch.spill()?);
        first_nodes.push(bucket_of_node.len());
        Ok(Self { buckets, first_nodes, bucket_of_node, room: room.clone() })
    }

    #[inline]
    pub fn push(&mut self, node: usize, link: Link) -> Result<()> {
        self.buckets.push(self.bucket_of_node[node] as usize, [node as u32, link.to, link.weight])
    }

    /// The lists, in which the links between the same two nodes are summed by `sum`.
    pub fn finish(self, mut sum: impl FnMut(&mut Vec<Link>)) -> Result<LinkLists<Link>> {
        let Self { mut buckets, first_nodes, bucket_of_node, room } = self;
        let mut writer = ListWriter::new(bucket_of_node.len(), &room);
        drop(bucket_of_node);
        room.note_work(buckets.most_buffered());
        buckets.seal()?;
        let (mut loose, mut sorted, mut own) = (Vec::new(), Vec::new(), Vec::new());
        for (bucket, ends) in first_nodes.windows(2).enumerate() {
            let (first, nodes) = (ends[0], ends[1] - ends[0]);
            if nodes == 1 {
                // Such a node may have any number of repeats, so they are summed as they come.
                let mut summed = 0;
                own.clear();
                buckets.visit(bucket, |piece| {
                    own.extend(piece.iter().map(|&[_, to, weight]| Link { to, weight }));
                    if own.len() > 2 * summed {
                        room.note_work(writer.held() + own.len());
                        sum(&mut own);
                        summed = own.len();
                    }
                    Ok(())
                })?;
                sum(&mut own);
                writer.push(&own)?;
                continue;
            }
            loose.clear();
            buckets.take(bucket, usize::MAX, &mut loose)?;
            room.note_work(writer.held() + 2 * loose.len());
            let keys = loose.iter().map(|&[node, ..]| node as usize - first);
            let mut sort = CountingSort::<u32>::new(nodes, keys);
            sorted.resize(loose.len(), Link { to: 0, weight: 0 });
            for &[node, to, weight] in &loose {
                sorted[sort.place(node as usize - first)] = Link { to, weight };
            }
            for range in sort.into_starts().windows(2) {
                own.clear();
                own.extend_from_slice(&sorted[range[0] as usize..range[1] as usize]);
                sum(&mut own);
                writer.push(&own)?;
            }
        }
        writer.finish()
    }
}
