//! The edges that an expansion has placed.
//!
//! While a part grows, an edge is only marked, with a bit that is likely to be in the cache. When the part
//! is complete, its number is written for all those edges in order, and on all threads.

use rayon::prelude::*;
use streamcut_graph::Part;

use super::super::subgraph::Slot;
use super::bit_set::BitSet;

/// A bit of `changed` stands for so many words of marks, which are a cache line.
const LINE_WORDS: usize = 8;
const LINE_SLOTS: usize = 64 * LINE_WORDS;
/// A thread takes at least so many words of `changed`.
const WORDS_A_THREAD: usize = 8;

pub(super) struct Placed {
    pub marks: BitSet,
    /// The edges whose part is in `placement`.
    written: BitSet,
    /// The lines of marks that may have an edge that is not.
    changed: BitSet,
    placement: Vec<Part>,
}

impl Placed {
    /// None of so many `edges`.
    pub fn new(edges: usize) -> Self {
        Self {
            marks: BitSet::new(edges),
            written: BitSet::new(edges),
            changed: BitSet::new(edges.div_ceil(LINE_SLOTS)),
            placement: bytemuck::zeroed_vec(edges),
        }
    }

    /// Places an edge in `part` at once.
    #[inline(always)]
    pub fn put(&mut self, slot: Slot, part: Part) {
        self.marks.insert(slot);
        self.written.insert(slot);
        self.placement[slot] = part;
    }

    /// Places an edge in the part that is growing.
    #[inline(always)]
    pub fn mark(&mut self, slot: Slot) {
        self.marks.insert(slot);
        self.changed.insert(slot / LINE_SLOTS);
    }

    /// Says which `part` has been growing.
    pub fn end_part(&mut self, part: Part) {
        let marks = self.marks.words().par_chunks(64 * LINE_WORDS);
        let written = self.written.words_mut().par_chunks_mut(64 * LINE_WORDS);
        let runs = (
            self.changed.words_mut(),
            marks,
            written,
            self.placement.par_chunks_mut(64 * LINE_SLOTS),
        );
        runs.into_par_iter().with_min_len(WORDS_A_THREAD).for_each(
            |(changed, marks, written, placement)| {
                for line in ones(std::mem::take(changed)) {
                    for word in line * LINE_WORDS..marks.len().min((line + 1) * LINE_WORDS) {
                        for bit in ones(marks[word] & !written[word]) {
                            placement[64 * word + bit] = part;
                        }
                        written[word] = marks[word];
                    }
                }
            },
        );
    }

    /// Puts every other edge in `part`. No part may grow after this.
    pub fn put_the_rest(&mut self, part: Part) {
        self.marks.visit_absent(0..self.placement.len(), |slot| self.placement[slot] = part);
    }

    pub fn into_placement(self) -> Vec<Part> {
        self.placement
    }
}

/// The positions of the bits that are set.
#[inline(always)]
fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}
