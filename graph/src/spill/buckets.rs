//! Items dealt into numbered buckets on disk, to be read back one bucket at a time.

use std::ops::Range;

use bytemuck::Pod;

use super::scratch::Spill;
use crate::Result;

/// Buckets that share one spill file. Each keeps its items in the order that they came.
#[derive(Debug)]
pub struct Buckets<T> {
    file: Spill<T>,
    buffers: Vec<Vec<T>>,
    /// Where each bucket's earlier items are in the file.
    pieces: Vec<Vec<Range<u64>>>,
    buffer_items: usize,
    /// The items in all buffers, and the most that there have been.
    buffered: usize,
    most_buffered: usize,
}

impl<T: Pod> Buckets<T> {
    /// `count` buckets in the empty `file`, which together keep about `buffered` items in memory.
    pub fn new(count: usize, buffered: usize, file: Spill<T>) -> Self {
        Self {
            file,
            buffers: vec![Vec::new(); count],
            pieces: vec![Vec::new(); count],
            buffer_items: (buffered / count.max(1)).clamp(1, 1 << 14),
            buffered: 0,
            most_buffered: 0,
        }
    }

    /// The number of buckets.
    pub fn count(&self) -> usize {
        self.buffers.len()
    }

    /// The items in the fullest bucket.
    pub fn largest(&self) -> u64 {
        let sizes = self.buffers.iter().zip(&self.pieces).map(|(buffer, pieces)| {
            buffer.len() as u64 + pieces.iter().map(|piece| piece.end - piece.start).sum::<u64>()
        });
        sizes.max().unwrap_or(0)
    }

    /// The most items that have been in its buffers at once.
    pub fn most_buffered(&self) -> usize {
        self.most_buffered.max(self.buffered)
    }

    /// Adds `item` to `bucket`.
    #[inline]
    pub fn push(&mut self, bucket: usize, item: T) -> Result<()> {
        self.buffers[bucket].push(item);
        self.buffered += 1;
        if self.buffers[bucket].len() == self.buffer_items { self.write(bucket) } else { Ok(()) }
    }

    fn write(&mut self, bucket: usize) -> Result<()> {
        let start = self.file.len();
        self.file.append(&self.buffers[bucket])?;
        self.pieces[bucket].push(start..self.file.len());
        self.most_buffered = self.most_buffered();
        self.buffered -= self.buffers[bucket].len();
        self.buffers[bucket].clear();
        Ok(())
    }

    /// In place of [`seal`](Self::seal): shows the items of `bucket` in order, wherever they are.
    pub fn replay(&self, bucket: usize, mut visit: impl FnMut(&[T]) -> Result<()>) -> Result<()> {
        self.visit(bucket, &mut visit)?;
        visit(&self.buffers[bucket])
    }

    /// Moves everything to disk and frees the buffers.
    pub fn seal(&mut self) -> Result<()> {
        for bucket in 0..self.count() {
            if !self.buffers[bucket].is_empty() {
                self.write(bucket)?;
            }
            self.buffers[bucket] = Vec::new();
            self.pieces[bucket].reverse();
        }
        Ok(())
    }

    /// After [`seal`](Self::seal), shows the items of `bucket` a piece at a time, in no set order.
    pub fn visit(&self, bucket: usize, mut visit: impl FnMut(&[T]) -> Result<()>) -> Result<()> {
        let mut items = Vec::new();
        for piece in &self.pieces[bucket] {
            items.clear();
            self.file.read(piece.start, (piece.end - piece.start) as usize, &mut items)?;
            visit(&items)?;
        }
        Ok(())
    }

    /// After [`seal`](Self::seal), moves up to `most` of the oldest items of `bucket` to `items`.
    ///
    /// Says whether the bucket is now empty.
    pub fn take(&mut self, bucket: usize, mut most: usize, items: &mut Vec<T>) -> Result<bool> {
        let pieces = &mut self.pieces[bucket];
        while let Some(piece) = pieces.last_mut().filter(|_| most > 0) {
            let count = most.min((piece.end - piece.start) as usize);
            self.file.read(piece.start, count, items)?;
            piece.start += count as u64;
            most -= count;
            pieces.pop_if(|piece| piece.is_empty());
        }
        Ok(pieces.is_empty())
    }
}
