//! The inputs of a job, read one after another.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::bytes::{self, Bytes};
use super::lines::Lines;
use super::reader::Reader;
use super::sink::{Census, Deliver, Sink};
use super::{Format, ReadOptions};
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
    encoding: Option<&'static Encoding>,
}

impl Input {
    /// Resolves the names that the user gave, without reading anything.
    pub fn new(names: &[PathBuf], options: ReadOptions) -> Result<Self> {
        if names.iter().filter(|name| is_standard(name)).count() > 1 {
            return Err(Error::usage("standard input can be named only once"));
        }
        let encoding = options.encoding.as_ref().map(|label| {
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                Error::usage(format!("--encoding {label}: unknown; try windows-1252 or utf-16le"))
            })
        });
        let mut input = Self { sources: Vec::new(), encoding: encoding.transpose()?, options };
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
        if self.options.simple || !self.is_repeatable() {
            return Ok(None);
        }
        let (mut edges, mut took_pass) = (0, false);
        for source in &self.sources {
            edges += match source {
                Source::Generated(generator) => generator.edges()?,
                Source::File(path) | Source::Pipe(path) => {
                    let Some(count) = self.open(path)?.0.count()? else { return Ok(None) };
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
            [Source::File(path)] => Ok(self.open(path)?.0.adjacency_lists()),
            _ => Ok(None),
        }
    }

    /// Reads every edge, adding new ids to `names`.
    pub(super) fn read(
        &self,
        names: SharedNames,
        scratch: &Scratch,
        deliver: Deliver,
    ) -> Result<Census> {
        let mut sink = Sink::new(names, &self.options, deliver);
        for source in &self.sources {
            match source {
                Source::Generated(generator) => {
                    generator.generate(scratch, &mut |pairs| sink.numbers(pairs))?;
                    sink.note(format!("gen:{generator}"));
                }
                Source::File(path) | Source::Pipe(path) => {
                    let (reader, layers) = self.open(path)?;
                    let read_as = reader.read(&mut sink)?;
                    sink.note(format!("{}: {layers}{read_as}", display(path)));
                }
            }
        }
        sink.finish()
    }

    /// A reader for `path`, and the compression and encoding that were undone.
    fn open(&self, path: &Path) -> Result<(Box<dyn Reader>, String)> {
        let name = display(path);
        let open = || {
            let raw: Bytes =
                if is_standard(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
            let (plain, compression) = bytes::decompress(raw)?;
            let (text, encoding) = bytes::decode(plain, self.encoding)?;
            let layers = [compression, encoding].into_iter().flatten();
            Ok((text, layers.map(|layer| format!("{layer}, ")).collect()))
        };
        let (text, layers) = open().map_err(|cause: io::Error| match cause.kind() {
            io::ErrorKind::UnexpectedEof => Error::failed(format!("{name}: the file is cut short")),
            _ => Error::io(&name, &cause),
        })?;
        let mut lines = Lines::new(text, &name);
        let format = self.options.format.map_or_else(|| Format::detect(path, &mut lines), Ok)?;
        Ok((format.open(lines, &self.options)?, layers))
    }
}

fn display(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// A folder's files by name, without hidden ones and markers such as Spark's `_SUCCESS`.
fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if matches!(entry.file_name().as_encoded_bytes(), [b'.' | b'_', ..]) {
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
    Ok(files)
}
