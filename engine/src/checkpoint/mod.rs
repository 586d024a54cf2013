//! Checkpoints: files in a folder, each whole or absent, with a version and a checksum.
//!
//! A file is the magic line, the body, and a CRC-32 of both. The latest two are kept.

pub(crate) mod journal;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use streamcut_graph::write::{OutputFile, WriteOptions};
use streamcut_graph::{Error, Result};
use streamcut_operators::Position;

use streamcut_jobs::Summaries;

const MAGIC: &[u8] = b"streamcut checkpoint ";
const VERSION: &[u8] = b"1\n";
const ENDING: &str = "checkpoint";
const LOCK: &str = "lock";
const JOURNAL: &str = "placed.journal";

/// Whether a file in the folder of checkpoints is one that a job writes or removes.
pub(crate) fn owns_name(name: &str) -> bool {
    [LOCK, JOURNAL].contains(&name) || is_checkpoint(name)
}

fn is_checkpoint(name: &str) -> bool {
    name.rsplit_once('.')
        .is_some_and(|(stem, ending)| ending == ENDING && stem.parse::<u64>().is_ok())
}

/// What a job must have in common with a checkpoint to resume from it.
pub(crate) type Identity = Vec<(String, String)>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    pub identity: Identity,
    pub position: Position,
    /// The partitioner, with its window, and the clock.
    pub stage: Vec<u8>,
    pub summaries: Summaries,
    pub journal: journal::Mark,
}

/// The folder of one job's checkpoints.
pub(crate) struct Store {
    folder: PathBuf,
    pub identity: Identity,
    /// The checkpoint to fall back on from the next.
    latest: Option<PathBuf>,
    _lock: File,
}

impl Store {
    /// Takes the folder for this job.
    pub fn open(folder: &Path, identity: Identity) -> Result<Self> {
        let lock = fs::create_dir_all(folder).and_then(|()| File::create(folder.join(LOCK)));
        let lock = lock.map_err(|cause| Error::io(folder.display(), &cause))?;
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::failed(format!(
                "{}: another job is using these checkpoints",
                folder.display()
            )));
        }
        Ok(Self { folder: folder.into(), identity, latest: None, _lock: lock })
    }

    pub fn journal_path(&self) -> PathBuf {
        self.folder.join(JOURNAL)
    }

    /// The files, oldest first.
    fn files(&self) -> Result<Vec<PathBuf>> {
        let entries =
            fs::read_dir(&self.folder).map_err(|cause| Error::io(self.folder.display(), &cause))?;
        let mut files: Vec<_> = (entries.flatten())
            .filter(|entry| entry.file_name().to_str().is_some_and(is_checkpoint))
            .map(|entry| entry.path())
            .collect();
        files.sort();
        Ok(files)
    }

    /// Removes every checkpoint but the one to fall back on, and `also`.
    pub fn prune(&self, also: Option<&PathBuf>) -> Result<()> {
        let mut stale = self
            .files()?
            .into_iter()
            .filter(|path| ![self.latest.as_ref(), also].contains(&Some(path)));
        stale.try_for_each(|path| {
            fs::remove_file(&path).map_err(|cause| Error::io(path.display(), &cause))
        })
    }

    pub fn write(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        let mut bytes = [MAGIC, VERSION].concat();
        bincode::serialize_into(&mut bytes, checkpoint).expect("a checkpoint is plain data");
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let path = self.folder.join(format!("{:020}.{ENDING}", checkpoint.position.edges));
        let mut file = OutputFile::create(&path, &WriteOptions::default())?;
        file.put(&bytes)?;
        file.finish()?.publish()?;
        self.prune(Some(&path))?;
        self.latest = Some(path);
        Ok(())
    }

    /// The latest checkpoint that is whole, if there is any; `notes` gets what happened.
    pub fn recover(&mut self, notes: &mut Vec<String>) -> Result<Option<Checkpoint>> {
        let files = self.files()?;
        for path in files.iter().rev() {
            let Some(checkpoint) =
                read(path)?.filter(|found| found.journal.is_intact(&self.journal_path()))
            else {
                notes.push(format!("{} is damaged, and was passed over", path.display()));
                continue;
            };
            let theirs = |name: &String| {
                checkpoint.identity.iter().find(|entry| entry.0 == *name).map(|entry| &entry.1)
            };
            // A setting that a later release adds is not in an earlier checkpoint.
            if let Some((name, ours)) = self
                .identity
                .iter()
                .find(|(name, ours)| theirs(name).is_some_and(|theirs| theirs != ours))
            {
                let (path, theirs) = (path.display(), theirs(name).map_or("", String::as_str));
                return Err(Error::failed(format!(
                    "{path}: cannot resume: {name} was {theirs}, and is now {ours}"
                )));
            }
            notes.push(format!("resumed after {} edges", checkpoint.position.edges));
            self.latest = Some(path.clone());
            return Ok(Some(checkpoint));
        }
        notes.push("no checkpoint to resume from; started from the beginning".into());
        Ok(None)
    }
}

/// The checkpoint in a file, unless it is damaged.
fn read(path: &Path) -> Result<Option<Checkpoint>> {
    let bytes = fs::read(path).map_err(|cause| Error::io(path.display(), &cause))?;
    let checked =
        bytes.split_last_chunk().filter(|(body, sum)| crc32fast::hash(body).to_le_bytes() == **sum);
    let Some(rest) = checked.and_then(|(body, _)| body.strip_prefix(MAGIC)) else {
        return Ok(None);
    };
    let body = rest.strip_prefix(VERSION);
    let body = body.ok_or_else(|| {
        Error::failed(format!("{}: this checkpoint needs a later release", path.display()))
    })?;
    Ok(bincode::deserialize(body).ok())
}
