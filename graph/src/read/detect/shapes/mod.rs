//! Formats that have no banner, and can be told from an edge list only by the shape of their rows.

mod lists;
mod matrices;
mod rows;

pub(super) use lists::{HYPERGRAPH_ADVICE, adjacency_lists, hypergraph, metis};
pub(in crate::read) use matrices::{Orientation, labels_of_matrix, orientation_of_array};
pub(super) use matrices::{dense_matrix, ids_in_two_rows};
