//! A folder of files that appears under its name only when it is complete.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use super::Finished;
use crate::{Error, Result};

/// An output folder that has been checked, and is not yet begun.
#[derive(Clone)]
pub struct OutputFolder {
    path: PathBuf,
    /// Whether a file is one that such a folder has, so that an earlier one can be replaced.
    is_ours: fn(&str) -> bool,
}

impl OutputFolder {
    /// Refuses a place that cannot be written, or that has files which would be lost.
    pub fn check(path: &Path, is_ours: fn(&str) -> bool) -> Result<Self> {
        let real = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
        let folder =
            Self { path: real.map_err(|cause| Error::io(path.display(), &cause))?, is_ours };
        folder
            .inspect()
            .and_then(|()| folder.sibling())
            .map_err(|cause| Error::io(path.display(), &cause))?;
        Ok(folder)
    }

    fn inspect(&self) -> io::Result<()> {
        for entry in if self.path.exists() { Some(fs::read_dir(&self.path)?) } else { None }
            .into_iter()
            .flatten()
        {
            let entry = entry?;
            if !entry.file_type()?.is_file()
                || !entry.file_name().to_str().is_some_and(self.is_ours)
            {
                return Err(io::Error::other(format!(
                    "will not replace a folder that holds {:?}",
                    entry.file_name()
                )));
            }
        }
        Ok(())
    }

    fn sibling(&self) -> io::Result<TempDir> {
        TempDir::with_prefix_in(".streamcut-", self.path.parent().unwrap_or(&self.path))
    }

    /// Has `fill` write the content into `new`, within a hidden folder.
    fn stage(&self, fill: impl FnOnce(&Path) -> Result<()>) -> Result<TempDir> {
        let made = self
            .sibling()
            .and_then(|staging| fs::create_dir(staging.path().join("new")).map(|()| staging));
        let staging = made.map_err(|cause| Error::io(self.path.display(), &cause))?;
        fill(&staging.path().join("new")).map(|()| staging)
    }

    /// Makes some files of a folder that other processes may add to as well.
    ///
    /// Publishing them removes an earlier run's files, those whose names are not `expected`.
    pub fn finish_share(
        self,
        expected: impl Fn(&str) -> bool + Send + 'static,
        fill: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<Finished> {
        let staging = self.stage(fill)?;
        Ok(Finished::new(self.path.display().to_string(), move || {
            fs::create_dir_all(&self.path)?;
            for entry in fs::read_dir(&self.path)?.flatten() {
                if entry
                    .file_name()
                    .to_str()
                    .is_some_and(|name| (self.is_ours)(name) && !expected(name))
                {
                    // Another process may have been first.
                    let _ = fs::remove_file(entry.path());
                }
            }
            fs::read_dir(staging.path().join("new"))?.try_for_each(|entry| {
                entry.and_then(|entry| fs::rename(entry.path(), self.path.join(entry.file_name())))
            })
        }))
    }

    /// Makes the content, which `fill` writes into the folder that it is given.
    pub fn finish(self, fill: impl FnOnce(&Path) -> Result<()>) -> Result<Finished> {
        let (name, staging) = (self.path.display().to_string(), self.stage(fill)?);
        Ok(Finished::new(name, move || {
            self.inspect()?;
            let (old, new) = (staging.path().join("old"), staging.path().join("new"));
            if self.path.exists() {
                fs::rename(&self.path, &old)?;
            }
            fs::rename(new, &self.path).inspect_err(|_| _ = fs::rename(&old, &self.path))
        }))
    }
}
