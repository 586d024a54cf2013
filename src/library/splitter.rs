//! Runs a partitioner on users' edges: their ids become vertices, and their values wait.

use std::collections::VecDeque;

use streamcut_graph::ids::{Id, IdTable, MAX_ID_BYTES, MAX_VERTICES};
use streamcut_graph::read::{InputNeeds, Sizes};
use streamcut_graph::{self as graph, Batch, Error, Result, Vertex};
use streamcut_partitioners::{Placer, Role, Setup, Spec, Waiting};

use crate::{Edge, Placed, VertexId};

/// One stream's partition.
pub(super) struct Splitter<V, W> {
    spec: Spec,
    setup: Setup,
    ids: IdTable,
    waiting: Waiting<Edge<V, W>>,
    read: u64,
    /// It is built with the first edge or, if it must know more, from `batches` at the end.
    placer: Option<Placer>,
    batches: Vec<Batch>,
}

type Ready<V, W> = VecDeque<Placed<V, W>>;

impl<V: VertexId, W: Clone> Splitter<V, W> {
    pub fn new(spec: Spec, setup: Setup) -> Self {
        Self {
            spec,
            setup,
            ids: IdTable::default(),
            waiting: Waiting::default(),
            read: 0,
            placer: None,
            batches: Vec::new(),
        }
    }

    /// Whether it knows enough to start before the input has ended.
    fn can_start(&self) -> bool {
        self.spec.has_sizes(&self.setup) && self.spec.needs(&self.setup) < InputNeeds::Adjacency
    }

    /// Whether it can place all that it has at any point, and then go on.
    pub fn is_incremental(&self) -> bool {
        self.can_start() && self.spec.is_incremental()
    }

    fn build(&self, sizes: Sizes) -> Result<Placer> {
        let mut setup: Setup = self.setup.clone();
        setup.stream.sizes = sizes;
        setup.stream.names = self.ids.names().clone();
        Placer::new(&self.spec, &setup)
    }

    fn intern(&mut self, id: &V) -> Result<Vertex> {
        id.spell(|id| match id {
            Id::Text(text) if text.len() > MAX_ID_BYTES => {
                Err(Error::failed(format!("an id is longer than {MAX_ID_BYTES} bytes")))
            }
            _ if self.ids.len() >= MAX_VERTICES => {
                Err(Error::failed(format!("there are more than {MAX_VERTICES} vertices")))
            }
            _ => Ok(self.ids.intern(id)),
        })
    }

    /// Fails if the stream, which `has_ended` or not, cannot have the edges that were stated.
    pub fn check_count(&self, has_ended: bool) -> Result<()> {
        match self.setup.stream.sizes.edges {
            Some(stated) if self.read > stated || (has_ended && self.read < stated) => {
                Err(Error::failed(format!("{stated} edges were stated, but {} came", self.read)))
            }
            _ => Ok(()),
        }
    }

    pub fn push(&mut self, edges: Vec<Edge<V, W>>, ready: &mut Ready<V, W>) -> Result<()> {
        self.read += edges.len() as u64;
        self.check_count(false)?;
        let mut numbered = Vec::with_capacity(edges.len());
        for edge in edges {
            let ends = graph::Edge { src: self.intern(&edge.src)?, dst: self.intern(&edge.dst)? };
            numbered.push(ends);
            self.waiting.push(ends, edge);
        }
        self.ids.publish();
        let batch = Batch::new(numbered, self.ids.len());
        if self.placer.is_none() && self.can_start() {
            self.placer = Some(self.build(self.setup.stream.sizes)?);
        }
        match &mut self.placer {
            Some(placer) => placer.push(&batch)?,
            None => self.batches.push(batch),
        }
        self.hand_on(ready);
        Ok(())
    }

    /// [`drain`](Self::drain), at the end of the stream.
    pub fn finish(&mut self, ready: &mut Ready<V, W>) -> Result<bool> {
        self.check_count(true)?;
        self.drain(ready)
    }

    /// Places some of the edges that are held, and says whether any are left.
    pub fn drain(&mut self, ready: &mut Ready<V, W>) -> Result<bool> {
        if !self.batches.is_empty() {
            let mut placer = self
                .build(Sizes { edges: Some(self.read), vertices: Some(self.ids.len() as u64) })?;
            let batches = std::mem::take(&mut self.batches);
            for pass in 0..self.spec.passes() {
                if pass > 0 {
                    placer.end_pass()?;
                }
                for batch in &batches {
                    placer.push(batch)?;
                }
            }
            self.placer = Some(placer);
        }
        let has_more = match &mut self.placer {
            Some(placer) => placer.drain()?,
            None => false,
        };
        self.hand_on(ready);
        if !has_more && !self.waiting.is_empty() {
            return Err(Error::failed("the partitioner still holds edges after its flush"));
        }
        Ok(has_more)
    }

    fn hand_on(&mut self, ready: &mut Ready<V, W>) {
        for record in self.placer.as_mut().map(Placer::take).unwrap_or_default().placed.records() {
            let original = ready
                .back()
                .filter(|_| record.role == Role::Copy)
                .map(|placed| placed.edge.clone());
            let is_copy = original.is_some();
            let edge = original.unwrap_or_else(|| {
                self.waiting.take(record.edge).expect("only edges that came in are placed")
            });
            ready.push_back(Placed { edge, part: record.part, is_copy });
        }
    }
}
