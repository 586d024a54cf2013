//! Where every reader puts its edges: ids become vertices, and edges become batches.

use foldhash::HashSet;

use super::ReadOptions;
use crate::ids::{Id, IdTable, MAX_VERTICES, Names, SharedNames};
use crate::{BATCH_EDGES, Batch, Edge, Error, Extra, Result};

/// What one reading of the input found.
#[derive(Clone, Debug, Default)]
pub struct Census {
    /// Edges kept.
    pub edges: u64,
    /// Vertices with a kept edge.
    pub vertices: u64,
    /// Loops, kept or dropped.
    pub self_loops: u64,
    /// Loops and repeats dropped.
    pub dropped: u64,
    /// Vertices that the input names and no kept edge touches.
    pub isolated: Names,
    /// How each file was read, for the user.
    pub notes: Vec<String>,
}

/// Takes a full batch, and may stop the reading with an error.
pub(super) type Deliver<'a> = &'a mut dyn FnMut(Batch) -> Result<()>;

pub(super) struct Sink<'a> {
    ids: IdTable,
    edges: Vec<Edge>,
    extras: Option<Vec<Extra>>,
    deliver: Deliver<'a>,
    /// The edges so far, if repeats are dropped.
    seen: Option<HashSet<u64>>,
    /// Ids that may turn out to have no edge.
    declared: (IdTable, SharedNames),
    census: Census,
}

impl<'a> Sink<'a> {
    pub fn new(names: SharedNames, options: &ReadOptions, deliver: Deliver<'a>) -> Self {
        let declared = SharedNames::default();
        Self {
            ids: IdTable::new(names),
            edges: Vec::with_capacity(BATCH_EDGES),
            deliver,
            extras: options.has_extras().then(Vec::new),
            seen: options.simple.then(HashSet::default),
            declared: (IdTable::new(declared.clone()), declared),
            census: Census::default(),
        }
    }

    /// Adds an edge.
    #[inline(always)]
    pub fn edge(&mut self, src: Id, dst: Id, extra: Extra) -> Result<()> {
        if src == dst {
            self.census.self_loops += 1;
            if self.seen.is_some() {
                self.census.dropped += 1;
                self.declare(src);
                return Ok(());
            }
        }
        let edge = Edge { src: self.ids.intern(src), dst: self.ids.intern(dst) };
        if self.seen.as_mut().is_some_and(|seen| !seen.insert(edge.unordered())) {
            self.census.dropped += 1;
            return Ok(());
        }
        self.edges.push(edge);
        self.extras.iter_mut().for_each(|extras| extras.push(extra));
        if self.edges.len() == BATCH_EDGES { self.flush() } else { Ok(()) }
    }

    /// Adds edges between integer ids, overlapping their look-ups.
    pub fn numbers(&mut self, mut pairs: &[[u64; 2]]) -> Result<()> {
        pairs.as_flattened().iter().for_each(|&id| self.ids.prefetch(id));
        while !pairs.is_empty() {
            if self.seen.is_none() && self.extras.is_none() {
                // The last edge of a batch goes the long way, which sends the batch.
                let room = pairs.len().min(BATCH_EDGES - 1 - self.edges.len());
                pairs = &pairs[self.ids.known_edges(&pairs[..room], &mut self.edges)..];
            }
            if let Some(&[src, dst]) = pairs.split_off_first() {
                self.edge(Id::Number(src), Id::Number(dst), Extra::default())?;
            }
        }
        Ok(())
    }

    /// Notes a vertex that exists even if no edge touches it.
    #[inline(never)]
    pub fn declare(&mut self, id: Id) {
        if self.ids.get(id).is_none() {
            self.declared.0.intern(id);
        }
    }

    /// Tells the user how a file was read.
    pub fn note(&mut self, note: String) {
        self.census.notes.push(note);
    }

    /// Sends the edges so far, even if the batch is not full.
    #[inline(never)]
    pub fn flush(&mut self) -> Result<()> {
        if self.ids.len() > MAX_VERTICES {
            return Err(Error::failed(format!("the input has more than {MAX_VERTICES} vertices")));
        }
        if self.edges.is_empty() {
            return Ok(());
        }
        self.ids.publish();
        self.census.edges += self.edges.len() as u64;
        let edges = std::mem::replace(&mut self.edges, Vec::with_capacity(BATCH_EDGES));
        let extras = self.extras.as_mut().map(std::mem::take).unwrap_or_default();
        (self.deliver)(Batch { edges, extras, vertices: self.ids.len() })
    }

    pub fn finish(mut self) -> Result<Census> {
        self.flush()?;
        self.census.vertices = self.ids.len() as u64;
        self.census.notes.extend(self.ids.describe_mixture());
        self.declared.0.publish();
        for id in self.declared.1.read().iter().filter(|&id| self.ids.get(id).is_none()) {
            self.census.isolated.push(id);
        }
        Ok(self.census)
    }
}
