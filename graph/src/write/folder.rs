//! A folder of files that appears under its name only when it is complete.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::destination::Destination;
use super::{Finished, OwnsName};
use crate::{Error, Result};

/// An output folder that has been checked, and is not yet begun.
#[derive(Clone)]
pub struct OutputFolder {
    path: PathBuf,
    /// Whether a file is one that such a folder has, so that an earlier one can be replaced.
    is_ours: OwnsName,
}

impl OutputFolder {
    /// Refuses a place that cannot be written, or that has files which would be lost.
    pub fn check(path: &Path, is_ours: OwnsName) -> Result<Self> {
        let checked = || {
            let Destination::Path(real) = Destination::of(path)? else {
                return Err(io::Error::other("a folder cannot be written to a stream"));
            };
            let folder = Self { path: real, is_ours };
            folder.inspect()?;
            folder.sibling()?;
            Ok(folder)
        };
        checked().map_err(|cause| Error::io(path.display(), &cause))
    }

    fn inspect(&self) -> io::Result<()> {
        if !self.path.exists() {
            return Ok(());
        }
        for entry in fs::read_dir(&self.path)? {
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
        TempDir::with_prefix_in(".streamcut-", self.parent())
    }

    fn parent(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// Has `fill` write the content into `new`, within a hidden folder.
    fn stage(&self, fill: impl FnOnce(&Path) -> Result<()>) -> Result<TempDir> {
        let failed = |cause| Error::io(self.path.display(), &cause);
        let staging = self.sibling().map_err(failed)?;
        let new = staging.path().join("new");
        fs::create_dir(&new).map_err(failed)?;
        // Before the files are made, so that they take their group from it as they would in the old.
        self.copy_access_to(&new).map_err(failed)?;
        fill(&new)?;
        sync_folder(&new).map_err(failed)?;
        Ok(staging)
    }

    /// Gives `new` the mode of the folder that it will replace and, as far as we may, its owner.
    fn copy_access_to(&self, new: &Path) -> io::Result<()> {
        let Ok(old) = fs::metadata(&self.path) else { return Ok(()) };
        // Only root may give a folder away, but any member of a group may give it to that group.
        let _ = std::os::unix::fs::chown(new, Some(old.uid()), Some(old.gid()))
            .or_else(|_| std::os::unix::fs::chown(new, None, Some(old.gid())));
        fs::set_permissions(new, old.permissions())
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
            for entry in fs::read_dir(staging.path().join("new"))? {
                let entry = entry?;
                fs::rename(entry.path(), self.path.join(entry.file_name()))?;
            }
            sync_folder(&self.path)?;
            sync_folder(self.parent())
        }))
    }

    /// Makes the content, which `fill` writes into the folder that it is given.
    pub fn finish(self, fill: impl FnOnce(&Path) -> Result<()>) -> Result<Finished> {
        let (name, staging) = (self.path.display().to_string(), self.stage(fill)?);
        Ok(Finished::new(name, move || {
            self.inspect()?;
            let new = staging.path().join("new");
            if !self.path.exists() {
                fs::rename(&new, &self.path)?;
            } else if exchange(&new, &self.path).is_err() {
                // Some file systems, NFS among them, cannot exchange two names in one step.
                let old = staging.path().join("old");
                fs::rename(&self.path, &old)?;
                fs::rename(&new, &self.path).inspect_err(|_| _ = fs::rename(&old, &self.path))?;
            }
            // The old content is removed with `staging`, and only once the new name is on the disk.
            sync_folder(self.parent())
        }))
    }
}

/// Swaps two names in one step, so that there is no moment at which the output is missing.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(first: &Path, second: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, first, CWD, second, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Gets a folder's list of names onto the disk.
fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}
