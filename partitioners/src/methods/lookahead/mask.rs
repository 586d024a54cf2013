//! A set of parts as bits. The narrower it is, the more of the vertices' sets stay in the cache.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not};

use streamcut_graph::Part;

pub(crate) trait Mask:
    Copy
    + PartialEq
    + Send
    + Sync
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Not<Output = Self>
    + BitAndAssign
    + BitOrAssign
{
    /// The most parts that it can tell apart.
    const PARTS: usize;
    const NONE: Self;
    const ALL: Self;

    fn of(part: Part) -> Self;

    fn has(self, part: Part) -> bool;

    /// The lowest member, or [`PARTS`](Self::PARTS) if there is none.
    fn first(self) -> usize;

    fn without_first(self) -> Self;

    #[inline(always)]
    fn is_empty(self) -> bool {
        self == Self::NONE
    }

    #[inline(always)]
    fn has_several(self) -> bool {
        !self.without_first().is_empty()
    }

    #[inline(always)]
    fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    #[inline(always)]
    fn iter(mut self) -> impl Iterator<Item = Part> {
        std::iter::from_fn(move || {
            let first = (!self.is_empty()).then(|| Part(self.first() as u16));
            self = self.without_first();
            first
        })
    }

    fn of_all(parts: impl IntoIterator<Item = Part>) -> Self {
        parts.into_iter().fold(Self::NONE, |mask, part| mask | Self::of(part))
    }
}

macro_rules! word_as_mask {
    ($word:ty) => {
        impl Mask for $word {
            const PARTS: usize = <$word>::BITS as usize;
            const NONE: Self = 0;
            const ALL: Self = !0;

            #[inline(always)]
            fn of(part: Part) -> Self {
                1 << (part.index() % Self::PARTS)
            }

            #[inline(always)]
            fn has(self, part: Part) -> bool {
                self & Self::of(part) != 0
            }

            #[inline(always)]
            fn first(self) -> usize {
                self.trailing_zeros() as usize
            }

            #[inline(always)]
            fn without_first(self) -> Self {
                self & self.wrapping_sub(1)
            }
        }
    };
}

word_as_mask!(u32);
word_as_mask!(u64);

/// A set of up to 256 parts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Wide([u64; 4]);

impl BitAnd for Wide {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Wide {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for Wide {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

impl BitAndAssign for Wide {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

impl BitOrAssign for Wide {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Mask for Wide {
    const PARTS: usize = 256;
    const NONE: Self = Self([0; 4]);
    const ALL: Self = Self([!0; 4]);

    #[inline(always)]
    fn of(part: Part) -> Self {
        Self(std::array::from_fn(|word| u64::from(word == part.index() / 64) << (part.0 % 64)))
    }

    #[inline(always)]
    fn has(self, part: Part) -> bool {
        self.0[part.index() / 64 % 4].has(part)
    }

    #[inline(always)]
    fn first(self) -> usize {
        let later_first =
            |later: usize, word: &u64| word.first() + if *word == 0 { later } else { 0 };
        self.0.iter().rev().fold(0, later_first)
    }

    #[inline(always)]
    fn without_first(self) -> Self {
        // Subtracts one from the whole number, as the narrow masks do.
        let mut borrow = 1;
        Self(self.0.map(|word| {
            let rest = word & word.wrapping_sub(borrow);
            borrow &= u64::from(word == 0);
            rest
        }))
    }

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }
}
