//! The edges placed so far, from which a resumed job writes its outputs again.
//!
//! An output has no name until it is complete, and may be compressed, so it cannot be reopened.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use streamcut_graph::{Error, Result};
use streamcut_operators::wire::columns;
use streamcut_partitioners::Placed;

/// A point in the journal.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    pub bytes: u64,
    pub checksum: u32,
}

impl Mark {
    fn add(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        *self = Self { bytes: self.bytes + bytes.len() as u64, checksum: hasher.finalize() };
    }

    /// Whether the journal at `path` is as it was up to this point.
    pub fn is_intact(self, path: &Path) -> bool {
        let mut found = Self::default();
        if let Ok(mut reader) =
            File::open(path).map(|file| BufReader::with_capacity(1 << 18, file.take(self.bytes)))
        {
            while let Ok(piece @ [_, ..]) = reader.fill_buf() {
                let length = piece.len();
                found.add(piece);
                reader.consume(length);
            }
        }
        (found.bytes, found.checksum) == (self.bytes, self.checksum)
    }
}

/// Batches, each its length and its columns.
pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    end: Mark,
}

impl Journal {
    /// Opens the journal, and drops what follows `end`.
    pub fn open(path: PathBuf, end: Mark) -> Result<Self> {
        let failed = |cause| Error::io(path.display(), &cause);
        let file =
            File::options().read(true).append(true).create(true).open(&path).map_err(failed)?;
        file.set_len(end.bytes).map_err(failed)?;
        Ok(Self { file, path, end })
    }

    fn error(&self, cause: io::Error) -> Error {
        Error::io(self.path.display(), &cause)
    }

    pub fn append(&mut self, batch: &Placed) -> Result<()> {
        let mut bytes = (columns::length(batch) as u64).to_le_bytes().to_vec();
        columns::encode(batch, &mut bytes).map_err(|cause| self.error(cause))?;
        self.file.write_all(&bytes).map_err(|cause| self.error(cause))?;
        self.end.add(&bytes);
        Ok(())
    }

    /// Gets everything onto the disk, and gives the point reached.
    pub fn mark(&mut self) -> Result<Mark> {
        self.file.sync_data().map_err(|cause| self.error(cause))?;
        Ok(self.end)
    }

    /// Shows each batch, from the first.
    pub fn replay(&self, mut visit: impl FnMut(&Placed) -> Result<()>) -> Result<()> {
        let (mut offset, mut bytes) = (0, Vec::new());
        while offset < self.end.bytes {
            let batch = self.read_at(offset, &mut bytes).map_err(|cause| self.error(cause))?;
            visit(&batch)?;
            offset += 8 + bytes.len() as u64;
        }
        Ok(())
    }

    /// The batch at `offset`, whose columns it leaves in `bytes`.
    fn read_at(&self, offset: u64, bytes: &mut Vec<u8>) -> io::Result<Placed> {
        let (mut file, mut length) = (&self.file, [0; 8]);
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut length)?;
        bytes.clear();
        file.take(u64::from_le_bytes(length)).read_to_end(bytes)?;
        columns::decode(bytes).ok_or(io::Error::other("damaged"))
    }
}
