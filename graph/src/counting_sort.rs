//! Groups items by a small integer key, in two passes and with no comparisons.

use std::ops::AddAssign;

use crate::prefetch;

/// A position among the sorted items. Where there are few enough, `u32` halves the memory.
pub trait Position: Copy + AddAssign + From<u8> {
    /// The position as an index.
    fn index(self) -> usize;
}

impl Position for u32 {
    #[inline]
    fn index(self) -> usize {
        self as usize
    }
}

impl Position for usize {
    #[inline]
    fn index(self) -> usize {
        self
    }
}

/// Says where each item goes, so that those with one key stand together and keep their order.
///
/// It never holds the items, so the caller is free to store something else in their places.
///
/// ```
/// use streamcut_graph::CountingSort;
///
/// let items = [(2, 'a'), (0, 'b'), (2, 'c')];
/// let mut sort = CountingSort::<u32>::new(3, items.iter().map(|item| item.0));
/// let mut sorted = vec![' '; sort.items()];
/// for (key, letter) in items {
///     sorted[sort.place(key)] = letter;
/// }
/// assert_eq!(sorted, ['b', 'a', 'c']);
/// assert_eq!(sort.into_starts(), [0, 1, 1, 3]);
/// ```
pub struct CountingSort<P> {
    /// At `key + 1`, the next free position for `key`. Once all of a key's items are placed, that
    /// is the start of the next key, so the list ends up as the starts with no further pass.
    next: Vec<P>,
}

impl<P: Position> CountingSort<P> {
    /// Counts the `keys` of all the items. Each is below `key_count`.
    #[inline]
    pub fn new(key_count: usize, keys: impl Iterator<Item = usize>) -> Self {
        let mut next = vec![P::from(0); key_count + 2];
        // `for_each` lets a nested iterator run as nested loops, which a `for` loop does not.
        for key in keys {
            next[key + 2] += P::from(1);
        }
        for at in 1..next.len() {
            let before = next[at - 1];
            next[at] += before;
        }
        Self { next }
    }

    /// The number of items that were counted.
    pub fn items(&self) -> usize {
        self.next[self.next.len() - 1].index()
    }

    /// Gives the next item with this `key` its position.
    #[inline]
    pub fn place(&mut self, key: usize) -> usize {
        let position = self.peek(key);
        self.next[key + 1] += P::from(1);
        position
    }

    /// The position that the next item with this `key` will get.
    #[inline]
    pub fn peek(&self, key: usize) -> usize {
        self.next[key + 1].index()
    }

    /// Starts to load what placing an item with this `key` will need.
    #[inline]
    pub fn prefetch(&self, key: usize) {
        prefetch(&self.next, key + 1);
    }

    /// Once every item is placed: those with key k are at `starts[k]..starts[k + 1]`.
    pub fn into_starts(mut self) -> Vec<P> {
        self.next.pop();
        self.next
    }
}
