//! One worker's summaries in one window.
//!
//! They are in memory while the budget has room. After that they go to disk, and the later edges wait
//! there too, to be folded one part at a time. Each part sees its edges in the same order either way,
//! so the budget never changes a result.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};
use streamcut_graph::spill::Sorter;
use streamcut_graph::{Edge, PREFETCH_DISTANCE, Part, Result};
use streamcut_partitioners::{Placed, Record, Role};

use super::parcel::{Encoded, Parcel, Shelf};
use super::summary::{Folding, StateSize, Summary};

/// Adding up the summaries' memory takes time for each part, so it is done once in this many edges.
const EDGES_BETWEEN_LOOKS: usize = 1 << 14;
/// The folds of a worker may always take this much.
const LEAST_BYTES: u64 = 1 << 20;

/// Each open summary of one worker, encoded, in answer to a [`Routed::Mark`](crate::Routed::Mark).
pub type Snapshot = Vec<(Part, Vec<u32>)>;

pub(super) struct OpenWindow<S> {
    /// For each part, its place in `summaries` plus one, or zero if it has had no edge.
    slots: Vec<u32>,
    summaries: Vec<(Part, S)>,
    edges_since_look: usize,
    on_disk: Option<OnDisk>,
}

struct OnDisk {
    shelf: Shelf,
    /// Each part's summary, as far as its edges have been folded.
    folded: BTreeMap<Part, Parcel>,
    waiting: Sorter<WaitingRecord>,
    turns: u64,
}

/// A record that has not been folded. These sort by part, and then in the order that they came.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct WaitingRecord {
    /// The part in the top 16 bits, then its turn, and in the lowest bit whether it is a copy.
    key: u64,
    edge: Edge,
    weight_bits: u64,
}

impl WaitingRecord {
    fn new(record: Record, turn: u64) -> Self {
        let key = u64::from(record.part.0) << 48 | turn << 1 | u64::from(record.role == Role::Copy);
        Self { key, edge: record.edge, weight_bits: record.weight.to_bits() }
    }

    fn record(self) -> Record {
        Record {
            edge: self.edge,
            part: Part((self.key >> 48) as u16),
            role: if self.key & 1 == 1 { Role::Copy } else { Role::Insert },
            weight: f64::from_bits(self.weight_bits),
        }
    }
}

impl<S: Summary> OpenWindow<S> {
    pub fn new(parts: usize) -> Self {
        Self { slots: vec![0; parts], summaries: Vec::new(), edges_since_look: 0, on_disk: None }
    }

    #[inline(always)]
    fn summary(&mut self, part: Part, empty: &S) -> &mut S {
        let slot = &mut self.slots[part.index()];
        if *slot == 0 {
            self.summaries.push((part, empty.clone()));
            *slot = self.summaries.len() as u32;
        }
        &mut self.summaries[*slot as usize - 1].1
    }

    /// Folds in the edges of `batch`.
    pub fn add(&mut self, batch: &Placed, folding: &Folding<S>) -> Result<()> {
        if let Some(on_disk) = &mut self.on_disk {
            for record in batch.records() {
                on_disk.waiting.push(WaitingRecord::new(record, on_disk.turns))?;
                on_disk.turns += 1;
            }
            return Ok(());
        }
        for (index, record) in batch.records().enumerate() {
            let later = (index + PREFETCH_DISTANCE).min(batch.len() - 1);
            let slot = self.slots[batch.parts[later].index()] as usize;
            if let Some((_, summary)) = self.summaries.get(slot.wrapping_sub(1)) {
                summary.prefetch(batch.edges[later]);
            }
            self.summary(record.part, &folding.empty).add(record);
        }
        self.keep_within_budget(batch.len(), folding)
    }

    /// Takes up the summary that `part` had at a checkpoint, before any further edge.
    pub fn restore(&mut self, part: Part, words: &[u32], folding: &Folding<S>) -> Result<()> {
        if let Some(on_disk) = &mut self.on_disk {
            let mut summary = folding.empty.clone();
            summary.merge(words);
            return on_disk.shelve(part, summary);
        }
        self.summary(part, &folding.empty).merge(words);
        self.keep_within_budget(words.len(), folding)
    }

    /// After so many more `edges`, moves the summaries to disk if they have outgrown their memory.
    fn keep_within_budget(&mut self, edges: usize, folding: &Folding<S>) -> Result<()> {
        self.edges_since_look += edges;
        if self.edges_since_look < EDGES_BETWEEN_LOOKS {
            return Ok(());
        }
        self.edges_since_look = 0;
        let resources = &folding.resources;
        // A third is left for encoding and merging them.
        let allowed =
            (resources.budget.spare() / resources.threads as u64 / 3 * 2).max(LEAST_BYTES);
        let each =
            self.summaries.iter().map(|(_, summary)| size_of::<S>() as u64 + summary.bytes());
        if each.sum::<u64>() <= allowed {
            return Ok(());
        }
        let mut on_disk = OnDisk {
            shelf: Shelf::new(&resources.scratch)?,
            folded: BTreeMap::new(),
            waiting: Sorter::new(allowed / 4, &resources.scratch),
            turns: 0,
        };
        for (part, summary) in std::mem::take(&mut self.summaries) {
            on_disk.shelve(part, summary)?;
        }
        self.on_disk = Some(on_disk);
        Ok(())
    }

    /// A copy of each part's summary so far.
    pub fn snapshot(&mut self, folding: &Folding<S>) -> Result<Snapshot> {
        let Some(on_disk) = &mut self.on_disk else {
            return Ok(self
                .summaries
                .iter_mut()
                .map(|(part, summary)| (*part, summary.encode()))
                .collect());
        };
        on_disk.fold_waiting(folding)?;
        let copy = |(&part, parcel): (_, &Parcel)| Ok((part, parcel.encoded.words()?.into_owned()));
        on_disk.folded.iter().map(copy).collect()
    }

    /// Each part's summary, ready to be sent.
    pub fn seal(self, folding: &Folding<S>) -> Result<Vec<Parcel>> {
        if let Some(mut on_disk) = self.on_disk {
            on_disk.fold_waiting(folding)?;
            return Ok(on_disk.folded.into_values().collect());
        }
        let seal = |(first_part, mut summary): (Part, S)| {
            let words = summary.encode();
            let size = StateSize::of(summary.entries_sent(), size_of_val(&words[..]));
            Parcel { first_part, size, encoded: Encoded::Memory(words) }
        };
        Ok(self.summaries.into_iter().map(seal).collect())
    }
}

impl OnDisk {
    fn shelve<S: Summary>(&mut self, part: Part, mut summary: S) -> Result<()> {
        let words = summary.encode();
        let size = StateSize::of(summary.entries_sent(), size_of_val(&words[..]));
        self.folded
            .insert(part, Parcel { first_part: part, size, encoded: self.shelf.put(&words)? });
        Ok(())
    }

    /// Folds the waiting records into the summaries of their parts, one part at a time.
    fn fold_waiting<S: Summary>(&mut self, folding: &Folding<S>) -> Result<()> {
        let mut waiting = self.waiting.take_sorted()?;
        let mut next = waiting.take_next()?.map(WaitingRecord::record);
        while let Some(Record { part, .. }) = next {
            let _turn = folding.resources.budget.take_turn();
            let mut summary = folding.empty.clone();
            if let Some(parcel) = self.folded.get(&part) {
                summary.merge(&parcel.encoded.words()?);
            }
            while let Some(record) = next.filter(|record| record.part == part) {
                summary.add(record);
                next = waiting.take_next()?.map(WaitingRecord::record);
            }
            folding.check_memory(&summary)?;
            self.shelve(part, summary)?;
        }
        Ok(())
    }
}
