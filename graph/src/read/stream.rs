//! An input made ready for a partitioner: sized, and repeatable if it has to be.

use super::{Census, Input, Progress};
use crate::ids::{IdTable, SharedNames};
use crate::order::Order;
use crate::spill::Spill;
use crate::{BATCH_EDGES, Batch, Edge, Error, Extra, Result};

/// What a partitioner asks of its input, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    /// One reading.
    Nothing,
    /// The number of edges, unless the input is a pipe.
    EdgesIfKnowable,
    /// The number of edges.
    Edges,
    /// The numbers of edges and vertices.
    Sizes,
    /// Both numbers, and either adjacency lists by rising id or all ids beforehand.
    Adjacency,
    /// Both numbers, and any number of readings.
    Replay,
}

/// The size of a graph, as far as it is known before partitioning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sizes {
    /// The number of edges, m.
    pub edges: Option<u64>,
    /// The number of vertices, n.
    pub vertices: Option<u64>,
}

/// A stream of edges that meets a [`Demand`].
#[derive(Debug)]
pub struct EdgeStream {
    input: Input,
    names: SharedNames,
    progress: Progress,
    sizes: Sizes,
    sized_by: Option<&'static str>,
    passes: u32,
    is_adjacency: bool,
    /// The parsed edges: 8 bytes each, and several times faster to read again than text.
    spilled: Option<(Spill<Edge>, Spill<Extra>, Census)>,
}

impl EdgeStream {
    /// Does the least that meets `demand`: nothing, a counting pass, or a spill to disk.
    pub fn open(input: Input, demand: Demand, progress: Progress) -> Result<Self> {
        let sizes = Sizes { edges: input.options.edges, vertices: input.options.vertices };
        let sized_by = sizes.edges.map(|_| "flags");
        let names = SharedNames::default();
        let is_adjacency = input.declared_vertices()?.is_some();
        let mut stream = Self {
            input,
            names,
            progress,
            sizes,
            sized_by,
            passes: 0,
            is_adjacency,
            spilled: None,
        };
        let must_spill = match demand {
            Demand::Nothing => false,
            Demand::EdgesIfKnowable => stream.input.is_repeatable() && !stream.count()?,
            Demand::Edges => !stream.count()?,
            Demand::Sizes => !(stream.has_vertices()? && stream.count()?),
            Demand::Adjacency => {
                !(stream.is_adjacency && stream.has_vertices()? && stream.count()?)
            }
            Demand::Replay => true,
        };
        if must_spill {
            stream.spill()?;
        }
        Ok(stream)
    }

    /// Finds the number of vertices if a flag or a header gives it.
    fn has_vertices(&mut self) -> Result<bool> {
        self.sizes.vertices = self.sizes.vertices.or(self.input.declared_vertices()?);
        Ok(self.sizes.vertices.is_some())
    }

    /// Finds the number of edges if that takes no parsing.
    fn count(&mut self) -> Result<bool> {
        if self.sizes.edges.is_none() {
            self.progress.begin("counting", None);
            if let Some((edges, took_pass)) = self.input.count()? {
                self.sizes.edges = Some(edges);
                self.sized_by = Some(if took_pass { "counting pass" } else { "header" });
                self.passes += u32::from(took_pass);
            }
        }
        Ok(self.sizes.edges.is_some())
    }

    fn spill(&mut self) -> Result<()> {
        let (mut edges, mut extras) = (self.input.scratch.spill()?, self.input.scratch.spill()?);
        let census = self.play("reading", &mut |batch| {
            edges.append(&batch.edges).and_then(|()| extras.append(&batch.extras))
        })?;
        self.sizes = Sizes { edges: Some(census.edges), vertices: Some(census.vertices) };
        self.sized_by = Some("spill");
        self.passes += 1;
        self.spilled = Some((edges, extras, census));
        Ok(())
    }

    /// The sizes that are known.
    pub fn sizes(&self) -> Sizes {
        self.sizes
    }

    /// Where the sizes came from.
    pub fn sized_by(&self) -> Option<&'static str> {
        self.sized_by
    }

    /// The readings of the edges that opening the stream took.
    pub fn passes(&self) -> u32 {
        self.passes
    }

    /// What the input holds, if opening the stream has read all of it.
    pub fn census(&self) -> Option<&Census> {
        self.spilled.as_ref().map(|(_, _, census)| census)
    }

    /// Whether the input is adjacency lists: ids from 1, and edges by their rising later end.
    pub fn is_adjacency(&self) -> bool {
        self.is_adjacency
    }

    /// Whether the stream could be played again.
    pub fn is_repeatable(&self) -> bool {
        self.spilled.is_some() || self.input.is_repeatable()
    }

    /// The ids of the vertices.
    pub fn names(&self) -> &SharedNames {
        &self.names
    }

    /// Hands every edge to `deliver`, showing `phase` as the progress.
    pub fn play(
        &self,
        phase: &'static str,
        deliver: &mut dyn FnMut(Batch) -> Result<()>,
    ) -> Result<Census> {
        self.progress.begin(phase, self.sizes.edges);
        let mut edges = 0;
        let mut deliver = |batch: Batch| {
            self.progress.advance(batch.edges.len());
            edges += batch.edges.len() as u64;
            if self.sizes.edges.is_some_and(|stated| edges > stated) {
                return Err(self.wrong_count("more"));
            }
            deliver(batch)
        };
        if let Some((edges, extras, census)) = &self.spilled {
            let mut extras = extras.chunks(BATCH_EDGES);
            for edges in edges.chunks(BATCH_EDGES) {
                let extras = extras.next().transpose()?.unwrap_or_default();
                deliver(Batch { edges: edges?, extras, vertices: census.vertices as usize })?;
            }
            return Ok(census.clone());
        }
        let census = self.input.read(self.names.clone(), &mut deliver)?;
        if self.sizes.edges.is_some_and(|stated| census.edges < stated) {
            return Err(self.wrong_count(census.edges));
        }
        Ok(census)
    }

    /// The whole stream, in memory.
    pub fn collect(&self) -> Result<(Batch, Census)> {
        let mut all = Batch::default();
        let census = self.play("reading", &mut |batch| {
            all.edges.extend(batch.edges);
            all.extras.extend(batch.extras);
            all.vertices = batch.vertices;
            Ok(())
        })?;
        Ok((all, census))
    }

    /// The same graph in another `order`, on disk, just as if it had been read in that order.
    pub fn arranged(&self, order: Order, seed: u64) -> Result<Self> {
        let ((all, census), scratch) = (self.collect()?, &self.input.scratch);
        let (mut edges, mut extras) = (scratch.spill()?, scratch.spill()?);
        let (names, mut ids) = (self.names.read(), IdTable::default());
        for positions in order.arrange(&all.edges, all.vertices, seed).chunks(BATCH_EDGES) {
            let renumber = |&at: &usize| {
                let [src, dst] = all.edges[at].ends().map(|end| ids.intern(names.get(end)));
                Edge { src, dst }
            };
            edges.append(&positions.iter().map(renumber).collect::<Vec<_>>())?;
            extras.append(
                &positions.iter().filter_map(|&at| all.extras.get(at).copied()).collect::<Vec<_>>(),
            )?;
        }
        ids.publish();
        Ok(Self {
            input: self.input.clone(),
            names: ids.names().clone(),
            progress: self.progress.clone(),
            sizes: Sizes { edges: Some(census.edges), vertices: Some(census.vertices) },
            sized_by: Some("spill"),
            passes: 1,
            is_adjacency: false,
            spilled: Some((edges, extras, census)),
        })
    }

    /// The cap on a part's load rests on the count, so a wrong one cannot be let through.
    fn wrong_count(&self, found: impl std::fmt::Display) -> Error {
        let stated = self.sizes.edges.unwrap_or_default();
        Error::failed(match self.input.options.edges {
            Some(_) => format!("--edges says {stated}, but the input has {found}"),
            None => format!(
                "the input changed while it was read, or contradicts its header: {stated} edges, then {found}"
            ),
        })
    }
}
