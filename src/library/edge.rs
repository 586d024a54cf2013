//! Edges as users have them.

use std::hash::Hash;

use serde::{Deserialize, Serialize};
use streamcut_graph::Part;
use streamcut_graph::ids::Id;

/// An edge between two ids, with any value.
///
/// A pair `(src, dst)` or a triple `(src, dst, value)` converts into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edge<V = u64, W = ()> {
    /// The first end.
    pub src: V,
    /// The second end.
    pub dst: V,
    /// A weight, or whatever else travels with it.
    pub value: W,
}

impl<V, W> Edge<V, W> {
    /// The same edge the other way round.
    #[must_use]
    pub fn reversed(self) -> Self {
        Self { src: self.dst, dst: self.src, value: self.value }
    }

    /// The same edge with another value.
    pub fn map_value<X>(self, map: impl FnOnce(W) -> X) -> Edge<V, X> {
        Edge { src: self.src, dst: self.dst, value: map(self.value) }
    }
}

impl<V> From<(V, V)> for Edge<V> {
    fn from((src, dst): (V, V)) -> Self {
        Self { src, dst, value: () }
    }
}

impl<V, W> From<(V, V, W)> for Edge<V, W> {
    fn from((src, dst, value): (V, V, W)) -> Self {
        Self { src, dst, value }
    }
}

/// An edge and its part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Placed<V = u64, W = ()> {
    /// The edge, as it came in.
    pub edge: Edge<V, W>,
    /// Its part.
    pub part: Part,
    /// A vertex partitioner gives a cut edge twice: in its source's part, and as a copy in its target's.
    pub is_copy: bool,
}

/// What can name a vertex: an integer or a string.
///
/// An id is placed as the program would place the same text in a file, so `7` and `"7"` hash alike.
pub trait VertexId: Clone + Eq + Hash + sealed::Spelled {}

pub(super) mod sealed {
    pub trait Spelled: Sized {
        fn spell<T>(&self, take: impl FnOnce(super::Id) -> T) -> T;

        /// The value that spells `id`, if this type has one and can own it.
        fn read(id: super::Id) -> Option<Self>;
    }
}

macro_rules! integer_ids {
    ($($integer:ty)*) => {$(
        impl VertexId for $integer {}

        impl sealed::Spelled for $integer {
            #[inline]
            fn spell<T>(&self, take: impl FnOnce(Id) -> T) -> T {
                match u64::try_from(*self).ok() {
                    Some(number) => take(Id::Number(number)),
                    None => take(Id::Text(self.to_string().as_bytes())),
                }
            }

            #[inline]
            fn read(id: Id) -> Option<Self> {
                match id {
                    Id::Number(number) => number.try_into().ok(),
                    Id::Text(_) => i128::from(id.as_signed()?).try_into().ok(),
                }
            }
        }
    )*};
}
integer_ids!(u16 u32 u64 usize i32 i64);

impl VertexId for String {}

impl sealed::Spelled for String {
    #[inline]
    fn spell<T>(&self, take: impl FnOnce(Id) -> T) -> T {
        take(Id::parse(self.as_bytes()))
    }

    fn read(id: Id) -> Option<Self> {
        Some(id.to_string())
    }
}

impl VertexId for &str {}

impl sealed::Spelled for &str {
    #[inline]
    fn spell<T>(&self, take: impl FnOnce(Id) -> T) -> T {
        take(Id::parse(self.as_bytes()))
    }

    fn read(_: Id) -> Option<Self> {
        None
    }
}
