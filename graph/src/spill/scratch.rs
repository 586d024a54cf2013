//! The folder of scratch files, and the arrays in them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use bytemuck::Pod;

use crate::interrupt::stop_point;
use crate::{Error, Meters, Result};

/// A folder for scratch files, and the meters that count what goes in and out of them.
#[derive(Clone, Debug)]
pub struct Scratch {
    folder: PathBuf,
    meters: Meters,
}

impl Default for Scratch {
    fn default() -> Self {
        Self::new(std::env::temp_dir())
    }
}

impl Scratch {
    /// Scratch space in `folder`, with meters of its own.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, meters: Meters::default() }
    }

    /// The folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The meters of the run that uses this space.
    pub fn meters(&self) -> &Meters {
        &self.meters
    }

    /// A new, empty array on disk.
    pub fn spill<T: Pod>(&self) -> Result<Spill<T>> {
        Ok(Spill {
            file: Mutex::new(self.file()?),
            len: 0,
            holds_edges: false,
            scratch: self.clone(),
            items: PhantomData,
        })
    }

    /// An array with an item for each edge of the stream, so that reading it back counts as a pass.
    pub fn spill_of_edges<T: Pod>(&self) -> Result<Spill<T>> {
        Ok(Spill { holds_edges: true, ..self.spill()? })
    }

    /// A new, empty file. It has no name, so the system removes it however the process ends.
    pub(crate) fn file(&self) -> Result<ScratchFile> {
        let file = tempfile::tempfile_in(&self.folder).map_err(|cause| self.error(&cause))?;
        Ok(ScratchFile { file, meters: self.meters.clone() })
    }

    fn error(&self, cause: &io::Error) -> Error {
        let folder = self.folder.display();
        Error::failed(format!("spill file in {folder}: {cause}; choose a folder with --spill-dir"))
    }
}

/// A scratch file that counts the bytes written to it.
#[derive(Debug)]
pub(crate) struct ScratchFile {
    file: File,
    meters: Meters,
}

impl ScratchFile {
    /// The file, ready to be read from its start.
    pub fn rewound(mut self) -> io::Result<File> {
        self.file.rewind()?;
        Ok(self.file)
    }
}

impl Write for ScratchFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.meters.count_bytes_spilled(written);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Where the items start. A large buffer starts a few bytes into a page, and on AMD processors the
/// kernel's copy is several times slower if the place in the file is that near it.
const LEAD: u64 = 2048;

/// An array on disk that grows at its end.
#[derive(Debug)]
pub struct Spill<T> {
    file: Mutex<ScratchFile>,
    len: u64,
    holds_edges: bool,
    scratch: Scratch,
    items: PhantomData<T>,
}

impl<T: Pod> Spill<T> {
    /// The number of items.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there is no item.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds `items` at the end.
    pub fn append(&mut self, items: &[T]) -> Result<()> {
        self.at(self.len, |file| file.write_all(bytemuck::cast_slice(items)))?;
        self.len += items.len() as u64;
        Ok(())
    }

    /// Adds to `items` the `count` items from `start`, or as many as there are.
    pub fn read(&self, start: u64, count: usize, items: &mut Vec<T>) -> Result<()> {
        stop_point();
        let kept = items.len();
        let count = self.len.saturating_sub(start).min(count as u64);
        items.resize(kept + count as usize, T::zeroed());
        if self.holds_edges {
            self.scratch.meters.count_edges_read(count);
        }
        let fresh = bytemuck::cast_slice_mut(&mut items[kept..]);
        self.at(start, |spilled| spilled.file.read_exact(fresh))
    }

    /// All items in order, `count` at a time.
    pub fn chunks(&self, count: usize) -> impl Iterator<Item = Result<Vec<T>>> {
        (0..self.len).step_by(count).map(move |start| {
            let mut items = Vec::new();
            self.read(start, count, &mut items)?;
            Ok(items)
        })
    }

    fn at(&self, item: u64, act: impl FnOnce(&mut ScratchFile) -> io::Result<()>) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let sought = file.file.seek(SeekFrom::Start(LEAD + item * size_of::<T>() as u64));
        sought.and_then(|_| act(&mut file)).map_err(|cause| self.scratch.error(&cause))
    }
}
