//! Bytes in one of the formats as a source: a file, standard input, a named pipe or a socket.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::UNIX_EPOCH;

use super::interface::{Abilities, Request, Source};
use crate::random::{hash_bytes, mix};
use crate::read::folder::InputFile;
use crate::read::formats::Count;
use crate::read::intake::Intake;
use crate::read::open::{Opened, Opening};
use crate::read::text::share;
use crate::{Error, Result};

/// A fingerprint covers so many blocks, spread evenly from the file's start to its end.
const SAMPLED_BLOCKS: u64 = 32;
const BLOCK_BYTES: u64 = 4096;

#[derive(Debug)]
pub(super) struct FileSource {
    pub file: InputFile,
    pub abilities: Abilities,
    /// Whether its end is only its end so far.
    pub is_followed: bool,
}

impl FileSource {
    fn open<'a>(&self, request: &Request<'a>) -> Result<Opened<'a>> {
        let mut opening = Opening::new(&self.file.path, request.options, request.scratch);
        opening.keys = self.file.keys.clone();
        opening.known_header = request.known_header;
        opening.open(self.is_followed)
    }

    /// Opens what `request` asks for, unless the whole file falls to another share.
    ///
    /// It also says whether the file is plain lines, so that a later reading can start at any of them.
    fn open_share<'a>(&self, request: &Request<'a>) -> Result<Option<(Opened<'a>, bool)>> {
        let mut opened = self.open(request)?;
        let lines = match &mut opened {
            Opened::One(one) if self.abilities.can_repeat && one.layout.packing.is_empty() => {
                one.reader.lines().filter(|lines| !lines.is_decoded)
            }
            _ => None,
        };
        let Some(lines) = lines else {
            return Ok(request.has_turn.then_some((opened, false)));
        };
        let path = &self.file.path;
        let share = (request.share.index, request.share.count);
        share::narrow(lines, path, share, request.start.map(|place| place.offset))
            .map_err(|cause| Error::io(path.display(), &cause))?;
        Ok(Some((opened, true)))
    }

    /// A hash of the file's size, the time that it was last changed, and samples of its content.
    fn sample(&self) -> io::Result<u64> {
        let mut file = File::open(&self.file.path)?;
        let found = file.metadata()?;
        let changed = found.modified()?.duration_since(UNIX_EPOCH).map_err(io::Error::other)?;
        let mut hash = mix(found.len()) ^ changed.as_nanos() as u64;
        let last_start = found.len().saturating_sub(BLOCK_BYTES);
        for block in 0..SAMPLED_BLOCKS {
            let mut bytes = Vec::new();
            file.seek(SeekFrom::Start(last_start * block / (SAMPLED_BLOCKS - 1)))?;
            (&file).take(BLOCK_BYTES).read_to_end(&mut bytes)?;
            hash = mix(hash ^ hash_bytes(&bytes));
        }
        Ok(hash)
    }
}

impl Source for FileSource {
    fn abilities(&self) -> Abilities {
        self.abilities
    }

    fn read(&self, request: &Request, intake: &mut Intake) -> Result<()> {
        let Some((opened, can_seek)) = self.open_share(request)? else { return Ok(()) };
        intake.can_seek = can_seek;
        opened.read(intake)
    }

    fn count(&self, request: &Request) -> Result<Option<Count>> {
        let Some((opened, _)) = self.open_share(request)? else {
            return Ok(Some(Count { edges: 0, took_pass: false }));
        };
        match opened.into_reader() {
            // A job that follows directions reads an undirected record as two edges.
            Some(reader) if request.options.is_directed && reader.is_undirected() => Ok(None),
            Some(reader) => reader.count(),
            None => Ok(None),
        }
    }

    fn path(&self) -> Option<&Path> {
        Some(&self.file.path)
    }

    fn size(&self) -> Option<u64> {
        let found = fs::metadata(&self.file.path).ok()?;
        self.abilities.can_repeat.then_some(found.len())
    }

    fn fingerprint(&self) -> Option<u64> {
        if self.abilities.can_repeat { self.sample().ok() } else { None }
    }

    fn header(&self, request: &Request) -> Option<Vec<String>> {
        self.open(request).ok()?.into_reader()?.header()
    }

    fn adjacency_lists(&self, request: &Request) -> Result<Option<u64>> {
        if !self.abilities.can_repeat || !request.has_turn {
            return Ok(None);
        }
        Ok(self.open(request)?.into_reader().and_then(|reader| reader.adjacency_lists()))
    }
}
