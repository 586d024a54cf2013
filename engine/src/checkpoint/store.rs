//! The files of checkpoints in a folder, each whole or absent. The latest two are kept.
//!
//! A file is a line with the format's version, the body, and a CRC-32 of both.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use streamcut_graph::write::{OutputFile, WriteOptions};
use streamcut_graph::{Error, Result, State};

use super::contents::{Checkpoint, Identity};
use super::journal::Form;
use super::version_1;

const MAGIC: &[u8] = b"streamcut checkpoint ";
const VERSION: &[u8] = b"2\n";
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
        let failed = |cause| Error::io(folder.display(), &cause);
        fs::create_dir_all(folder).map_err(failed)?;
        let lock = File::create(folder.join(LOCK)).map_err(failed)?;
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
        for path in self.files()? {
            if self.latest.as_ref() != Some(&path) && also != Some(&path) {
                fs::remove_file(&path).map_err(|cause| Error::io(path.display(), &cause))?;
            }
        }
        Ok(())
    }

    pub fn write(&mut self, checkpoint: Checkpoint) -> Result<()> {
        let path = self.folder.join(format!("{:020}.{ENDING}", checkpoint.edges));
        let file = OutputFile::create(&path, &WriteOptions::default())?;
        let mut summed = Summed { file, hasher: crc32fast::Hasher::new() };
        let failed = |cause| Error::io(path.display(), &cause);
        summed.write_all(&[MAGIC, VERSION].concat()).map_err(failed)?;
        checkpoint.into_state().encode(&mut summed).map_err(failed)?;
        let Summed { mut file, hasher } = summed;
        file.put(&hasher.finalize().to_le_bytes())?;
        file.finish()?.publish()?;
        self.prune(Some(&path))?;
        self.latest = Some(path);
        Ok(())
    }

    /// The latest checkpoint that is whole, if there is any; `notes` gets what happened.
    ///
    /// Its journal must serve outputs for which a journal of this `form` would be kept.
    pub fn recover(&mut self, form: Form, notes: &mut Vec<String>) -> Result<Option<Checkpoint>> {
        for path in self.files()?.into_iter().rev() {
            match read(&path)? {
                Some(checkpoint) if checkpoint.journal.is_intact(&self.journal_path()) => {
                    self.check_identity(&checkpoint, &path)?;
                    if ![Form::Columns, form].contains(&checkpoint.journal.form) {
                        notes.push("the checkpoints are for another kind of output".into());
                        break;
                    }
                    notes.push(format!("resumed after {} edges", checkpoint.edges));
                    self.latest = Some(path);
                    return Ok(Some(checkpoint));
                }
                _ => notes.push(format!("{} is damaged, and was passed over", path.display())),
            }
        }
        notes.push("no checkpoint to resume from; started from the beginning".into());
        Ok(None)
    }

    /// Refuses the checkpoint of another job. A setting that a later release adds is not in an earlier one.
    fn check_identity(&self, checkpoint: &Checkpoint, path: &Path) -> Result<()> {
        for (name, ours) in &self.identity {
            let theirs = checkpoint.identity.iter().find(|(other, _)| other == name);
            if let Some((_, theirs)) = theirs
                && theirs != ours
            {
                let path = path.display();
                return Err(Error::failed(format!(
                    "{path}: cannot resume: {name} was {theirs}, and is now {ours}"
                )));
            }
        }
        Ok(())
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

/// The checkpoint in a file, unless it is damaged.
fn read(path: &Path) -> Result<Option<Checkpoint>> {
    let bytes = fs::read(path).map_err(|cause| Error::io(path.display(), &cause))?;
    let Some((summed, checksum)) = bytes.split_last_chunk() else { return Ok(None) };
    if crc32fast::hash(summed).to_le_bytes() != *checksum {
        return Ok(None);
    }
    let Some(versioned) = summed.strip_prefix(MAGIC) else { return Ok(None) };
    if let Some(body) = versioned.strip_prefix(version_1::VERSION) {
        return Ok(version_1::migrate(body));
    }
    let Some(body) = versioned.strip_prefix(VERSION) else {
        return Err(Error::failed(format!(
            "{}: this checkpoint needs a later release",
            path.display()
        )));
    };
    State::decode(body).map(Checkpoint::from_state).transpose()
}
