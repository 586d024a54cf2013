//! A borrowed set of parts.

use streamcut_graph::Part;

/// The parts that hold a vertex: bits for small k, and a sorted list for large.
#[derive(Clone, Copy, Debug)]
pub struct PartSet<'a> {
    pub(super) words: &'a [u64],
    pub(super) list: &'a [Part],
}

impl<'a> PartSet<'a> {
    /// Whether `part` is in the set.
    #[inline]
    pub fn contains(self, part: Part) -> bool {
        match self.words.get(part.index() / 64) {
            Some(word) => word >> (part.index() % 64) & 1 == 1,
            None => self.list.binary_search(&part).is_ok(),
        }
    }

    /// The number of parts.
    #[inline]
    pub fn len(self) -> usize {
        self.list.len() + self.words.iter().map(|word| word.count_ones() as usize).sum::<usize>()
    }

    /// Whether there is no part.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.list.is_empty() && self.words.iter().all(|&word| word == 0)
    }

    /// The parts, in rising order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Part> + Clone + 'a {
        let words = self.words.iter().enumerate();
        words.flat_map(|(index, &word)| bits(word, index)).chain(self.list.iter().copied())
    }

    /// The part at `index` in rising order.
    #[inline]
    pub fn nth(self, index: usize) -> Option<Part> {
        if self.words.is_empty() { self.list.get(index).copied() } else { self.iter().nth(index) }
    }

    /// The parts that are in both sets, in rising order, in time that follows the smaller.
    #[inline]
    pub fn common(self, other: Self) -> impl Iterator<Item = Part> + Clone + 'a {
        let words = self.words.iter().zip(other.words).enumerate();
        let (few, many) =
            if self.list.len() <= other.list.len() { (self, other) } else { (other, self) };
        let listed = few.list.iter().copied().filter(move |&part| many.contains(part));
        words.flat_map(|(index, (left, right))| bits(left & right, index)).chain(listed)
    }
}

/// The parts whose bits are set in the `index`th word of a set.
#[inline]
pub(crate) fn bits(mut word: u64, index: usize) -> impl Iterator<Item = Part> + Clone {
    std::iter::from_fn(move || {
        (word != 0).then(|| {
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Part::new(64 * index + bit)
        })
    })
}
