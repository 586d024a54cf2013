//! What belongs to an edge, such as its weight, kept while a partitioner holds the edge.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use smallvec::SmallVec;
use streamcut_graph::{Edge, Result, State, Stored};

/// The memory of a waiting weight: an entry of a hash table while that doubles.
pub(crate) const WAITING_WEIGHT_BYTES: u64 = 112;

/// A `T` for each edge that is not yet placed. Edges that leave in order are never hashed.
#[derive(Debug)]
pub struct Waiting<T> {
    queue: VecDeque<(Edge, T)>,
    /// Those that a later edge has overtaken.
    overtaken: HashMap<Edge, SmallVec<[T; 1]>>,
    len: usize,
}

impl<T> Default for Waiting<T> {
    fn default() -> Self {
        Self { queue: VecDeque::new(), overtaken: HashMap::default(), len: 0 }
    }
}

impl<T> Waiting<T> {
    /// Keeps `item` for `edge`.
    pub fn push(&mut self, edge: Edge, item: T) {
        self.queue.push_back((edge, item));
        self.len += 1;
    }

    /// Whether nothing waits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.len
    }

    /// An item of `edge`, if there is one; parallel edges may get each other's.
    pub fn take(&mut self, edge: Edge) -> Option<T> {
        let item = self.take_overtaken(edge).or_else(|| self.take_queued(edge))?;
        self.len -= 1;
        Some(item)
    }

    fn take_overtaken(&mut self, edge: Edge) -> Option<T> {
        if self.overtaken.is_empty() {
            return None;
        }
        let Entry::Occupied(mut items) = self.overtaken.entry(edge) else { return None };
        let item = items.get_mut().pop();
        if items.get().is_empty() {
            items.remove();
        }
        item
    }

    fn take_queued(&mut self, edge: Edge) -> Option<T> {
        loop {
            let (next, item) = self.queue.pop_front()?;
            if next == edge {
                return Some(item);
            }
            self.overtaken.entry(next).or_default().push(item);
        }
    }

    /// The items that a later edge has overtaken. Those of parallel edges are in their order.
    fn overtaken(&self) -> impl Iterator<Item = (Edge, &T)> + Clone {
        self.overtaken.iter().flat_map(|(&edge, items)| items.iter().map(move |item| (edge, item)))
    }

    /// Every item, with its edge.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Edge, &T)> + Clone {
        self.overtaken().chain(self.queue.iter().map(|(edge, item)| (*edge, item)))
    }
}

impl Stored for Waiting<f64> {
    fn save(&self) -> State {
        State::new(1)
            .with_each("edges", self.iter().map(|(edge, _)| edge))
            .with_each("weights", self.iter().map(|(_, &weight)| weight))
            .with("overtaken", self.len - self.queue.len())
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        let edges: Vec<Edge> = saved.array("edges")?;
        self.len = edges.len();
        let mut items = edges.into_iter().zip(saved.array("weights")?);
        for (edge, weight) in items.by_ref().take(saved.get("overtaken")?) {
            self.overtaken.entry(edge).or_default().push(weight);
        }
        self.queue = items.collect();
        Ok(())
    }
}
