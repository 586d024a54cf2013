//! From what the user names as an input to the sources that it stands for.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::FileSource;
use super::interface::{Abilities, Source};
use crate::generate::Generator;
use crate::read::ReadOptions;
use crate::read::folder::{self, InputFile};
use crate::read::open::tcp_address;
use crate::read::topic::TopicSource;
use crate::write::{is_same_file, is_standard};
use crate::{Error, Result, TopicName, Warnings};

/// Those of a socket, and of a file that is followed.
const ENDLESS: Abilities = Abilities { ends: false, ..Abilities::ONE_READING };

/// One input, as the user gives it.
#[derive(Clone, Debug)]
pub enum Origin {
    /// A file, a folder, `-`, `tcp://HOST:PORT`, `kafka://HOST:PORT/TOPIC` or `gen:SPEC`.
    Named(PathBuf),
    /// A source that a user of the library has made, and what to call it.
    Given(String, Arc<dyn Source>),
}

impl Origin {
    /// What all of `origins` can do together, if they are read with these `options`.
    ///
    /// A name that leads nowhere counts as a file, and is left for the reading to report.
    pub fn abilities_of(origins: &[Self], options: &ReadOptions) -> Abilities {
        let start = if options.follow { ENDLESS } else { Abilities::ALL };
        origins.iter().fold(start, |all, origin| all.and(origin.abilities(options)))
    }

    /// Whether it names a topic.
    pub fn is_topic(&self) -> bool {
        matches!(self, Self::Named(name) if TopicName::is_meant_by(name))
    }

    /// That topic.
    pub fn topic(&self) -> Result<Option<TopicName>> {
        match self {
            Self::Named(name) => TopicName::parse(name),
            Self::Given(..) => Ok(None),
        }
    }

    /// The source that `name` stands for, if it names one that is not a stream of bytes.
    ///
    /// It is asked several times before a run, so it must not open or read anything.
    fn source_named(name: &Path, options: &ReadOptions) -> Option<Result<Arc<dyn Source>>> {
        if let Some(topic) = TopicName::parse(name).transpose() {
            let until_end = options.kafka.until_end;
            return Some(topic.map(|name| Arc::new(TopicSource { name, until_end }) as _));
        }
        let (kind, rest) = name.to_str()?.split_once(':')?;
        match kind {
            "gen" => Some(rest.parse().map(|generator: Generator| Arc::new(generator) as _)),
            _ => None,
        }
    }

    fn abilities(&self, options: &ReadOptions) -> Abilities {
        let is_pipe =
            |name: &Path| fs::metadata(name).is_ok_and(|found| !found.is_file() && !found.is_dir());
        match self {
            Self::Given(_, source) => source.abilities(),
            Self::Named(name) if tcp_address(name).is_some() => ENDLESS,
            Self::Named(name) if is_standard(name) || is_pipe(name) => Abilities::ONE_READING,
            Self::Named(name) => match Self::source_named(name, options) {
                Some(Ok(source)) => source.abilities(),
                _ => Abilities::ALL,
            },
        }
    }

    /// Every file that reading `origins` would open.
    pub fn files_behind(origins: &[Self]) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for origin in origins {
            let sources = origin.sources(&[], false, &ReadOptions::default()).unwrap_or_default();
            files.extend(sources.iter().filter_map(|source| source.path()).map(PathBuf::from));
        }
        files
    }

    /// The sources that it adds to the `earlier` ones. The last of them may be `followed`.
    pub(in crate::read) fn sources(
        &self,
        earlier: &[Arc<dyn Source>],
        followed: bool,
        options: &ReadOptions,
    ) -> Result<Vec<Arc<dyn Source>>> {
        let name = match self {
            Self::Given(_, source) => return Ok(vec![Arc::clone(source)]),
            Self::Named(name) => name,
        };
        if let Some(source) = Self::source_named(name, options) {
            return Ok(vec![source?]);
        }
        let files = if self.abilities(options).can_repeat {
            files_named(name, earlier, &options.warnings)?
        } else {
            vec![InputFile::new(name.clone())]
        };
        let count = files.len();
        let mut sources: Vec<Arc<dyn Source>> = Vec::new();
        for file in files {
            let is_followed = followed && sources.len() + 1 == count;
            let abilities = if is_followed { ENDLESS } else { self.abilities(options) };
            sources.push(Arc::new(FileSource { file, abilities, is_followed }));
        }
        Ok(sources)
    }
}

/// The regular files that `path` stands for.
fn files_named(
    path: &Path,
    earlier: &[Arc<dyn Source>],
    warnings: &Warnings,
) -> Result<Vec<InputFile>> {
    let found = fs::metadata(path).map_err(|cause| Error::io(path.display(), &cause))?;
    if found.is_dir() {
        return folder::files_in(path, warnings);
    }
    let Some(pair) = folder::graphalytics_pair(path) else {
        return Ok(vec![InputFile::new(path.into())]);
    };
    // The user may name both of the pair.
    let is_new = |member: &PathBuf| {
        !earlier.iter().filter_map(|source| source.path()).any(|path| is_same_file(path, member))
    };
    Ok(pair.into_iter().filter(is_new).map(InputFile::new).collect())
}

impl<P: Into<PathBuf>> From<P> for Origin {
    fn from(name: P) -> Self {
        Self::Named(name.into())
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => name.display().fmt(out),
            Self::Given(name, _) => name.fmt(out),
        }
    }
}
