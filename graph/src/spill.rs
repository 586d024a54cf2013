//! Scratch files, for what must be read again and does not belong in memory.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::Pod;

use crate::{Error, Result};

/// A folder for scratch files, and a count of the bytes written there.
#[derive(Clone, Debug)]
pub struct Scratch {
    folder: PathBuf,
    written: Arc<AtomicU64>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self::new(std::env::temp_dir())
    }
}

impl Scratch {
    /// Scratch space in `folder`.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, written: Arc::default() }
    }

    /// The folder.
    pub fn folder(&self) -> &std::path::Path {
        &self.folder
    }

    /// The bytes written so far, over all files.
    pub fn written(&self) -> u64 {
        self.written.load(Ordering::Relaxed)
    }

    /// A new, empty file. It has no name, so the system removes it however the process ends.
    pub fn spill<T: Pod>(&self) -> Result<Spill<T>> {
        Ok(Spill {
            file: Mutex::new(self.file()?),
            len: 0,
            scratch: self.clone(),
            items: PhantomData,
        })
    }

    pub(crate) fn file(&self) -> Result<File> {
        tempfile::tempfile_in(&self.folder).map_err(|cause| self.error(&cause))
    }

    fn error(&self, cause: &std::io::Error) -> Error {
        let folder = self.folder.display();
        Error::failed(format!("spill file in {folder}: {cause}; choose a folder with --spill-dir"))
    }
}

/// Where the items start. A large buffer starts a few bytes into a page, and on AMD processors the
/// kernel's copy is several times slower if the place in the file is that near it.
const LEAD: u64 = 2048;

/// An array on disk that grows at its end.
#[derive(Debug)]
pub struct Spill<T> {
    file: Mutex<File>,
    len: u64,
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
        self.scratch.written.fetch_add(size_of_val(items) as u64, Ordering::Relaxed);
        Ok(())
    }

    /// Adds to `items` the `count` items from `start`, or as many as there are.
    pub fn read(&self, start: u64, count: usize, items: &mut Vec<T>) -> Result<()> {
        let kept = items.len();
        items.resize(kept + self.len.saturating_sub(start).min(count as u64) as usize, T::zeroed());
        self.at(start, |file| file.read_exact(bytemuck::cast_slice_mut(&mut items[kept..])))
    }

    /// All items in order, `count` at a time.
    pub fn chunks(&self, count: usize) -> impl Iterator<Item = Result<Vec<T>>> {
        (0..self.len).step_by(count).map(move |start| {
            let mut items = Vec::new();
            self.read(start, count, &mut items).map(|()| items)
        })
    }

    fn at(&self, item: u64, act: impl FnOnce(&mut File) -> std::io::Result<()>) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let sought = file.seek(SeekFrom::Start(LEAD + item * size_of::<T>() as u64));
        sought.and_then(|_| act(&mut file)).map_err(|cause| self.scratch.error(&cause))
    }
}
