//! One file of a checkpoint, whole or absent: a line with the format's version, the body, and a CRC-32 of both.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use streamcut_graph::write::{OutputFile, WriteOptions};
use streamcut_graph::{Error, Result, State};

use super::contents::Checkpoint;
use super::version_1;

const MAGIC: &[u8] = b"streamcut checkpoint ";
/// A checkpoint that is one file.
pub(super) const WHOLE: &[u8] = b"2\n";
/// The manifest or a piece of a checkpoint that shards have written.
pub(super) const IN_PIECES: &[u8] = b"3\n";

/// What a file holds.
pub(super) enum Content {
    Whole(Box<Checkpoint>),
    /// With the file's checksum.
    InPieces(State, u32),
}

/// Writes `state` in this `version` of the format, and gives the checksum.
pub(super) fn write(path: &Path, version: &[u8], state: &State) -> Result<u32> {
    let file = OutputFile::create(path, &WriteOptions::default())?;
    let mut summed = Summed { file, hasher: crc32fast::Hasher::new() };
    let failed = |cause| Error::io(path.display(), &cause);
    summed.write_all(&[MAGIC, version].concat()).map_err(failed)?;
    state.encode(&mut summed).map_err(failed)?;
    let (mut file, checksum) = (summed.file, summed.hasher.finalize());
    file.put(&checksum.to_le_bytes())?;
    file.finish()?.publish()?;
    Ok(checksum)
}

/// What the file holds, unless it is damaged.
pub(super) fn read(path: &Path) -> Result<Option<Content>> {
    let bytes = fs::read(path).map_err(|cause| Error::io(path.display(), &cause))?;
    let Some((summed, checksum)) = bytes.split_last_chunk() else { return Ok(None) };
    let checksum = u32::from_le_bytes(*checksum);
    let Some(versioned) =
        summed.strip_prefix(MAGIC).filter(|_| crc32fast::hash(summed) == checksum)
    else {
        return Ok(None);
    };
    let whole = |checkpoint| Content::Whole(Box::new(checkpoint));
    if let Some(body) = versioned.strip_prefix(version_1::VERSION) {
        Ok(version_1::migrate(body).map(whole))
    } else if let Some(body) = versioned.strip_prefix(WHOLE) {
        State::decode(body).map(|state| Checkpoint::from_state(state).map(whole)).transpose()
    } else if let Some(body) = versioned.strip_prefix(IN_PIECES) {
        Ok(State::decode(body).map(|state| Content::InPieces(state, checksum)))
    } else {
        Err(Error::failed(format!("{}: this checkpoint needs a later release", path.display())))
    }
}

/// A file, and the checksum of what has been written to it.
struct Summed {
    file: OutputFile,
    hasher: crc32fast::Hasher,
}

impl Write for Summed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
