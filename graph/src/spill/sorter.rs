//! Sorts more items than fit in memory: sorted runs go to disk, and are merged as they are read back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use bytemuck::Pod;

use super::scratch::{Scratch, Spill};
use crate::Result;

/// A run is read in pieces of at least this many items, however many runs there are.
const SMALLEST_PIECE: usize = 128;

/// Takes items in any order. It touches the disk only if they outgrow its memory.
#[derive(Debug)]
pub struct Sorter<T> {
    held: Vec<T>,
    most_held: usize,
    scratch: Scratch,
    file: Option<Spill<T>>,
    /// Where each sorted run is in the file.
    runs: Vec<Range<u64>>,
}

impl<T: Pod + Ord> Sorter<T> {
    /// A sorter that keeps about so many `bytes` in memory.
    pub fn new(bytes: u64, scratch: &Scratch) -> Self {
        let most_held = usize::try_from(bytes / size_of::<T>() as u64).unwrap_or(usize::MAX);
        Self {
            held: Vec::new(),
            most_held: most_held.max(SMALLEST_PIECE),
            scratch: scratch.clone(),
            file: None,
            runs: Vec::new(),
        }
    }

    /// The items that are in memory now.
    pub fn held(&self) -> &[T] {
        &self.held
    }

    /// Adds an item.
    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        if self.held.len() == self.most_held {
            self.write_run()?;
        }
        self.held.push(item);
        Ok(())
    }

    #[cold]
    fn write_run(&mut self) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(self.scratch.spill()?),
        };
        self.held.sort_unstable();
        let start = file.len();
        file.append(&self.held)?;
        self.runs.push(start..file.len());
        self.held.clear();
        Ok(())
    }

    /// Gives the items so far in rising order, and starts again with none.
    pub fn take_sorted(&mut self) -> Result<Sorted<T>> {
        let mut runs = Vec::new();
        if self.file.is_some() {
            self.write_run()?;
            self.held = Vec::new();
            runs.extend(self.runs.drain(..).map(|on_disk| Run { on_disk, piece: Vec::new() }));
        } else {
            self.held.sort_unstable_by(|left, right| right.cmp(left));
            runs.push(Run { on_disk: 0..0, piece: std::mem::take(&mut self.held) });
        }
        let piece_items = (self.most_held / runs.len()).max(SMALLEST_PIECE);
        let file = self.file.take();
        let mut heads = BinaryHeap::new();
        for (index, run) in runs.iter_mut().enumerate() {
            if let Some(item) = run.next(file.as_ref(), piece_items)? {
                heads.push(Reverse((item, index)));
            }
        }
        Ok(Sorted { file, runs, piece_items, heads })
    }
}

/// The rest of one sorted run.
#[derive(Debug)]
struct Run<T> {
    on_disk: Range<u64>,
    /// Its next items, with the smallest last.
    piece: Vec<T>,
}

impl<T: Pod> Run<T> {
    #[inline]
    fn next(&mut self, file: Option<&Spill<T>>, piece_items: usize) -> Result<Option<T>> {
        if self.piece.is_empty()
            && let Some(file) = file
        {
            let count = (self.on_disk.end - self.on_disk.start).min(piece_items as u64);
            file.read(self.on_disk.start, count as usize, &mut self.piece)?;
            self.on_disk.start += count;
            self.piece.reverse();
        }
        Ok(self.piece.pop())
    }
}

/// The items of a [`Sorter`], in rising order.
#[derive(Debug)]
pub struct Sorted<T> {
    file: Option<Spill<T>>,
    runs: Vec<Run<T>>,
    piece_items: usize,
    /// The smallest item that is left of each run, and that run's index.
    heads: BinaryHeap<Reverse<(T, usize)>>,
}

impl<T: Pod + Ord> Sorted<T> {
    /// The smallest item that is left.
    #[inline]
    pub fn take_next(&mut self) -> Result<Option<T>> {
        let Some(mut head) = self.heads.peek_mut() else { return Ok(None) };
        let Reverse((item, index)) = *head;
        match self.runs[index].next(self.file.as_ref(), self.piece_items)? {
            Some(next) => *head = Reverse((next, index)),
            None => {
                PeekMut::pop(head);
            }
        }
        Ok(Some(item))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn agrees_with_a_sort_in_memory_and_spills_each_item_at_most_once() {
        let mut random = Random::new(1);
        for count in [0, 1, 200, 201, 400, 5000] {
            let scratch = Scratch::default();
            let mut sorter = Sorter::new(200 * 8, &scratch);
            let mut items: Vec<_> = (0..count).map(|_| random.below(1000) as u64).collect();
            for &item in &items {
                sorter.push(item).unwrap();
            }
            let mut sorted = sorter.take_sorted().unwrap();
            items.sort_unstable();
            assert!(std::iter::from_fn(|| sorted.take_next().unwrap()).eq(items));
            let expected = if count > 200 { 8 * count } else { 0 };
            assert_eq!(scratch.meters().read().bytes_spilled, expected);
            assert_eq!(sorter.take_sorted().unwrap().take_next().unwrap(), None);
        }
    }
}
