//! The edges placed so far, from which a resumed job writes its outputs again.
//!
//! An output has no name until it is complete, and may be compressed, so it cannot be reopened.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use streamcut_graph::write::{Output, Style, text_style};
use streamcut_graph::{Error, Result};
use streamcut_operators::wire::columns;
use streamcut_partitioners::Placed;

use crate::config::Config;

const READ_BYTES: usize = 1 << 18;

/// What a journal is made of. Checkpoints hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Form {
    /// Batches, each its length and its columns. Any output can be written from them.
    #[default]
    Columns,
    /// The text of the only output. Copying that is several times faster than spelling its rows again.
    Tsv,
    Csv,
}

impl Form {
    /// The best one for the outputs of `config`.
    pub fn best_for(config: &Config) -> Self {
        if config.job.is_some() || config.exports.is_any() || config.partitioner.places_vertices() {
            return Self::Columns;
        }
        match config.output.as_ref().and_then(Output::path).and_then(text_style) {
            Some(Style::Tsv) => Self::Tsv,
            Some(Style::Csv) => Self::Csv,
            Some(Style::Plain) | None => Self::Columns,
        }
    }
}

/// A point in the journal.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    pub form: Form,
    pub bytes: u64,
    pub checksum: u32,
}

impl Mark {
    fn add(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        self.bytes += bytes.len() as u64;
        self.checksum = hasher.finalize();
    }

    /// Whether the journal at `path` is as it was up to this point.
    pub fn is_intact(self, path: &Path) -> bool {
        let mut found = Self::default();
        // A journal that cannot be read comes out short.
        let _ = read_pieces(path, self.bytes, |piece| {
            found.add(piece);
            Ok(())
        });
        (found.bytes, found.checksum) == (self.bytes, self.checksum)
    }
}

/// Shows the first so many `bytes` of the file at `path`, a piece at a time.
fn read_pieces(path: &Path, bytes: u64, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let failed = |cause| Error::io(path.display(), &cause);
    let mut reader =
        BufReader::with_capacity(READ_BYTES, File::open(path).map_err(failed)?.take(bytes));
    loop {
        let piece = reader.fill_buf().map_err(failed)?;
        let length = piece.len();
        if length == 0 {
            return Ok(());
        }
        visit(piece)?;
        reader.consume(length);
    }
}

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
        let mut bytes = Vec::with_capacity(columns::length(batch));
        columns::encode(batch, &mut bytes).map_err(|cause| self.error(cause))?;
        self.append_record(&bytes)
    }

    pub fn append_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| self.error(cause))?;
        self.end.add(bytes);
        Ok(())
    }

    /// Whether it is made of text, and not of batches.
    pub fn is_text(&self) -> bool {
        self.end.form != Form::Columns
    }

    /// Shows its bytes a piece at a time, from the first.
    pub fn replay_bytes(&self, visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        read_pieces(&self.path, self.end.bytes, visit)
    }

    /// Gets everything onto the disk, and gives the point reached.
    pub fn mark(&mut self) -> Result<Mark> {
        self.file.sync_data().map_err(|cause| self.error(cause))?;
        Ok(self.end)
    }

    /// Adds a `record` of any kind, after its length.
    pub fn append_record(&mut self, record: &[u8]) -> Result<()> {
        self.append_bytes(&(record.len() as u64).to_le_bytes())?;
        self.append_bytes(record)
    }

    /// Shows each batch, from the first.
    pub fn replay(&self, mut visit: impl FnMut(&Placed) -> Result<()>) -> Result<()> {
        self.replay_records(columns::decode, |batch| visit(&batch))
    }

    /// Shows what `decode` makes of each record, from the first.
    pub fn replay_records<T>(
        &self,
        decode: impl Fn(&[u8]) -> Option<T>,
        mut visit: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let (mut offset, mut bytes) = (0, Vec::new());
        while offset < self.end.bytes {
            self.read_at(offset, &mut bytes).map_err(|cause| self.error(cause))?;
            visit(decode(&bytes).ok_or_else(|| self.error(io::Error::other("damaged")))?)?;
            offset += 8 + bytes.len() as u64;
        }
        Ok(())
    }

    /// Replaces `bytes` by the record at `offset`.
    fn read_at(&self, offset: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
        let (mut file, mut length) = (&self.file, [0; 8]);
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut length)?;
        bytes.clear();
        file.take(u64::from_le_bytes(length)).read_to_end(bytes).map(drop)
    }
}
