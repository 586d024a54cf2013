//! Numbers the vertices of one part after another, each part's in rising order.

use streamcut_graph::shard::LocalNumbers;
use streamcut_graph::{Edge, Vertex, with_best_instructions};

/// So many blocks may be used for any part. More are not, if they would outweigh the part's own edges.
const FREE_BLOCKS: usize = 1 << 18;

/// 64 vertices of the graph.
#[derive(Clone, Copy, Default)]
struct Block {
    /// A bit for each that is in the part.
    present: u64,
    /// The number of the first of those.
    first_number: u32,
}

/// It takes two bits for each vertex of the graph, so it stays in the cache where a table would not.
#[derive(Default)]
pub(super) struct Numbering {
    /// All empty between two parts.
    blocks: Vec<Block>,
}

impl Numbering {
    /// Lists the vertices of one part's `edges`, and replaces each end by its place in that list.
    pub fn renumber(&mut self, edges: &mut [Edge]) -> Vec<Vertex> {
        let ends: &mut [Vertex] = bytemuck::cast_slice_mut(edges);
        let needed = ends.iter().map(|end| end.0).max().map_or(0, |last| last as usize / 64 + 1);
        if needed > ends.len().max(FREE_BLOCKS) {
            return renumber_sparsely(ends);
        }
        self.blocks.resize(needed.max(self.blocks.len()), Block::default());
        let mut used = Vec::new();
        for end in &*ends {
            let block = &mut self.blocks[end.index() / 64];
            if block.present == 0 {
                used.push(end.0 / 64);
            }
            block.present |= 1 << (end.0 % 64);
        }
        used.sort_unstable();
        let mut vertices = Vec::new();
        for &index in &used {
            let block = &mut self.blocks[index as usize];
            block.first_number = vertices.len() as u32;
            let mut left = block.present;
            while left != 0 {
                vertices.push(Vertex(64 * index + left.trailing_zeros()));
                left &= left - 1;
            }
        }
        with_best_instructions(
            #[inline(always)]
            || {
                for end in ends {
                    let block = self.blocks[end.index() / 64];
                    let before = block.present & ((1 << (end.0 % 64)) - 1);
                    *end = Vertex(block.first_number + before.count_ones());
                }
            },
        );
        for index in used {
            self.blocks[index as usize].present = 0;
        }
        vertices
    }
}

/// The same in memory that follows the part, for one that has few of a large graph's vertices.
fn renumber_sparsely(ends: &mut [Vertex]) -> Vec<Vertex> {
    let (mut sorted, mut numbers) = (ends.to_vec(), LocalNumbers::default());
    sorted.sort_unstable();
    numbers.renumber(&mut sorted);
    numbers.renumber(ends);
    numbers.into_originals()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use streamcut_graph::random::Random;

    use super::*;

    #[test]
    fn each_part_lists_its_ends_once_and_in_order() {
        let (mut numbering, mut random) = (Numbering::default(), Random::new(1));
        for (count, bound) in [(300, 200), (0, 1), (50, 100_000), (300, 70), (90, 1 << 31)] {
            let mut end = || random.below(bound) as u32;
            let edges: Vec<_> = (0..count).map(|_| Edge::new(end(), end())).collect();
            let mut renumbered = edges.clone();
            let vertices = numbering.renumber(&mut renumbered);

            let distinct: BTreeSet<_> = edges.iter().flat_map(|edge| edge.ends()).collect();
            assert!(vertices.iter().eq(&distinct));
            for (edge, local) in edges.iter().zip(renumbered) {
                assert_eq!(local.ends().map(|end| vertices[end.index()]), edge.ends());
            }
        }
    }
}
