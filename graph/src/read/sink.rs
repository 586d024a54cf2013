//! Where every reader puts its edges: ids become vertices, and edges become batches.

use super::ReadOptions;
use super::isolated::{Isolated, Range};
use super::repeats::{Repeats, Verdict};
use crate::ids::{Id, IdTable, MAX_VERTICES, Names, SharedNames, Side};
use crate::spill::Scratch;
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
    /// Bad lines passed over.
    pub skipped_lines: u64,
    /// Vertices that the input names and no kept edge touches.
    pub isolated: Isolated,
    /// How each file was read, for the user.
    pub notes: Vec<String>,
}

/// Takes a full batch, and may stop the reading with an error.
pub(super) type Deliver<'a> = &'a mut dyn FnMut(Batch) -> Result<()>;

pub(super) struct Sink<'a> {
    /// Whether the two columns of the present file are two sets of vertices.
    pub is_two_sided: bool,
    options: &'a ReadOptions,
    ids: IdTable,
    edges: Vec<Edge>,
    extras: Option<Vec<Extra>>,
    deliver: Deliver<'a>,
    repeats: Option<Repeats>,
    deferred: u64,
    /// Ids that may turn out to have no edge.
    declared: IdTable,
    ranges: Vec<Range>,
    sided: [Vec<u8>; 2],
    census: Census,
}

impl<'a> Sink<'a> {
    pub fn new(
        names: SharedNames,
        options: &'a ReadOptions,
        scratch: &Scratch,
        deliver: Deliver<'a>,
    ) -> Self {
        Self {
            is_two_sided: options.two_sided,
            options,
            ids: IdTable::new(names),
            edges: Vec::with_capacity(BATCH_EDGES),
            extras: options.has_extras().then(Vec::new),
            deliver,
            repeats: options
                .drops_repeats()
                .then(|| Repeats::new(options.memory_for_repeats(), scratch)),
            deferred: 0,
            declared: IdTable::default(),
            ranges: Vec::new(),
            sided: Default::default(),
            census: Census::default(),
        }
    }

    /// Adds an edge.
    #[inline(always)]
    pub fn edge(&mut self, src: Id, dst: Id, extra: Extra) -> Result<()> {
        let edge = if self.is_two_sided {
            let [left, right] = &mut self.sided;
            let src = self.ids.intern(src.on(Some(Side::Left), left));
            Edge { src, dst: self.ids.intern(dst.on(Some(Side::Right), right)) }
        } else if self.repeats.is_some() && src == dst {
            self.census.self_loops += 1;
            self.census.dropped += 1;
            self.declare(src);
            return Ok(());
        } else {
            Edge { src: self.ids.intern(src), dst: self.ids.intern(dst) }
        };
        self.census.self_loops += u64::from(edge.is_loop());
        let extras = self.extras.as_ref().map(|_| extra);
        match self
            .repeats
            .as_mut()
            .map_or(Ok(Verdict::Fresh), |repeats| repeats.judge(edge, extras))?
        {
            Verdict::Fresh => return self.keep(edge, extra),
            Verdict::Repeat => self.census.dropped += 1,
            Verdict::Deferred => self.deferred += 1,
        }
        self.check_vertices()
    }

    #[inline(always)]
    fn keep(&mut self, edge: Edge, extra: Extra) -> Result<()> {
        self.edges.push(edge);
        self.extras.iter_mut().for_each(|extras| extras.push(extra));
        if self.edges.len() == BATCH_EDGES { self.flush() } else { Ok(()) }
    }

    /// Adds edges between integer ids, overlapping their look-ups.
    pub fn numbers(&mut self, mut pairs: &[[u64; 2]]) -> Result<()> {
        pairs.as_flattened().iter().for_each(|&id| self.ids.prefetch(id));
        while !pairs.is_empty() {
            if self.repeats.is_none() && self.extras.is_none() && !self.is_two_sided {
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

    /// `weight`, if the job can take it.
    #[inline]
    pub fn weight(&self, weight: f64) -> Result<Extra, String> {
        match self.options.value {
            Some(kind) if !kind.admits(weight) => {
                Err(format!("{}, found {weight}", kind.expectation()))
            }
            _ => Ok(Extra::weighing(weight)),
        }
    }

    /// Stops at a bad line, unless the user asked to pass over them.
    pub fn bad_line(&mut self, error: Error) -> Result<()> {
        if !self.options.skip_bad_lines {
            return Err(error);
        }
        if self.census.skipped_lines == 0 {
            self.census.notes.push(format!("skipped bad lines, first {error}"));
        }
        self.census.skipped_lines += 1;
        Ok(())
    }

    /// The records so far, whatever became of them.
    pub fn records(&self) -> u64 {
        let Census { edges, dropped, skipped_lines, .. } = self.census;
        edges + dropped + skipped_lines + self.deferred + self.edges.len() as u64
    }

    /// Notes a vertex that exists even if no edge touches it.
    #[inline(never)]
    pub fn declare(&mut self, id: Id) {
        if self.ids.get(id).is_none() {
            self.declared.intern(id);
        }
    }

    /// Notes that the ids of each column run from 1 to its `last`, for certain or if none is beyond.
    pub fn declare_ranges(&mut self, lasts: [u64; 2], is_certain: bool) {
        let sides = [Side::Left, Side::Right].map(|side| self.is_two_sided.then_some(side));
        for (side, last) in sides.into_iter().zip(lasts) {
            match self.ranges.iter_mut().find(|range| range.side == side) {
                Some(range) => range.last = range.last.max(last),
                None => self.ranges.push(Range { side, last, is_certain, known: 0 }),
            }
        }
    }

    /// Tells the user how a file was read, and makes ready for the next.
    pub fn end_file(&mut self, note: String) {
        let is_two_sided = std::mem::replace(&mut self.is_two_sided, self.options.two_sided);
        self.census.notes.push(note + if is_two_sided { ", as two sets of vertices" } else { "" });
    }

    #[inline]
    fn check_vertices(&self) -> Result<()> {
        if self.ids.len() > MAX_VERTICES {
            return Err(Error::failed(format!("the input has more than {MAX_VERTICES} vertices")));
        }
        Ok(())
    }

    /// Sends the edges so far, even if the batch is not full.
    #[inline(never)]
    pub fn flush(&mut self) -> Result<()> {
        self.check_vertices()?;
        if self.edges.is_empty() {
            return Ok(());
        }
        self.ids.publish();
        self.census.edges += self.edges.len() as u64;
        let next = Vec::with_capacity(self.edges.len());
        let edges = std::mem::replace(&mut self.edges, next);
        let extras = self.extras.as_mut().map(std::mem::take).unwrap_or_default();
        (self.deliver)(Batch { edges, extras, vertices: self.ids.len() })
    }

    pub fn finish(mut self) -> Result<Census> {
        if let Some(repeats) = self.repeats.take() {
            let dropped = repeats.finish(|edge, extra| self.keep(edge, extra))?;
            self.census.dropped += dropped;
        }
        self.flush()?;
        self.census.vertices = self.ids.len() as u64;
        self.census.notes.extend(self.ids.describe_mixture());
        self.declared.publish();
        let mut listed = Names::default();
        self.declared
            .names()
            .read()
            .iter()
            .filter(|&id| self.ids.get(id).is_none())
            .for_each(|id| listed.push(id));
        self.census.isolated = Isolated::new(listed, self.ranges, &self.ids.names().read());
        Ok(self.census)
    }
}
