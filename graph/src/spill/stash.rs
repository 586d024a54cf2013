//! An array that is in memory while it is small, and on disk from then on.

use std::ops::Range;

use bytemuck::Pod;

use super::scratch::{Scratch, Spill};
use crate::Result;

const MOST_BYTES_IN_MEMORY: usize = 1 << 20;

/// An array that grows at its end. A small graph's never touches the disk.
#[derive(Debug)]
pub struct Stash<T> {
    held: Vec<T>,
    file: Option<Spill<T>>,
    scratch: Scratch,
    holds_edges: bool,
}

impl<T: Pod> Stash<T> {
    /// An empty array.
    pub fn new(scratch: &Scratch) -> Self {
        Self { held: Vec::new(), file: None, scratch: scratch.clone(), holds_edges: false }
    }

    /// An array with an item for each edge, so that reading it back from disk counts towards the passes.
    pub fn of_edges(scratch: &Scratch) -> Self {
        Self { holds_edges: true, ..Self::new(scratch) }
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.file.as_ref().map_or(self.held.len(), |file| file.len() as usize)
    }

    /// Whether there is no item.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds `items` at the end.
    pub fn append(&mut self, items: &[T]) -> Result<()> {
        if self.file.is_none()
            && size_of_val(&self.held[..]) + size_of_val(items) > MOST_BYTES_IN_MEMORY
        {
            let mut file = if self.holds_edges {
                self.scratch.spill_of_edges()?
            } else {
                self.scratch.spill()?
            };
            file.append(&std::mem::take(&mut self.held))?;
            self.file = Some(file);
        }
        match &mut self.file {
            Some(file) => file.append(items)?,
            None => self.held.extend_from_slice(items),
        }
        Ok(())
    }

    /// The items in `range`, as far as there are any.
    pub fn read(&self, range: Range<usize>) -> Result<Vec<T>> {
        let Some(file) = &self.file else {
            return Ok(self.held[range.start.min(self.len())..range.end.min(self.len())].to_vec());
        };
        let mut items = Vec::new();
        file.read(range.start as u64, range.len(), &mut items)?;
        Ok(items)
    }

    /// All items in order, `count` at a time.
    pub fn chunks(&self, count: usize) -> impl Iterator<Item = Result<Vec<T>>> {
        (0..self.len()).step_by(count).map(move |start| self.read(start..start + count))
    }
}
