//! What belongs to an edge, such as its weight, kept while a partitioner holds the edge.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use streamcut_graph::Edge;

/// A `T` for each edge that is not yet placed. Edges that leave in order are never hashed.
#[derive(Debug, Serialize, Deserialize)]
pub struct Waiting<T> {
    queue: VecDeque<(Edge, T)>,
    /// Those that a later edge has overtaken.
    overtaken: HashMap<Edge, SmallVec<[T; 1]>>,
}

impl<T> Default for Waiting<T> {
    fn default() -> Self {
        Self { queue: VecDeque::new(), overtaken: HashMap::default() }
    }
}

impl<T> Waiting<T> {
    /// Keeps `item` for `edge`.
    pub fn push(&mut self, edge: Edge, item: T) {
        self.queue.push_back((edge, item));
    }

    /// Whether nothing waits.
    pub fn is_empty(&self) -> bool {
        self.queue.is_empty() && self.overtaken.is_empty()
    }

    /// An item of `edge`; parallel edges may get each other's.
    ///
    /// # Panics
    ///
    /// If there is none, which means that a partitioner has made up an edge.
    pub fn take(&mut self, edge: Edge) -> T {
        if !self.overtaken.is_empty()
            && let Entry::Occupied(mut items) = self.overtaken.entry(edge)
            && let Some(item) = items.get_mut().pop()
        {
            if items.get().is_empty() {
                items.remove();
            }
            return item;
        }
        loop {
            match self.queue.pop_front().expect("only edges that came in are placed") {
                (next, item) if next == edge => return item,
                (next, item) => self.overtaken.entry(next).or_default().push(item),
            }
        }
    }
}
