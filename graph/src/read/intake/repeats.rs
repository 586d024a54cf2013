//! Drops repeated edges within a budget of memory.
//!
//! A hash table serves while it fits. Later edges that it does not have wait on disk until the end,
//! and then come out in their order, so the budget never changes the stream. If the weights of
//! repeats are to be combined, all edges wait.

use std::collections::hash_map::Entry;

use bytemuck::{Pod, Zeroable};
use foldhash::{HashMap, HashSet};

use crate::random::{mix, scale};
use crate::read::{ReadOptions, RepeatedWeights, Value};
use crate::spill::{Scratch, Spill};
use crate::{Buckets, Edge, Extra, Result};

/// A hash set's peak, while it doubles.
const BYTES_PER_EDGE: u64 = 32;
const CHUNK: usize = 1 << 12;

pub(super) enum Verdict {
    Fresh,
    Repeat,
    RepeatWithOtherWeight,
    Deferred,
}

/// What was found among the edges that waited.
#[derive(Default)]
pub(super) struct Found {
    pub repeats: u64,
    pub has_other_weights: bool,
}

/// The edges so far, each with its first weight if the user must be told of a different one.
enum Seen {
    Edges(HashSet<u64>),
    Weights(HashMap<u64, f64>),
}

/// An edge that waits, and its place among those that do.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Waiting {
    key: u64,
    index: u64,
    weight: f64,
}

/// What becomes of the waiting edge at `offset` within a span of them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Change {
    offset: u64,
    /// Its new weight, or NaN if it is a repeat. No weight that was read is NaN.
    weight: f64,
}

pub(super) struct Repeats {
    seen: Seen,
    /// The most edges that a table in memory may have.
    most: usize,
    is_directed: bool,
    /// How to combine weights, unless the first is kept.
    combining: Option<RepeatedWeights>,
    scratch: Scratch,
    waiting: (Vec<Edge>, Option<Vec<Extra>>),
    deferred: Option<(Spill<Edge>, Spill<Extra>)>,
}

impl Repeats {
    pub fn new(options: &ReadOptions, scratch: &Scratch) -> Self {
        let compares_weights =
            options.value.is_some_and(Value::is_weight) && options.repeats.is_none();
        let bytes_per_edge = if compares_weights { 2 * BYTES_PER_EDGE } else { BYTES_PER_EDGE };
        Self {
            seen: if compares_weights {
                Seen::Weights(HashMap::default())
            } else {
                Seen::Edges(HashSet::default())
            },
            most: (options.memory_for_repeats() / bytes_per_edge).max(CHUNK as u64) as usize,
            is_directed: options.is_directed,
            combining: options.repeats.filter(|_| options.combines_weights()),
            scratch: scratch.clone(),
            waiting: (Vec::new(), options.has_extras().then(Vec::new)),
            deferred: None,
        }
    }

    /// A value that `edge` shares with its repeats and with no other edge.
    #[inline]
    fn key(&self, edge: Edge) -> u64 {
        if self.is_directed {
            u64::from(edge.src.0) << 32 | u64::from(edge.dst.0)
        } else {
            edge.unordered()
        }
    }

    #[inline]
    pub fn judge(&mut self, edge: Edge, extra: Extra) -> Result<Verdict> {
        let key = self.key(edge);
        let room = if self.combining.is_some() { 0 } else { self.most };
        match &mut self.seen {
            Seen::Edges(seen) if seen.len() < room => {
                return Ok(if seen.insert(key) { Verdict::Fresh } else { Verdict::Repeat });
            }
            Seen::Edges(seen) if seen.contains(&key) => return Ok(Verdict::Repeat),
            Seen::Edges(_) => {}
            Seen::Weights(seen) => match seen.get(&key) {
                Some(&first) if first == extra.value => return Ok(Verdict::Repeat),
                Some(_) => return Ok(Verdict::RepeatWithOtherWeight),
                None if seen.len() < room => {
                    seen.insert(key, extra.value);
                    return Ok(Verdict::Fresh);
                }
                None => {}
            },
        }
        self.waiting.0.push(edge);
        if let Some(extras) = &mut self.waiting.1 {
            extras.push(extra);
        }
        if self.waiting.0.len() == CHUNK {
            self.write()?;
        }
        Ok(Verdict::Deferred)
    }

    fn write(&mut self) -> Result<()> {
        let (mut edges, mut extras) = match self.deferred.take() {
            Some(spills) => spills,
            None => (self.scratch.spill_of_edges()?, self.scratch.spill()?),
        };
        edges.append(&std::mem::take(&mut self.waiting.0))?;
        extras.append(&self.waiting.1.as_mut().map(std::mem::take).unwrap_or_default())?;
        self.deferred = Some((edges, extras));
        Ok(())
    }

    /// Hands on the edges that waited and are no repeats.
    pub fn finish(mut self, mut keep: impl FnMut(Edge, Extra) -> Result<()>) -> Result<Found> {
        if !self.waiting.0.is_empty() {
            self.write()?;
        }
        let Some((edges, extras)) = self.deferred.take() else { return Ok(Found::default()) };
        let compares_weights = matches!(self.seen, Seen::Weights(_));
        self.seen = Seen::Edges(HashSet::default());

        // The changes to a span of edges, at 16 bytes an edge, fit the budget.
        let span = self.most.next_multiple_of(CHUNK);
        let mut changes = Buckets::new(
            edges.len().div_ceil(span as u64) as usize,
            self.most / 4,
            self.scratch.spill()?,
        );
        let mut found = self.find_changes(self.deal(&edges, &extras)?, |index, weight| {
            changes.push(index as usize / span, Change { offset: index % span as u64, weight })
        })?;
        found.has_other_weights &= compares_weights;
        changes.seal()?;

        let mut new_weights = Vec::new();
        visit(&edges, &extras, |index, edge, extra| {
            let offset = index as usize % span;
            if offset == 0 {
                new_weights = vec![None; span.min((edges.len() - index) as usize)];
                changes.visit(index as usize / span, |piece| {
                    for change in piece {
                        new_weights[change.offset as usize] = Some(change.weight);
                    }
                    Ok(())
                })?;
            }
            match new_weights[offset] {
                None => keep(edge, extra),
                Some(weight) if weight.is_nan() => Ok(()),
                Some(value) => keep(edge, Extra { value, ..extra }),
            }
        })?;
        Ok(found)
    }

    /// Deals the edges to buckets by hash, so that each bucket has all repeats of its edges.
    fn deal(&self, edges: &Spill<Edge>, extras: &Spill<Extra>) -> Result<Buckets<Waiting>> {
        // An entry of the table in `find_changes` is three times as large as one of the set.
        let count = edges.len().div_ceil(self.most as u64 / 4) as usize;
        let mut buckets = Buckets::new(count, self.most / 2, self.scratch.spill_of_edges()?);
        visit(edges, extras, |index, edge, extra| {
            let key = self.key(edge);
            buckets.push(scale(mix(key), count), Waiting { key, index, weight: extra.value })
        })?;
        buckets.seal()?;
        Ok(buckets)
    }

    /// Calls `change` with the index of each repeat and NaN, and of each other edge whose weight changes.
    fn find_changes(
        &self,
        mut buckets: Buckets<Waiting>,
        mut change: impl FnMut(u64, f64) -> Result<()>,
    ) -> Result<Found> {
        let (mut found, mut piece) = (Found::default(), Vec::new());
        let mut firsts = HashMap::<u64, (u64, f64)>::default();
        for bucket in 0..buckets.count() {
            while !buckets.take(bucket, CHUNK, &mut piece)? || !piece.is_empty() {
                for Waiting { key, index, weight } in piece.drain(..) {
                    match firsts.entry(key) {
                        Entry::Vacant(slot) => {
                            slot.insert((index, weight));
                        }
                        Entry::Occupied(mut first) => {
                            let kept = &mut first.get_mut().1;
                            found.repeats += 1;
                            found.has_other_weights |= *kept != weight;
                            *kept = self.combine(*kept, weight);
                            change(index, f64::NAN)?;
                        }
                    }
                }
            }
            for (_, (index, weight)) in firsts.drain() {
                if self.combining.is_some() {
                    change(index, weight)?;
                }
            }
        }
        Ok(found)
    }

    fn combine(&self, kept: f64, weight: f64) -> f64 {
        match self.combining {
            None | Some(RepeatedWeights::First) => kept,
            Some(RepeatedWeights::Min) => kept.min(weight),
            Some(RepeatedWeights::Max) => kept.max(weight),
            Some(RepeatedWeights::Sum) => (kept + weight).clamp(f64::MIN, f64::MAX),
        }
    }
}

/// Shows each edge on disk with its index and its extra.
fn visit(
    edges: &Spill<Edge>,
    extras: &Spill<Extra>,
    mut visit: impl FnMut(u64, Edge, Extra) -> Result<()>,
) -> Result<()> {
    let (mut index, mut extras) = (0, extras.chunks(CHUNK));
    for chunk in edges.chunks(CHUNK) {
        let extras = extras.next().transpose()?.unwrap_or_default();
        for (at, edge) in chunk?.into_iter().enumerate() {
            visit(index, edge, extras.get(at).copied().unwrap_or_default())?;
            index += 1;
        }
    }
    Ok(())
}
