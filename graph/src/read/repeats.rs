//! Drops repeated edges within a budget of memory.
//!
//! A hash set serves while it fits. Later edges that it does not have wait on disk until the end,
//! and then come out in their order, so the budget never changes the stream.

use foldhash::HashSet;

use crate::random::{mix, scale};
use crate::spill::{Scratch, Spill};
use crate::{Buckets, Edge, Extra, Result};

/// A hash table's peak, while it doubles.
const BYTES_PER_EDGE: u64 = 32;
const CHUNK: usize = 1 << 12;

pub(super) enum Verdict {
    Fresh,
    Repeat,
    Deferred,
}

pub(super) struct Repeats {
    seen: HashSet<u64>,
    most: usize,
    scratch: Scratch,
    waiting: (Vec<Edge>, Vec<Extra>),
    deferred: Option<(Spill<Edge>, Spill<Extra>)>,
}

impl Repeats {
    pub fn new(memory: u64, scratch: &Scratch) -> Self {
        let most = (memory / BYTES_PER_EDGE).max(CHUNK as u64) as usize;
        Self {
            seen: HashSet::default(),
            most,
            scratch: scratch.clone(),
            waiting: Default::default(),
            deferred: None,
        }
    }

    #[inline]
    pub fn judge(&mut self, edge: Edge, extra: Option<Extra>) -> Result<Verdict> {
        if self.seen.len() < self.most {
            return Ok(if self.seen.insert(edge.unordered()) {
                Verdict::Fresh
            } else {
                Verdict::Repeat
            });
        }
        if self.seen.contains(&edge.unordered()) {
            return Ok(Verdict::Repeat);
        }
        self.waiting.0.push(edge);
        self.waiting.1.extend(extra);
        if self.waiting.0.len() == CHUNK {
            self.write()?;
        }
        Ok(Verdict::Deferred)
    }

    fn write(&mut self) -> Result<()> {
        let (mut edges, mut extras) = self
            .deferred
            .take()
            .map_or_else(|| Ok((self.scratch.spill()?, self.scratch.spill()?)), Ok)?;
        edges.append(&std::mem::take(&mut self.waiting.0))?;
        extras.append(&std::mem::take(&mut self.waiting.1))?;
        self.deferred = Some((edges, extras));
        Ok(())
    }

    /// Hands on the deferred edges that are no repeats, and gives the number that are.
    pub fn finish(mut self, mut keep: impl FnMut(Edge, Extra) -> Result<()>) -> Result<u64> {
        if !self.waiting.0.is_empty() {
            self.write()?;
        }
        let Some((edges, extras)) = self.deferred.take() else { return Ok(0) };
        self.seen = HashSet::default();
        let count = edges.len().div_ceil(self.most as u64 / 2) as usize;
        let mut by_hash = Buckets::new(count, self.most / 2, &self.scratch)?;
        let mut index = 0;
        for chunk in edges.chunks(CHUNK) {
            for key in chunk?.into_iter().map(Edge::unordered) {
                by_hash.push(scale(mix(key), count), [key, index])?;
                index += 1;
            }
        }
        by_hash.seal()?;

        let span = (self.most * 8).next_multiple_of(CHUNK);
        let mut repeats =
            Buckets::new(edges.len().div_ceil(span as u64) as usize, self.most / 2, &self.scratch)?;
        let (mut dropped, mut piece) = (0, Vec::new());
        for bucket in 0..count {
            self.seen.clear();
            while !by_hash.take(bucket, CHUNK, &mut piece)? || !piece.is_empty() {
                for [_, index] in piece.drain(..).filter(|&[key, _]| !self.seen.insert(key)) {
                    repeats.push(index as usize / span, (index as usize % span) as u64)?;
                    dropped += 1;
                }
            }
        }
        repeats.seal()?;

        let (mut extras, mut is_repeat) = (extras.chunks(CHUNK), Vec::new());
        for (start, chunk) in (0..).step_by(CHUNK).zip(edges.chunks(CHUNK)) {
            if start % span == 0 {
                is_repeat = vec![false; span];
                repeats.visit(start / span, |offsets| {
                    offsets.iter().for_each(|&offset| is_repeat[offset as usize] = true);
                    Ok(())
                })?;
            }
            let extras = extras.next().transpose()?.unwrap_or_default();
            for (at, edge) in
                chunk?.into_iter().enumerate().filter(|(at, _)| !is_repeat[start % span + at])
            {
                keep(edge, extras.get(at).copied().unwrap_or_default())?;
            }
        }
        Ok(dropped)
    }
}
