//! The boundary of a growing part, by priority.

use streamcut_graph::Vertex;

const ABSENT: u32 = u32::MAX;
const CHILDREN: usize = 4;

#[derive(Clone, Copy, Debug)]
struct Entry {
    priority: i64,
    /// Ties go to the vertex that came first, which keeps a part compact.
    arrival: u32,
    vertex: Vertex,
}

impl Entry {
    #[inline]
    fn precedes(&self, other: &Self) -> bool {
        (self.priority, self.arrival) < (other.priority, other.arrival)
    }
}

/// A min-heap whose priorities can be lowered in place.
#[derive(Debug)]
pub(super) struct Heap {
    entries: Vec<Entry>,
    positions: Vec<u32>,
    arrivals: u32,
}

impl Heap {
    pub fn new(vertices: usize) -> Self {
        Self { entries: Vec::new(), positions: vec![ABSENT; vertices], arrivals: 0 }
    }

    pub fn clear(&mut self) {
        for entry in self.entries.drain(..) {
            self.positions[entry.vertex.index()] = ABSENT;
        }
        self.arrivals = 0;
    }

    pub fn push(&mut self, vertex: Vertex, priority: i64) {
        let entry = Entry { priority, arrival: self.arrivals, vertex };
        self.arrivals += 1;
        self.entries.push(entry);
        self.rise(self.entries.len() - 1, entry);
    }

    /// Lowers the priority of `vertex`, if it is in the heap.
    #[inline]
    pub fn lower(&mut self, vertex: Vertex, by: i64) {
        let at = self.positions[vertex.index()] as usize;
        if let Some(entry) = self.entries.get_mut(at) {
            entry.priority -= by;
            let entry = *entry;
            if at > 0 && entry.precedes(&self.entries[(at - 1) / CHILDREN]) {
                self.rise(at, entry);
            }
        }
    }

    pub fn pop(&mut self) -> Option<Vertex> {
        let (first, last) = (self.entries.first()?.vertex, self.entries.pop()?);
        let mut at = 0;
        while CHILDREN * at + 1 < self.entries.len() {
            let children = CHILDREN * at + 1..self.entries.len().min(CHILDREN * (at + 1) + 1);
            let earlier =
                |a: usize, b: usize| if self.entries[b].precedes(&self.entries[a]) { b } else { a };
            let child = children.reduce(earlier)?;
            if !self.entries[child].precedes(&last) {
                break;
            }
            self.put(at, self.entries[child]);
            at = child;
        }
        if !self.entries.is_empty() {
            self.put(at, last);
        }
        self.positions[first.index()] = ABSENT;
        Some(first)
    }

    fn rise(&mut self, mut at: usize, entry: Entry) {
        while at > 0 && entry.precedes(&self.entries[(at - 1) / CHILDREN]) {
            self.put(at, self.entries[(at - 1) / CHILDREN]);
            at = (at - 1) / CHILDREN;
        }
        self.put(at, entry);
    }

    #[inline]
    fn put(&mut self, at: usize, entry: Entry) {
        self.entries[at] = entry;
        self.positions[entry.vertex.index()] = at as u32;
    }
}
