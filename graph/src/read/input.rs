//! The inputs of a job, read one after another.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::open::{self, Opening};
use super::sink::{Census, Deliver, Sink};
use super::{ReadOptions, unpack};
use crate::generate::Generator;
use crate::ids::SharedNames;
use crate::spill::Scratch;
use crate::write::is_standard;
use crate::{Error, Result};

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    /// Standard input, a named pipe or a device: there is one reading only.
    Pipe(PathBuf),
    Generated(Generator),
}

/// Files, folders, pipes and generated graphs that make up one stream of edges.
#[derive(Clone, Debug)]
pub struct Input {
    sources: Vec<Source>,
    pub(super) options: ReadOptions,
    pub(super) scratch: Scratch,
}

impl Input {
    /// Resolves the names that the user gave, without reading anything.
    pub fn new(names: &[PathBuf], options: ReadOptions, scratch: &Scratch) -> Result<Self> {
        if names.iter().filter(|name| is_standard(name)).count() > 1 {
            return Err(Error::usage("standard input can be named only once"));
        }
        open::encoding(&options)?;
        let mut input = Self { sources: Vec::new(), options, scratch: scratch.clone() };
        for name in names {
            match name.to_str().and_then(|name| name.strip_prefix("gen:")) {
                Some(spec) => input.sources.push(Source::Generated(spec.parse()?)),
                None if is_standard(name) => input.sources.push(Source::Pipe(name.clone())),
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
        !self.sources.iter().any(|source| matches!(source, Source::Pipe(_)))
    }

    /// Whether writing `path` would replace one of the inputs.
    pub fn includes(&self, path: &Path) -> bool {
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
        for source in &self.sources {
            edges += match source {
                Source::Generated(generator) => generator.edges()?,
                Source::File(path) | Source::Pipe(path) => {
                    let Some(count) = self.opening(path).open()?.count()? else { return Ok(None) };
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
            [Source::File(path)] => Ok(self.opening(path).open()?.adjacency_lists()),
            _ => Ok(None),
        }
    }

    /// Reads every edge, adding new ids to `names`.
    pub(super) fn read(&self, names: SharedNames, deliver: Deliver) -> Result<Census> {
        let mut sink = Sink::new(names, &self.options, &self.scratch, deliver);
        for source in &self.sources {
            match source {
                Source::Generated(generator) => {
                    generator.generate(&self.scratch, &mut |pairs| sink.numbers(pairs))?;
                    sink.end_file(format!("gen:{generator}"));
                }
                Source::File(path) | Source::Pipe(path) => {
                    let mut opening = self.opening(path);
                    let read_as = opening.open()?.read(&mut sink)?;
                    sink.end_file(format!("{}: {}{read_as}", opening.name(), opening.layers));
                }
            }
        }
        sink.finish()
    }

    fn opening<'a>(&'a self, path: &'a Path) -> Opening<'a> {
        Opening { path, options: &self.options, scratch: &self.scratch, layers: String::new() }
    }
}

/// For fuzzing: reads `content` as a file called `name`, and panics if counting it disagrees.
pub fn read_bytes(name: &str, content: &[u8], options: &ReadOptions) -> Result<Census> {
    let (scratch, mut discard) = (Scratch::default(), |_| Ok(()));
    let mut opening =
        Opening { path: Path::new(name), options, scratch: &scratch, layers: String::new() };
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
