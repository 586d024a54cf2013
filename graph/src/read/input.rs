//! The inputs of a job, read one after another.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::open::{self, Opening};
use super::reader::Reader;
use super::sink::{Census, Deliver, Sink};
use super::{ReadOptions, share, unpack};
use crate::generate::Generator;
use crate::ids::SharedNames;
use crate::spill::Scratch;
use crate::write::is_standard;
use crate::{Error, Result};

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    /// Standard input, a socket, a named pipe or a device: there is one reading only.
    Pipe(PathBuf),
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
}

impl Input {
    /// Resolves the names that the user gave, without reading anything.
    pub fn new(names: &[PathBuf], options: ReadOptions, scratch: &Scratch) -> Result<Self> {
        if names.iter().filter(|name| is_standard(name)).count() > 1 {
            return Err(Error::usage("standard input can be named only once"));
        }
        open::encoding(&options)?;
        let mut input =
            Self { sources: Vec::new(), options, scratch: scratch.clone(), share: (0, 1) };
        for name in names {
            match name.to_str().and_then(|name| name.strip_prefix("gen:")) {
                Some(spec) => input.sources.push(Source::Generated(spec.parse()?)),
                None if is_standard(name) || open::tcp_address(name).is_some() => {
                    input.sources.push(Source::Pipe(name.clone()))
                }
                None => input.add(name).map_err(|cause| Error::io(name.display(), &cause))?,
            }
        }
        Ok(input)
    }

    fn add(&mut self, path: &Path) -> io::Result<()> {
        let found = fs::metadata(path)?;
        if found.is_dir() {
            self.sources.extend(files_in(path)?.into_iter().map(Source::File));
        } else if let Some(pair) = graphalytics_pair(path) {
            let is_new = |path: &PathBuf| !self.includes(path);
            let fresh: Vec<_> = pair.into_iter().filter(is_new).map(Source::File).collect();
            self.sources.extend(fresh);
        } else {
            let kind = if found.is_file() { Source::File } else { Source::Pipe };
            self.sources.push(kind(path.into()));
        }
        Ok(())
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
            Source::File(path) if !self.options.follow => {
                fs::metadata(path).map_or(0, |found| found.len())
            }
            _ => 0,
        };
        self.sources.iter().map(size).collect()
    }

    /// Whether this loader reads the source at `position`, if it cannot be cut into shares.
    fn has_turn(&self, position: usize) -> bool {
        position % self.share.1 == self.share.0
    }

    /// The reader of this loader's share of the source at `position`, and the start of its note.
    fn open(&self, position: usize, path: &Path) -> Result<Option<(Box<dyn Reader>, String)>> {
        let mut opening = Opening {
            path,
            options: &self.options,
            scratch: &self.scratch,
            layers: String::new(),
            live: None,
        };
        let mut reader = opening.open(self.options.follow && position + 1 == self.sources.len())?;
        match reader.lines().filter(|_| self.share.1 > 1 && opening.layers.is_empty()) {
            Some(lines) => share::narrow(lines, path, self.share)
                .map_err(|cause| Error::io(opening.name(), &cause))?,
            None if !self.has_turn(position) => return Ok(None),
            None => {}
        }
        Ok(Some((reader, format!("{}: {}", opening.name(), opening.layers))))
    }

    /// Every file that reading `names` would open. A name that leads nowhere is left for the
    /// reading to report.
    pub fn files_behind(names: &[PathBuf]) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for name in names {
            let input =
                Self::new(std::slice::from_ref(name), ReadOptions::default(), &Scratch::default());
            for source in input.into_iter().flat_map(|input| input.sources) {
                if let Source::File(path) | Source::Pipe(path) = source {
                    files.push(path);
                }
            }
        }
        files
    }

    fn includes(&self, path: &Path) -> bool {
        let Ok(path) = fs::canonicalize(path) else { return false };
        self.sources.iter().any(|source| {
            matches!(source, Source::File(file) if fs::canonicalize(file).is_ok_and(|f| f == path))
        })
    }

    /// The number of edges if it can be had without parsing them, and whether that took a pass.
    pub(super) fn count(&self) -> Result<Option<(u64, bool)>> {
        if self.options.simple || self.options.skip_bad_lines || !self.is_repeatable() {
            return Ok(None);
        }
        let (mut edges, mut took_pass) = (0, false);
        for (position, source) in self.sources.iter().enumerate() {
            edges += match source {
                Source::Generated(generator) => {
                    generator.edges()? * u64::from(self.has_turn(position))
                }
                Source::File(path) | Source::Pipe(path) => {
                    let Some((reader, _)) = self.open(position, path)? else { continue };
                    let Some(count) = reader.count()? else { return Ok(None) };
                    took_pass |= count.took_pass;
                    count.edges
                }
            };
        }
        Ok(Some((edges, took_pass)))
    }

    /// The number of vertices, if the input is one file of adjacency lists.
    pub(super) fn declared_vertices(&self) -> Result<Option<u64>> {
        match &self.sources[..] {
            [Source::File(path)] if !self.options.follow => {
                Ok(self.open(0, path)?.and_then(|open| open.0.adjacency_lists()))
            }
            _ => Ok(None),
        }
    }

    /// Reads every edge, adding new ids to `names`.
    pub(super) fn read(&self, names: SharedNames, deliver: Deliver) -> Result<Census> {
        let mut sink = Sink::new(names, &self.options, &self.scratch, deliver);
        for (position, source) in self.sources.iter().enumerate() {
            match source {
                Source::Generated(_) if !self.has_turn(position) => {}
                Source::Generated(generator) => {
                    generator.generate(&self.scratch, &mut |pairs| sink.numbers(pairs))?;
                    sink.end_file(format!("gen:{generator}"));
                }
                Source::File(path) | Source::Pipe(path) => {
                    if let Some((reader, note)) = self.open(position, path)? {
                        let read_as = reader.read(&mut sink)?;
                        sink.end_file(note + &read_as);
                    }
                }
            }
            if self.options.stop.is_some() {
                sink.flush()?;
            }
        }
        sink.finish()
    }
}

/// For fuzzing: reads `content` as a file called `name`, and panics if counting it disagrees.
pub fn read_bytes(name: &str, content: &[u8], options: &ReadOptions) -> Result<Census> {
    let (scratch, mut discard) = (Scratch::default(), |_| Ok(()));
    let mut opening = Opening {
        path: Path::new(name),
        options,
        scratch: &scratch,
        layers: String::new(),
        live: None,
    };
    let mut open = || opening.reader(Box::new(io::Cursor::new(content.to_vec())), None);
    let mut sink = Sink::new(SharedNames::default(), options, &scratch, &mut discard);
    open()?.read(&mut sink)?;
    let (records, counted) = (sink.records(), open()?.count()?);
    assert!(
        counted.is_none_or(|count| count.edges == records),
        "the count differs from the reading"
    );
    sink.finish()
}

/// The `.e` and `.v` of a Graphalytics graph, if `path` is one of such a pair.
fn graphalytics_pair(path: &Path) -> Option<[PathBuf; 2]> {
    let pair = ["e", "v"].map(|ending| path.with_extension(ending));
    (pair.iter().any(|member| member == path) && pair.iter().all(|member| member.is_file()))
        .then_some(pair)
}

/// A folder's files by name, without hidden ones, a README, and markers such as Spark's `_SUCCESS`.
fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if unpack::is_incidental(&entry.file_name().to_string_lossy()) {
            continue;
        }
        if entry.path().is_dir() {
            let inner = entry.file_name();
            return Err(io::Error::other(format!("holds the folder {inner:?}; name the files")));
        }
        files.push(entry.path());
    }
    if files.is_empty() {
        return Err(io::Error::other("the folder has no files"));
    }
    files.sort();
    if files.iter().any(|file| graphalytics_pair(file).is_some()) {
        files.retain(|file| graphalytics_pair(file).is_some());
    }
    Ok(files)
}
