//! The check, before a run, that no output would destroy an input or another output.
//!
//! Files are compared by identity and not by name, so links and other spellings make no difference.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::destination::{Destination, is_standard, is_standard_output};
use crate::{Error, Result, TopicName};

/// Says whether a file of an output folder is one that the run writes or removes.
pub type OwnsName = fn(&str) -> bool;

/// Every file that a command will read or write.
#[derive(Default)]
pub struct Claims {
    reads: Vec<PathBuf>,
    writes: Vec<Write>,
}

struct Write {
    /// The flag that asks for it.
    flag: &'static str,
    path: PathBuf,
    extent: Extent,
}

#[derive(Clone, Copy)]
enum Extent {
    File,
    /// A folder that is replaced as a whole, so that nothing else can be written into it.
    WholeFolder(OwnsName),
    /// Some files of a folder that may hold others too.
    PartOfFolder(OwnsName),
}

impl Claims {
    /// Notes files that are read; `-` is standard input.
    pub fn read<P: AsRef<Path>>(&mut self, paths: impl IntoIterator<Item = P>) {
        self.reads.extend(paths.into_iter().map(|path| path.as_ref().to_path_buf()));
    }

    /// Notes the file that `flag` asks for, if it was given.
    pub fn write(&mut self, flag: &'static str, path: Option<&Path>) {
        if let Some(path) = path {
            self.writes.push(Write { flag, path: path.into(), extent: Extent::File });
        }
    }

    /// Notes a folder that the run replaces.
    pub fn replace_folder(&mut self, flag: &'static str, path: &Path, owns: OwnsName) {
        self.writes.push(Write { flag, path: path.into(), extent: Extent::WholeFolder(owns) });
    }

    /// Notes a folder in which the run writes and removes only the files that it `owns`.
    pub fn share_folder(&mut self, flag: &'static str, path: &Path, owns: OwnsName) {
        self.writes.push(Write { flag, path: path.into(), extent: Extent::PartOfFolder(owns) });
    }

    /// Whether one of the outputs goes to standard output.
    pub fn uses_standard_output(&self) -> bool {
        self.writes.iter().any(|write| is_standard_output(&write.path))
    }

    /// The number of results that the user asked for. Checkpoints are not among them.
    pub fn results(&self) -> usize {
        self.writes.iter().filter(|write| !matches!(write.extent, Extent::PartOfFolder(_))).count()
    }

    /// Refuses an output that is also an input, or that collides with another output.
    pub fn check(&self) -> Result<()> {
        if let Some(write) = self.writes.iter().find(|write| TopicName::is_meant_by(&write.path)) {
            let flag = write.flag;
            return Err(Error::usage(format!("{flag} cannot go to a topic; only --windows can")));
        }
        let standard_output = Identity::of_stream(io::stdout());
        // An input folder may have thousands of files, so each output is looked up only once.
        let writes: Vec<_> = self.writes.iter().map(Located::new).collect();
        for read in &self.reads {
            let (name, place) = if is_standard(read) {
                ("standard input".into(), Place::of_stream(io::stdin()))
            } else {
                (format!("the input {}", read.display()), Place::of_input(read))
            };
            if let Some(write) = writes.iter().find(|write| write.destroys(&place)) {
                return Err(Error::usage(format!(
                    "{name} is named twice: {write} would overwrite it"
                )));
            }
            // The summary goes there even if no flag says so.
            if place.identity.is_some() && place.identity == standard_output {
                return Err(Error::usage(format!("standard output is redirected to {name}")));
            }
        }
        for (position, first) in writes.iter().enumerate() {
            for second in &writes[position + 1..] {
                first.check_apart_from(second)?;
            }
        }
        Ok(())
    }
}

/// An output, with what its name stands for.
struct Located<'a> {
    write: &'a Write,
    place: Place,
}

impl<'a> Located<'a> {
    fn new(write: &'a Write) -> Self {
        Self { write, place: Place::of_output(&write.path) }
    }

    /// Whether writing this replaces or removes the file at `other`.
    fn destroys(&self, other: &Place) -> bool {
        if self.place.is_same_as(other) {
            return true;
        }
        let (Extent::WholeFolder(owns) | Extent::PartOfFolder(owns)) = self.write.extent else {
            return false;
        };
        let Some(path) = &other.path else { return false };
        path.file_name().and_then(OsStr::to_str).is_some_and(owns)
            && path.parent().is_some_and(|folder| self.place.is_same_as(&Place::of_output(folder)))
    }

    /// Whether this is a folder that is replaced, and `other` would go with the old one.
    fn encloses(&self, other: &Self) -> bool {
        let (Extent::WholeFolder(_), Ok(inner)) =
            (self.write.extent, std::path::absolute(&other.write.path))
        else {
            return false;
        };
        let inner = Place::of_output(&inner).path.unwrap_or(inner);
        inner.ancestors().skip(1).any(|folder| self.place.is_same_as(&Place::of_output(folder)))
    }

    fn check_apart_from(&self, other: &Self) -> Result<()> {
        if is_standard_output(&self.write.path) && is_standard_output(&other.write.path) {
            let (first, second) = (self.write.flag, other.write.flag);
            return Err(Error::usage(format!(
                "standard output is named twice, by {first} and {second}"
            )));
        }
        if self.destroys(&other.place) || other.destroys(&self.place) {
            return Err(Error::usage(format!("one file is named twice, by {self} and {other}")));
        }
        for (outer, inner) in [(self, other), (other, self)] {
            if outer.encloses(inner) {
                return Err(Error::usage(format!(
                    "{inner} is inside {outer}, a folder that is replaced as a whole"
                )));
            }
        }
        Ok(())
    }
}

impl std::fmt::Display for Located<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} {}", self.write.flag, self.write.path.display())
    }
}

/// What a name stands for. A name that leads nowhere has neither field, and fails when it is opened.
#[derive(Default)]
struct Place {
    identity: Option<Identity>,
    /// With all links followed.
    path: Option<PathBuf>,
}

impl Place {
    fn of_stream(stream: impl AsFd) -> Self {
        Self { identity: Identity::of_stream(stream), path: None }
    }

    fn of_input(path: &Path) -> Self {
        Self { identity: Identity::of_existing(path), path: fs::canonicalize(path).ok() }
    }

    fn of_output(path: &Path) -> Self {
        match Destination::of(path) {
            Ok(Destination::StandardOutput) => Self::of_stream(io::stdout()),
            // A shell's `2>&1` makes it one pipe with standard output, and that is no collision.
            Ok(Destination::StandardError) => Self::of_stream(io::stderr()).unless_pipe(),
            Ok(Destination::Descriptor(path)) => Self::of_input(&path),
            Ok(Destination::Path(path)) if path.exists() => Self::of_input(&path),
            Ok(Destination::Path(path)) => {
                Self { identity: Identity::of_future(&path), path: Some(path) }
            }
            Err(_) => Self::default(),
        }
    }

    fn unless_pipe(self) -> Self {
        Self { identity: self.identity.filter(|identity| !identity.is_pipe), ..self }
    }

    fn is_same_as(&self, other: &Self) -> bool {
        self.identity.is_some() && self.identity == other.identity
    }
}

/// A file as the system knows it or, if it does not exist yet, its folder and its `name` there.
#[derive(PartialEq)]
struct Identity {
    device: u64,
    inode: u64,
    is_pipe: bool,
    name: Option<OsString>,
}

impl Identity {
    /// Terminals, sockets and `/dev/null` have none: any number of readers and writers may share one.
    fn of_metadata(found: Metadata) -> Option<Self> {
        let kind = found.file_type();
        if kind.is_char_device() || kind.is_socket() {
            return None;
        }
        Some(Self { device: found.dev(), inode: found.ino(), is_pipe: kind.is_fifo(), name: None })
    }

    fn of_existing(path: &Path) -> Option<Self> {
        Self::of_metadata(fs::metadata(path).ok()?)
    }

    fn of_future(path: &Path) -> Option<Self> {
        let folder = Self::of_existing(path.parent()?)?;
        Some(Self { name: Some(path.file_name()?.into()), ..folder })
    }

    fn of_stream(stream: impl AsFd) -> Option<Self> {
        let file = File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Self::of_metadata(file.metadata().ok()?)
    }
}

/// Whether two names lead to one file that exists.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    Place::of_input(first).is_same_as(&Place::of_input(second))
}
