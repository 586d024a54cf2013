//! The inputs of a job, read one after another.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fs, io};

use super::folder::{self, InputFile};
use super::open::{self, Opened, Opening};
use super::sink::{Census, Deliver, Sink};
use super::text::share;
use super::{Layout, ReadOptions};
use crate::generate::Generator;
use crate::ids::SharedNames;
use crate::spill::Scratch;
use crate::write::{is_same_file, is_standard};
use crate::{Error, Result};

#[derive(Clone, Debug)]
enum Source {
    File(InputFile),
    /// Standard input, a socket, a named pipe or a device: there is one reading only.
    Pipe(InputFile),
    Generated(Generator),
}

/// Files, folders, pipes and generated graphs that make up one stream of edges.
#[derive(Clone, Debug)]
pub struct Input {
    sources: Vec<Source>,
    pub(super) options: ReadOptions,
    pub(super) scratch: Scratch,
    /// Which of how many loaders reads it.
    share: (usize, usize),
    /// The header of its largest file, once another file has asked for that.
    known_header: Arc<OnceLock<Option<Vec<String>>>>,
}

impl Input {
    /// Resolves the names that the user gave, without reading any edge.
    pub fn new(names: &[PathBuf], options: ReadOptions, scratch: &Scratch) -> Result<Self> {
        if names.iter().filter(|name| is_standard(name)).count() > 1 {
            return Err(Error::usage("standard input can be named only once"));
        }
        open::encoding(&options)?;
        options.check()?;
        let mut input = Self {
            sources: Vec::new(),
            options,
            scratch: scratch.clone(),
            share: (0, 1),
            known_header: Arc::default(),
        };
        for name in names {
            match name.to_str().and_then(|name| name.strip_prefix("gen:")) {
                Some(spec) => input.sources.push(Source::Generated(spec.parse()?)),
                None if is_standard(name) || open::tcp_address(name).is_some() => {
                    input.sources.push(Source::Pipe(InputFile::new(name.clone())))
                }
                None => input.add(name)?,
            }
        }
        Ok(input)
    }

    fn add(&mut self, path: &Path) -> Result<()> {
        let found = fs::metadata(path).map_err(|cause| Error::io(path.display(), &cause))?;
        if found.is_dir() {
            let files = folder::files_in(path, &self.options.warnings)?;
            self.sources.extend(files.into_iter().map(Source::File));
        } else if let Some(pair) = folder::graphalytics_pair(path) {
            // The user may name both of the pair.
            for member in pair {
                if !self.files().any(|file| is_same_file(&file.path, &member)) {
                    self.sources.push(Source::File(InputFile::new(member)));
                }
            }
        } else {
            let kind = if found.is_file() { Source::File } else { Source::Pipe };
            self.sources.push(kind(InputFile::new(path.into())));
        }
        Ok(())
    }

    /// The sources that are regular files.
    fn files(&self) -> impl Iterator<Item = &InputFile> {
        self.sources
            .iter()
            .filter_map(|source| if let Source::File(file) = source { Some(file) } else { None })
    }

    /// Every file that reading `names` would open. A name that leads nowhere is left for the
    /// reading to report.
    pub fn files_behind(names: &[PathBuf]) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for name in names {
            let input =
                Self::new(std::slice::from_ref(name), ReadOptions::default(), &Scratch::default());
            for source in input.into_iter().flat_map(|input| input.sources) {
                if let Source::File(file) | Source::Pipe(file) = source {
                    files.push(file.path);
                }
            }
        }
        files
    }

    /// Whether the input can be read more than once.
    pub fn is_repeatable(&self) -> bool {
        !self.options.follow && !self.sources.iter().any(|source| matches!(source, Source::Pipe(_)))
    }

    /// Whether one of `names` is a socket, and whether one is some other stream with one reading.
    pub fn has_streams(names: &[PathBuf]) -> (bool, bool) {
        let is_pipe = |name: &PathBuf| {
            is_standard(name) || fs::metadata(name).is_ok_and(|is| !is.is_file() && !is.is_dir())
        };
        (names.iter().any(|name| open::tcp_address(name).is_some()), names.iter().any(is_pipe))
    }

    /// The share of loader `index` of `count`: a range of each plain edge list, and other inputs in turn.
    pub fn share(self, index: usize, count: usize) -> Self {
        Self { share: (index, count), ..self }
    }

    /// The sizes of the files, which tell most other inputs apart without reading them.
    pub fn file_sizes(&self) -> Vec<u64> {
        let size = |source: &Source| match source {
            Source::File(file) if !self.options.follow => size_of_file(file),
            _ => 0,
        };
        self.sources.iter().map(size).collect()
    }

    /// The number of files, pipes and generated graphs.
    pub(super) fn len(&self) -> usize {
        self.sources.len()
    }

    /// Whether this loader reads the source at `position`, if it cannot be cut into shares.
    fn has_turn(&self, position: usize) -> bool {
        position % self.share.1 == self.share.0
    }

    /// The header of the largest file, by which one with too few rows to tell may know its own.
    fn known_header(&self) -> Option<Vec<String>> {
        let find = || {
            let largest = self
                .files()
                .max_by_key(|file| size_of_file(file))
                .filter(|_| self.files().count() > 1)?;
            Opening::new(&largest.path, &self.options, &self.scratch)
                .open(false)
                .ok()?
                .into_reader()?
                .header()
        };
        self.known_header.get_or_init(find).clone()
    }

    /// Opens this loader's share of `file`, the source at `position`, and hands it to `work`.
    fn with_share<T>(
        &self,
        position: usize,
        file: &InputFile,
        work: impl FnOnce(Opened) -> Result<T>,
    ) -> Result<Option<T>> {
        let known_header = || self.known_header();
        let mut opening = Opening::new(&file.path, &self.options, &self.scratch);
        (opening.keys, opening.known_header) = (file.keys.clone(), &known_header);
        let mut opened = opening.open(self.options.follow && position + 1 == self.sources.len())?;
        let lines = match &mut opened {
            Opened::One(one) if self.share.1 > 1 && one.layout.packing.is_empty() => {
                one.reader.lines()
            }
            _ => None,
        };
        match lines.filter(|lines| !lines.is_decoded) {
            Some(lines) => share::narrow(lines, &file.path, self.share)
                .map_err(|cause| Error::io(file.path.display(), &cause))?,
            None if !self.has_turn(position) => return Ok(None),
            None => {}
        }
        work(opened).map(Some)
    }

    /// The number of edges if it can be had without parsing them, and whether that took a pass.
    pub(super) fn count(&self) -> Result<Option<(u64, bool)>> {
        if self.options.may_drop_records() || !self.is_repeatable() {
            return Ok(None);
        }
        let count_one = |opened: Opened| match opened.into_reader() {
            Some(reader) if !(self.options.is_directed && reader.is_undirected()) => reader.count(),
            _ => Ok(None),
        };
        let (mut edges, mut took_pass) = (0u64, false);
        for (position, source) in self.sources.iter().enumerate() {
            let more = match source {
                Source::Generated(generator) => {
                    generator.edges()? * u64::from(self.has_turn(position))
                }
                Source::File(file) | Source::Pipe(file) => {
                    let Some(count) = self.with_share(position, file, count_one)? else { continue };
                    let Some(count) = count else { return Ok(None) };
                    took_pass |= count.took_pass;
                    count.edges
                }
            };
            edges = edges.saturating_add(more);
        }
        Ok(Some((edges, took_pass)))
    }

    /// The number of vertices, if the input is one file of adjacency lists that is read as it stands.
    pub(super) fn declared_vertices(&self) -> Result<Option<u64>> {
        match &self.sources[..] {
            [Source::File(file)]
                if !self.options.follow
                    && !self.options.is_directed
                    && !self.options.combines_weights() =>
            {
                let vertices = |opened: Opened| {
                    Ok(opened.into_reader().and_then(|reader| reader.adjacency_lists()))
                };
                Ok(self.with_share(0, file, vertices)?.flatten())
            }
            _ => Ok(None),
        }
    }

    /// Reads every edge, adding new ids to `names`.
    pub(super) fn read(&self, names: SharedNames, deliver: Deliver) -> Result<Census> {
        let mut sink = Sink::new(names, &self.options, &self.scratch, deliver);
        for position in 0..self.sources.len() {
            self.read_source(position, &mut sink)?;
            if self.options.stop.is_some() {
                sink.flush()?;
            }
        }
        sink.finish(self.share.1 == 1)
    }

    /// Reads this loader's share of the source at `position`.
    pub(super) fn read_source(&self, position: usize, sink: &mut Sink) -> Result<()> {
        match &self.sources[position] {
            Source::Generated(_) if !self.has_turn(position) => Ok(()),
            Source::Generated(generator) => {
                let name = format!("gen:{generator}");
                sink.begin_file(Layout { file: name.clone(), ..Layout::default() });
                let place = |_, cause| Error::failed(format!("{name}: {cause}"));
                generator.generate(&self.scratch, &mut |pairs| sink.all_numbers(pairs, place))?;
                sink.end_file()
            }
            Source::File(file) | Source::Pipe(file) => {
                self.with_share(position, file, |opened| opened.read(sink)).map(drop)
            }
        }
    }
}

fn size_of_file(file: &InputFile) -> u64 {
    fs::metadata(&file.path).map_or(0, |found| found.len())
}

/// For fuzzing: reads `content` as a file called `name`, and panics if counting it disagrees.
pub fn read_bytes(name: &str, content: &[u8], options: &ReadOptions) -> Result<Census> {
    let (scratch, mut discard) = (Scratch::default(), |_| Ok(()));
    let open = || {
        Opening::new(Path::new(name), options, &scratch)
            .unpack(Box::new(io::Cursor::new(content.to_vec())), None)
    };
    let mut sink = Sink::new(SharedNames::default(), options, &scratch, &mut discard);
    open()?.read(&mut sink)?;
    if let Some(count) = open()?.into_reader().map(|reader| reader.count()).transpose()?.flatten() {
        assert_eq!(count.edges, sink.records(), "the count differs from the reading");
    }
    sink.finish(true)
}
