//! The inputs of a job, read one after another.

use std::io;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::ReadOptions;
use super::intake::{Census, Cursor, Deliver, Intake, Place};
use super::open::{self, Opening};
use super::source::{Abilities, Count, Origin, Request, Share, Source};
use super::topic;
use crate::ids::SharedNames;
use crate::random::mix;
use crate::spill::Scratch;
use crate::write::is_standard;
use crate::{Error, Result};

/// The sources that make up one stream of edges, or one loader's share of it.
#[derive(Clone, Debug)]
pub struct Input {
    sources: Vec<Arc<dyn Source>>,
    pub(super) options: ReadOptions,
    pub(super) scratch: Scratch,
    share: Share,
    /// The header of its largest file, once another file has asked for that.
    known_header: Arc<OnceLock<Option<Vec<String>>>>,
}

/// Where a reading starts, and whether it says how far it has come.
#[derive(Clone, Copy, Default)]
pub struct Cursors<'a> {
    /// A cursor from an earlier reading of the same input, to go on from.
    pub start: Option<&'a Cursor>,
    /// Whether some batches should come with the cursor that is just behind them.
    pub are_wanted: bool,
}

impl Input {
    /// Finds the sources that the user means, without reading any edge.
    pub fn new(origins: &[Origin], options: ReadOptions, scratch: &Scratch) -> Result<Self> {
        let is_stdin =
            |origin: &&Origin| matches!(origin, Origin::Named(name) if is_standard(name));
        if origins.iter().filter(is_stdin).count() > 1 {
            return Err(Error::usage("standard input can be named only once"));
        }
        topic::check(origins, &options)?;
        open::encoding(&options)?;
        options.check()?;
        let mut sources = Vec::new();
        for (position, origin) in origins.iter().enumerate() {
            let followed = options.follow && position + 1 == origins.len();
            sources.extend(origin.sources(&sources, followed, &options)?);
        }
        Ok(Self {
            sources,
            options,
            scratch: scratch.clone(),
            share: Share::WHOLE,
            known_header: Arc::default(),
        })
    }

    /// One loader's `share`: a range of each plain edge list, and the other sources in turn.
    #[must_use]
    pub fn share(self, share: Share) -> Self {
        Self { share, ..self }
    }

    /// What all its sources can do.
    pub fn abilities(&self) -> Abilities {
        self.sources.iter().fold(Abilities::ALL, |all, source| all.and(source.abilities()))
    }

    /// The size of each source in bytes, or 0. These tell most other inputs apart.
    pub fn sizes(&self) -> Vec<u64> {
        let size = |source: &Arc<dyn Source>| source.size().filter(|_| !self.options.follow);
        self.sources.iter().map(|source| size(source).unwrap_or(0)).collect()
    }

    /// A hash of the [fingerprints](Source::fingerprint) of its sources, if each has one.
    pub fn fingerprint(&self) -> Option<u64> {
        self.sources.iter().try_fold(0, |hash, source| Some(mix(hash ^ source.fingerprint()?)))
    }

    /// The number of sources.
    pub(super) fn len(&self) -> usize {
        self.sources.len()
    }

    /// The header of the largest file, by which one with too few rows to tell may know its own.
    fn known_header(&self) -> Option<Vec<String>> {
        let find = || {
            let files: Vec<_> = self.sources.iter().filter(|one| one.size().is_some()).collect();
            if files.len() < 2 {
                return None;
            }
            let largest = files.iter().max_by_key(|source| source.size())?;
            largest.header(&self.request(0, None, &|| None))
        };
        self.known_header.get_or_init(find).clone()
    }

    /// What this share wants of the source at `position`.
    fn request<'a>(
        &'a self,
        position: usize,
        start: Option<Place>,
        known_header: &'a dyn Fn() -> Option<Vec<String>>,
    ) -> Request<'a> {
        Request {
            options: &self.options,
            scratch: &self.scratch,
            share: self.share,
            has_turn: position % self.share.count == self.share.index,
            start,
            known_header,
        }
    }

    /// The number of edges, if it can be had without parsing them.
    pub(super) fn count(&self) -> Result<Option<Count>> {
        if self.options.may_drop_records() || !self.abilities().can_repeat {
            return Ok(None);
        }
        let mut total = Count { edges: 0, took_pass: false };
        for (position, source) in self.sources.iter().enumerate() {
            let count = source.count(&self.request(position, None, &|| self.known_header()))?;
            let Some(count) = count else { return Ok(None) };
            if count.took_pass {
                self.scratch.meters().count_edges_read(count.edges);
            }
            total.edges = total.edges.saturating_add(count.edges);
            total.took_pass |= count.took_pass;
        }
        Ok(Some(total))
    }

    /// The number of vertices, if the input is one file of adjacency lists that is read as it stands.
    pub(super) fn declared_vertices(&self) -> Result<Option<u64>> {
        match &self.sources[..] {
            [source] if !self.options.is_directed && !self.options.combines_weights() => {
                source.adjacency_lists(&self.request(0, None, &|| None))
            }
            _ => Ok(None),
        }
    }

    /// Reads every edge, adding new ids to `names`.
    pub(super) fn read(
        &self,
        names: SharedNames,
        cursors: Cursors,
        deliver: Deliver,
    ) -> Result<Census> {
        let mut intake = Intake::new(names, &self.options, &self.scratch, deliver);
        intake.is_whole = self.share == Share::WHOLE;
        let (first, mut start) = match cursors.start {
            Some(cursor) => intake.go_on_from(cursor),
            None => (0, None),
        };
        if cursors.are_wanted {
            intake.give_cursors();
        }
        for position in first..self.sources.len() {
            self.read_source(position, start.take(), &mut intake)?;
            intake.offer_end_of_source()?;
            if self.options.stop.is_some() {
                intake.flush()?;
            }
        }
        intake.finish()
    }

    /// Reads this share of the source at `position`.
    pub(super) fn read_source(
        &self,
        position: usize,
        start: Option<Place>,
        intake: &mut Intake,
    ) -> Result<()> {
        intake.enter_source(position, start);
        let known_header = || self.known_header();
        self.sources[position].read(&self.request(position, start, &known_header), intake)
    }
}

/// For fuzzing: reads `content` as a file called `name`, and panics if counting it disagrees.
pub fn read_bytes(name: &str, content: &[u8], options: &ReadOptions) -> Result<Census> {
    let (scratch, mut discard) = (Scratch::default(), |_, _| Ok(()));
    let open = || {
        Opening::new(Path::new(name), options, &scratch)
            .unpack(Box::new(io::Cursor::new(content.to_vec())), None)
    };
    let mut intake = Intake::new(SharedNames::default(), options, &scratch, &mut discard);
    open()?.read(&mut intake)?;
    if let Some(count) = open()?.into_reader().map(|reader| reader.count()).transpose()?.flatten() {
        assert_eq!(count.edges, intake.records(), "the count differs from the reading");
    }
    intake.finish()
}
