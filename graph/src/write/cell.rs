//! What a table is made of, in any format.

use crate::Edge;
use crate::ids::{Id, Names};

/// A column's name, and the kind of [`Cell`] that it holds.
#[derive(Clone, Copy, Debug)]
pub enum Column {
    /// Users' ids.
    Id(&'static str),
    /// Counts or indices.
    Count(&'static str),
    /// Real numbers.
    Number(&'static str),
}

impl Column {
    /// Its name in a header.
    pub fn name(self) -> &'static str {
        match self {
            Self::Id(name) | Self::Count(name) | Self::Number(name) => name,
        }
    }
}

/// One value of a row.
#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    /// A user's id, written as it was read.
    Id(Id<'a>),
    /// A count or an index.
    Count(u64),
    /// A real number.
    Number(f64),
}

/// The ends of `edge`, for a row. In a two-sided graph the column tells the side.
#[inline(always)]
pub fn end_cells(edge: Edge, names: &Names) -> [Cell<'_>; 2] {
    // An array's `map` is not inlined here, and its cells then cost more than spelling them does.
    let (src, dst) = (names.get(edge.src), names.get(edge.dst));
    [Cell::Id(src.sided().1), Cell::Id(dst.sided().1)]
}
