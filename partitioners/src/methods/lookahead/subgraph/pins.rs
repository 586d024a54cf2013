//! The replicas that edges outside a window have made. They are free to use, and never removed.

use streamcut_graph::{Part, Vertex};

use super::super::mask::Mask;

/// For each vertex of a window, its pinned parts in rising order.
#[derive(Default)]
pub(crate) struct Pins {
    parts: Vec<Part>,
    starts: Vec<u32>,
    /// For each vertex, bit p mod 64 for each of its parts p.
    bits: Vec<u64>,
    /// Whether any part is above 63, so that the bits alone do not tell.
    are_wide: bool,
}

impl Pins {
    /// The pins of these `vertices`, whose parts `pin` adds to a list.
    pub(super) fn new(vertices: &[Vertex], pin: impl Fn(Vertex, &mut Vec<Part>)) -> Self {
        let mut pins = Self::default();
        pins.starts.reserve(vertices.len() + 1);
        pins.bits.reserve(vertices.len());
        pins.starts.push(0);
        for &vertex in vertices {
            let start = pins.parts.len();
            pin(vertex, &mut pins.parts);
            let own = &pins.parts[start..];
            pins.bits.push(own.iter().fold(0, |bits, part| bits | 1 << (part.0 % 64)));
            pins.are_wide |= own.last().is_some_and(|last| last.0 >= 64);
            pins.starts.push(pins.parts.len() as u32);
        }
        if pins.is_empty() { Self::default() } else { pins }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    #[inline]
    pub fn of(&self, vertex: Vertex) -> &[Part] {
        match self.starts.get(vertex.index()..vertex.index() + 2) {
            Some(&[start, end]) => &self.parts[start as usize..end as usize],
            _ => &[],
        }
    }

    #[inline(always)]
    pub fn has(&self, vertex: Vertex, part: Part) -> bool {
        let may_have =
            self.bits.get(vertex.index()).is_some_and(|bits| bits >> (part.0 % 64) & 1 == 1);
        match self.are_wide {
            true => may_have && self.of(vertex).binary_search(&part).is_ok(),
            false => may_have & (part.0 < 64),
        }
    }

    /// Whether `vertex` is pinned nowhere.
    #[inline]
    pub fn is_new(&self, vertex: Vertex) -> bool {
        self.bits.get(vertex.index()).is_none_or(|&bits| bits == 0)
    }

    /// Of the parts that both vertices are pinned in, the one with the most `room`, if it has any.
    #[inline]
    pub fn roomiest_common(&self, first: Vertex, second: Vertex, room: &[u64]) -> Option<Part> {
        let shared = self.bits.get(first.index())? & self.bits[second.index()];
        let mut best = (0, Part(0));
        if !self.are_wide {
            for part in shared.iter() {
                best = best.max((room[part.index()], part));
            }
        } else if shared != 0 {
            let (first, second) = (self.of(first), self.of(second));
            let (few, many) =
                if first.len() <= second.len() { (first, second) } else { (second, first) };
            for part in few.iter().filter(|part| many.binary_search(part).is_ok()) {
                best = best.max((room[part.index()], *part));
            }
        }
        (best.0 > 0).then_some(best.1)
    }

    /// For each of so many `parts`, the vertices that are pinned there.
    pub fn by_part(&self, parts: usize) -> Vec<Vec<Vertex>> {
        let mut members = vec![Vec::new(); parts];
        for vertex in (0..self.bits.len() as u32).map(Vertex) {
            for part in self.of(vertex) {
                members[part.index()].push(vertex);
            }
        }
        members
    }
}
