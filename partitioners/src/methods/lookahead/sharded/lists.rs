//! A list for each vertex of one home, built from items that have arrived in any order.

use bytemuck::Pod;
use streamcut_graph::spill::Stash;
use streamcut_graph::{BATCH_EDGES, PREFETCH_DISTANCE, Result, prefetch};

/// Where a list starts, and its length. A list can shrink, and never grows beyond its first length.
#[derive(Clone, Copy)]
struct Span {
    start: u32,
    length: u32,
}

pub(super) struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

impl<T: Pod> Lists<T> {
    /// The most items of one home. Callers keep well below it by sampling.
    pub const MOST_ITEMS: u64 = 1 << 31;

    /// Lists with room for so many items each. `file` says of each of the `loose` ones which list it is
    /// for and what goes there.
    pub fn new<L: Pod>(
        room: impl Iterator<Item = u32>,
        loose: &Stash<L>,
        file: impl Fn(L) -> (usize, T),
    ) -> Result<Self> {
        let mut end = 0u32;
        let span = |room: u32| {
            let start = end;
            end = end.checked_add(room).expect("a sample of the edges is small enough");
            Span { start, length: 0 }
        };
        let mut spans: Vec<_> = room.map(span).collect();
        let mut items: Vec<T> = bytemuck::zeroed_vec(end as usize);
        for chunk in loose.chunks(BATCH_EDGES) {
            let chunk = chunk?;
            for (position, (list, item)) in chunk.iter().map(|&loose| file(loose)).enumerate() {
                let later =
                    |distance: usize| file(chunk[(position + distance).min(chunk.len() - 1)]).0;
                prefetch(&spans, later(4 * PREFETCH_DISTANCE));
                let soon = spans[later(2 * PREFETCH_DISTANCE)];
                prefetch(&items, (soon.start + soon.length) as usize);
                let span = &mut spans[list];
                items[(span.start + span.length) as usize] = item;
                span.length += 1;
            }
        }
        Ok(Self { spans, items })
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// The items of all lists.
    pub fn items(&self) -> usize {
        self.spans.iter().map(|span| span.length as usize).sum()
    }

    #[inline(always)]
    pub fn of(&self, list: usize) -> &[T] {
        let Span { start, length } = self.spans[list];
        &self.items[start as usize..][..length as usize]
    }

    /// Starts to load the `list`, and where a `later` one is.
    #[inline(always)]
    pub fn prefetch(&self, list: usize, later: usize) {
        prefetch(&self.spans, later);
        prefetch(&self.items, self.spans[list].start as usize);
    }

    /// Keeps those items of `list` that are `wanted`.
    #[inline]
    pub fn retain(&mut self, list: usize, mut wanted: impl FnMut() -> bool) {
        let Span { start, length } = &mut self.spans[list];
        let items = &mut self.items[*start as usize..][..std::mem::take(length) as usize];
        for position in 0..items.len() {
            items[*length as usize] = items[position];
            *length += u32::from(wanted());
        }
    }

    pub fn clear(&mut self, list: usize) {
        self.spans[list].length = 0;
    }

    /// Lets `shorten` change a copy of each list, and gives back the memory that this frees.
    pub fn rewrite(&mut self, mut shorten: impl FnMut(&mut Vec<T>)) {
        let (mut end, mut copy) = (0, Vec::new());
        for list in 0..self.count() {
            copy.clear();
            copy.extend_from_slice(self.of(list));
            shorten(&mut copy);
            self.items[end..][..copy.len()].copy_from_slice(&copy);
            self.spans[list] = Span { start: end as u32, length: copy.len() as u32 };
            end += copy.len();
        }
        self.items.truncate(end);
        self.items.shrink_to_fit();
    }
}
