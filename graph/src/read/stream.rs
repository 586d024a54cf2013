//! An input made ready for a partitioner: sized, and repeatable if it has to be.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::intake::Deliver;
use super::{Census, Cursors, Input, Lag, Progress};
use crate::ids::{IdTable, SharedNames};
use crate::order::Order;
use crate::spill::{Scratch, Spill};
use crate::{BATCH_EDGES, Batch, Edge, Error, Extra, Result};

/// What a partitioner asks of its input, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InputNeeds {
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

/// Where the number of edges came from. Reports and checkpoints have these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SizedBy {
    /// `--edges`.
    Flags,
    /// A file's header, or a source that knows its length.
    Header,
    /// A reading that only counted.
    #[serde(rename = "counting pass")]
    CountingPass,
    /// A reading that put the edges on disk.
    Spill,
}

impl SizedBy {
    /// Its name in a report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Flags => "flags",
            Self::Header => "header",
            Self::CountingPass => "counting pass",
            Self::Spill => "spill",
        }
    }
}

/// The size of a stream, and how that was found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sizing {
    /// The sizes that are known.
    pub sizes: Sizes,
    /// Where the number of edges came from, if it is known.
    pub by: Option<SizedBy>,
}

/// The parsed edges: 8 bytes each, and several times faster to read again than text.
#[derive(Debug)]
struct Spilled {
    edges: Spill<Edge>,
    extras: Spill<Extra>,
    census: Census,
}

/// A stream of edges that meets a partitioner's [`InputNeeds`].
#[derive(Clone, Debug)]
pub struct EdgeStream {
    input: Input,
    names: SharedNames,
    progress: Progress,
    sizing: Sizing,
    is_adjacency: bool,
    spilled: Option<Arc<Spilled>>,
}

impl EdgeStream {
    /// Does the least that meets the `needs`: nothing, a counting pass, or a spill to disk.
    pub fn open(input: Input, needs: InputNeeds, progress: Progress) -> Result<Self> {
        let sizes = Sizes { edges: input.options.edges, vertices: input.options.vertices };
        let sizing = Sizing { sizes, by: sizes.edges.map(|_| SizedBy::Flags) };
        let is_adjacency = input.declared_vertices()?.is_some();
        let mut stream =
            Self { is_adjacency, ..Self::reopen(input, sizing, SharedNames::default(), progress) };
        let must_spill = match needs {
            InputNeeds::Nothing => false,
            InputNeeds::EdgesIfKnowable if !stream.is_repeatable() => false,
            InputNeeds::EdgesIfKnowable | InputNeeds::Edges => {
                !(stream.count()? || stream.count_by_parsing()?)
            }
            InputNeeds::Sizes => !(stream.has_vertices()? && stream.count()?),
            InputNeeds::Adjacency => !(is_adjacency && stream.has_vertices()? && stream.count()?),
            InputNeeds::Replay => true,
        };
        if must_spill {
            stream.spill()?;
        }
        Ok(stream)
    }

    /// The stream of an input that an earlier run has sized, and has read as far as the ids `names`.
    pub fn reopen(input: Input, sizing: Sizing, names: SharedNames, progress: Progress) -> Self {
        Self { input, names, progress, sizing, is_adjacency: false, spilled: None }
    }

    /// Finds the number of vertices if a flag or a header gives it.
    fn has_vertices(&mut self) -> Result<bool> {
        let vertices = &mut self.sizing.sizes.vertices;
        *vertices = vertices.or(self.input.declared_vertices()?);
        Ok(vertices.is_some())
    }

    /// Finds the number of edges if that takes no parsing.
    fn count(&mut self) -> Result<bool> {
        if self.sizing.sizes.edges.is_none() {
            self.progress.begin("counting", None);
            if let Some(count) = self.input.count()? {
                self.sizing.sizes.edges = Some(count.edges);
                self.sizing.by =
                    Some(if count.took_pass { SizedBy::CountingPass } else { SizedBy::Header });
            }
        }
        Ok(self.sizing.sizes.edges.is_some())
    }

    /// Finds the number of edges by a reading of its own, if a spill would have to keep ids that the reader
    /// is meant to forget.
    fn count_by_parsing(&mut self) -> Result<bool> {
        let options = &self.input.options;
        if !options.forgets_ids || options.drops_repeats() || !self.is_repeatable() {
            return Ok(false);
        }
        let edges = self.play("counting", &mut |_| Ok(()))?.edges;
        self.sizing.sizes.edges = Some(edges);
        self.sizing.by = Some(SizedBy::CountingPass);
        Ok(true)
    }

    fn spill(&mut self) -> Result<()> {
        self.input.options.forgets_ids = false;
        let (mut edges, mut extras) = (self.input.scratch.spill()?, self.input.scratch.spill()?);
        let census = self.play("reading", &mut |batch| {
            edges.append(&batch.edges)?;
            extras.append(&batch.extras)
        })?;
        self.keep(Spilled { edges, extras, census });
        Ok(())
    }

    /// A stream of `edges` and their `extras`, which an earlier reading of `input` has put on disk.
    pub fn of_spilled(
        input: Input,
        names: SharedNames,
        (edges, extras): (Spill<Edge>, Spill<Extra>),
        census: Census,
        progress: Progress,
    ) -> Self {
        let mut stream = Self::reopen(input, Sizing::default(), names, progress);
        stream.keep(Spilled { edges, extras, census });
        stream
    }

    fn keep(&mut self, spilled: Spilled) {
        let Census { edges, vertices, .. } = spilled.census;
        let sizes = Sizes { edges: Some(edges), vertices: Some(vertices) };
        self.sizing = Sizing { sizes, by: Some(SizedBy::Spill) };
        self.spilled = Some(Arc::new(spilled));
    }

    /// The same stream for another run, whose meters are those of `scratch`.
    #[must_use]
    pub fn metered_by(mut self, scratch: &Scratch) -> Self {
        self.input.scratch = scratch.clone();
        self
    }

    /// The same stream, for a caller that shows the progress itself.
    #[must_use]
    pub fn without_progress(self) -> Self {
        Self { progress: Progress::default(), ..self }
    }

    /// The sizes that are known, and how they were found.
    pub fn sizing(&self) -> Sizing {
        self.sizing
    }

    /// What the input holds, if opening the stream has read all of it.
    pub fn census(&self) -> Option<&Census> {
        self.spilled.as_ref().map(|spilled| &spilled.census)
    }

    /// Whether the input is adjacency lists: ids from 1, and edges by their rising later end.
    pub fn is_adjacency(&self) -> bool {
        self.is_adjacency
    }

    /// Whether the stream could be played again.
    pub fn is_repeatable(&self) -> bool {
        self.spilled.is_some() || self.input.abilities().can_repeat
    }

    /// How far its reader is behind, if it reads a topic.
    pub fn lag(&self) -> &Lag {
        &self.input.options.kafka.lag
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
        self.play_with(phase, Cursors::default(), &mut |batch, _| deliver(batch))
    }

    /// [`play`](Self::play), with `cursors`. A stream that has been spilled gives none.
    pub fn play_with(
        &self,
        phase: &'static str,
        cursors: Cursors,
        deliver: Deliver,
    ) -> Result<Census> {
        let stated = self.sizing.sizes.edges;
        let mut edges = cursors.start.map_or(0, |cursor| cursor.edges());
        self.progress.begin(phase, stated);
        self.progress.advance(edges as usize);
        let mut deliver = |batch: Batch, cursor| {
            self.progress.advance(batch.edges.len());
            self.input.scratch.meters().count_edges_read(batch.edges.len() as u64);
            edges += batch.edges.len() as u64;
            if stated.is_some_and(|stated| edges > stated) {
                return Err(self.wrong_count("more"));
            }
            deliver(batch, cursor)
        };
        if let Some(spilled) = &self.spilled {
            let vertices = spilled.census.vertices as usize;
            let mut extras = spilled.extras.chunks(BATCH_EDGES);
            for edges in spilled.edges.chunks(BATCH_EDGES) {
                let extras = extras.next().transpose()?.unwrap_or_default();
                deliver(Batch { edges: edges?, extras, vertices, own_ids: None }, None)?;
            }
            return Ok(spilled.census.clone());
        }
        let census = self.input.read(self.names.clone(), cursors, &mut deliver)?;
        if stated.is_some_and(|stated| census.edges < stated) {
            return Err(self.wrong_count(census.edges));
        }
        Ok(census)
    }

    /// The whole stream, in memory.
    pub fn collect(&self) -> Result<(Batch, Census)> {
        let mut all = Batch::default();
        let census = self.play("reading", &mut |batch| {
            all.append(batch);
            Ok(())
        })?;
        Ok((all, census))
    }

    /// The same graph in another `order`, on disk, just as if it had been read in that order.
    pub fn arranged(&self, order: Order, seed: u64) -> Result<Self> {
        let (all, census) = self.collect()?;
        let (mut edges, mut extras) = (self.input.scratch.spill()?, self.input.scratch.spill()?);
        let (names, mut ids) = (self.names.read(), IdTable::default());
        for positions in order.arrange(&all.edges, all.vertices, seed).chunks(BATCH_EDGES) {
            let mut batch = Batch::default();
            for &position in positions {
                let [src, dst] = all.edges[position].ends().map(|end| ids.intern(names.get(end)));
                batch.edges.push(Edge { src, dst });
                batch.extras.extend(all.extras.get(position));
            }
            edges.append(&batch.edges)?;
            extras.append(&batch.extras)?;
        }
        ids.publish();
        let (input, progress) = (self.input.clone(), self.progress.clone());
        Ok(Self::of_spilled(input, ids.names().clone(), (edges, extras), census, progress))
    }

    /// The cap on a part's load rests on the count, so a wrong one cannot be let through.
    fn wrong_count(&self, found: impl std::fmt::Display) -> Error {
        let stated = self.sizing.sizes.edges.unwrap_or_default();
        Error::failed(match self.input.options.edges {
            Some(_) => format!("--edges says {stated}, but the input has {found}"),
            None => format!(
                "the input changed while it was read, or contradicts its header: {stated} edges, then {found}"
            ),
        })
    }
}
