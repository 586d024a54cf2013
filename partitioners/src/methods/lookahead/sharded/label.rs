//! What the home of a vertex tells the shards that have its edges, so that they can deal those to buckets.

use bytemuck::Pod;

/// The low bits of a label are the vertex's class of degree.
const DEGREE_BITS: usize = 8;

/// The buckets that a vertex is in, as bits, and how busy it is. The narrowest that will do is sent.
pub(super) trait Label: Pod + Send + Sync + PartialEq {
    /// The most buckets that it can tell apart.
    const BUCKETS: usize = 8 * size_of::<Self>() - DEGREE_BITS;

    /// The label of a vertex in no bucket.
    fn of_class(class_of_degree: usize) -> Self;

    fn with(self, bucket: usize) -> Self;

    fn bucket_count(self) -> u32;

    /// The label of a hub, which counts as being in every bucket.
    fn everywhere(self) -> Self;

    fn is_everywhere(self) -> bool;

    /// The bucket of an edge between two vertices: the first that has both or, if they share none, the
    /// last of the end that is less busy. On a tie that is `self`.
    fn bucket_with(self, other: Self) -> usize;
}

macro_rules! word_as_label {
    ($word:ty) => {
        impl Label for $word {
            #[inline(always)]
            fn of_class(class_of_degree: usize) -> Self {
                (class_of_degree as u8).into()
            }

            #[inline(always)]
            fn with(self, bucket: usize) -> Self {
                self | 1 << (DEGREE_BITS + bucket)
            }

            fn bucket_count(self) -> u32 {
                (self >> DEGREE_BITS).count_ones()
            }

            fn everywhere(self) -> Self {
                self | !0 << DEGREE_BITS
            }

            #[inline(always)]
            fn is_everywhere(self) -> bool {
                !self >> DEGREE_BITS == 0
            }

            #[inline(always)]
            fn bucket_with(self, other: Self) -> usize {
                let common = (self & other) >> DEGREE_BITS;
                let owner = if self as u8 <= other as u8 { self } else { other };
                let last = (owner >> DEGREE_BITS | 1).ilog2();
                std::hint::select_unpredictable(common == 0, last, common.trailing_zeros()) as usize
            }
        }
    };
}

word_as_label!(u16);
word_as_label!(u32);
word_as_label!(u128);

/// The most buckets. One bit stays free, so that no other vertex can look like a hub.
pub(super) const MAX_BUCKETS: usize = u128::BUCKETS - 1;
