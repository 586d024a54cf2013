//! Finds the vertex of an id.

use foldhash::HashMap;

use super::numbers::Numbers;
use super::{Id, Names};
use crate::Vertex;

/// A map from ids to vertices. Whoever has it chooses their numbers.
#[derive(Default)]
pub(super) struct IdIndex {
    pub numbers: Numbers,
    /// Texts of up to 15 bytes are their own key, which spares a second cache miss.
    short: HashMap<[u64; 2], Vertex>,
    long: HashMap<Box<[u8]>, Vertex>,
}

impl IdIndex {
    /// Whether some id is not a plain integer.
    pub fn has_texts(&self) -> bool {
        !self.short.is_empty() || !self.long.is_empty()
    }

    #[inline]
    pub fn get(&self, id: Id) -> Option<Vertex> {
        match id {
            Id::Number(value) => self.numbers.get(value),
            Id::Text(text) => match short_key(text) {
                Some(key) => self.short.get(&key).copied(),
                None => self.long.get(text).copied(),
            },
        }
    }

    /// Brings the place of `id` into the cache. Nothing depends on it, so several in a row wait for memory together.
    #[inline]
    pub fn touch(&self, id: Id) {
        std::hint::black_box(self.get(id));
    }

    /// Adds an id that it does not have.
    #[inline]
    pub fn insert(&mut self, id: Id, vertex: Vertex) {
        match id {
            Id::Number(value) => self.numbers.insert(value, vertex),
            Id::Text(text) => {
                match short_key(text) {
                    Some(key) => self.short.insert(key, vertex),
                    None => self.long.insert(text.into(), vertex),
                };
            }
        }
    }

    /// Takes out an id that it has.
    pub fn remove(&mut self, id: Id) {
        match id {
            Id::Number(value) => self.numbers.remove(value),
            Id::Text(text) => {
                match short_key(text) {
                    Some(key) => self.short.remove(&key),
                    None => self.long.remove(text),
                };
            }
        }
    }

    /// Forgets its ids, which are all among `names`, and keeps its memory.
    pub fn clear(&mut self, names: &Names) {
        self.numbers.clear(names);
        self.short.clear();
        self.long.clear();
    }
}

#[inline]
fn short_key(text: &[u8]) -> Option<[u64; 2]> {
    // Two loads that overlap cover the text, without a call to copy it.
    let length = text.len() as u64;
    if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        return (length < 16)
            .then(|| [u64::from_le_bytes(*first), u64::from_le_bytes(*last) & !0xff | length]);
    }
    let ends = match (text.first_chunk(), text.last_chunk()) {
        (Some(first), Some(last)) => {
            u64::from(u32::from_le_bytes(*first)) << 32 | u64::from(u32::from_le_bytes(*last))
        }
        _ => text.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    Some([ends, length])
}
