//! The files of checkpoints in a folder, each whole or absent. The latest two are kept.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use streamcut_graph::{Error, Result, State};

use super::contents::{Checkpoint, Identity};
use super::file::{self, Content};
use super::journal::Form;

const ENDING: &str = "checkpoint";
const LOCK: &str = "lock";
const JOURNAL: &str = "placed.journal";
/// How the names of the shards' own files start.
pub(super) const OF_A_SHARD: &str = "shard-";
pub(super) const STARTED_AFRESH: &str = "no checkpoint to resume from; started from the beginning";
/// A checkpoint that does not have these is from before they could be set.
const LATER_SETTINGS: [&str; 2] = ["--expire-after", "the topic"];
const OTHER_KIND: &str = "the checkpoints are for another kind of output";

/// Whether a file in the folder of checkpoints is one that a job writes or removes.
pub(crate) fn owns_name(name: &str) -> bool {
    [LOCK, JOURNAL].contains(&name) || is_checkpoint(name) || is_of_a_shard(name)
}

fn is_of_a_shard(name: &str) -> bool {
    name.starts_with(OF_A_SHARD) && (name.ends_with(".piece") || name.ends_with(".journal"))
}

/// The files in `folder` whose names are `wanted`, in the order of those.
pub(super) fn files_in(folder: &Path, wanted: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|cause| Error::io(folder.display(), &cause))?;
    let entries = entries.flatten().filter(|entry| {
        entry.file_name().to_str().is_some_and(|name| owns_name(name) && wanted(name))
    });
    let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
    files.sort();
    Ok(files)
}

pub(super) fn remove(path: &Path) -> Result<()> {
    fs::remove_file(path).map_err(|cause| Error::io(path.display(), &cause))
}

/// Whether shards wrote the latest checkpoint in `folder` that is whole, if there is one.
pub(crate) fn is_latest_in_pieces(folder: &Path) -> Option<bool> {
    Some(matches!(latest_in(folder)?, Content::InPieces(..)))
}

/// The name of the method that wrote it.
pub(crate) fn latest_partitioner(folder: &Path) -> Option<String> {
    let identity: Identity = match latest_in(folder)? {
        Content::Whole(checkpoint) => checkpoint.identity,
        Content::InPieces(manifest, _) => manifest.get("identity").ok()?,
    };
    let (_, spec) = identity.into_iter().find(|(name, _)| name == "--partitioner")?;
    spec.split(' ').next().map(String::from)
}

fn latest_in(folder: &Path) -> Option<Content> {
    let files = files_in(folder, is_checkpoint).ok()?;
    files.iter().rev().find_map(|path| file::read(path).ok().flatten())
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

    /// When the checkpoint that the job would fall back on was written.
    pub fn latest_time(&self) -> Option<SystemTime> {
        fs::metadata(self.latest.as_ref()?).ok()?.modified().ok()
    }

    pub fn journal_path(&self) -> PathBuf {
        self.folder.join(JOURNAL)
    }

    /// Removes every checkpoint but the one to fall back on, and `also`. With neither, the journals and the shards' files go too.
    pub fn prune(&self, also: Option<&PathBuf>) -> Result<()> {
        let keeps_none = self.latest.is_none() && also.is_none();
        for path in files_in(&self.folder, |name| {
            is_checkpoint(name) || (keeps_none && (is_of_a_shard(name) || name == JOURNAL))
        })? {
            if self.latest.as_ref() != Some(&path) && also != Some(&path) {
                remove(&path)?;
            }
        }
        Ok(())
    }

    pub fn write(&mut self, checkpoint: Checkpoint) -> Result<()> {
        self.write_state(checkpoint.edges, file::WHOLE, &checkpoint.into_state())
    }

    /// Writes the file that makes the shards' pieces count. Later ones must have a higher `number`.
    pub(super) fn write_manifest(&mut self, number: u64, manifest: State) -> Result<()> {
        self.write_state(number, file::IN_PIECES, &manifest.with("identity", &self.identity))
    }

    fn write_state(&mut self, number: u64, version: &[u8], state: &State) -> Result<()> {
        let path = self.folder.join(format!("{number:020}.{ENDING}"));
        file::write(&path, version, state)?;
        self.prune(Some(&path))?;
        self.latest = Some(path);
        Ok(())
    }

    /// The latest checkpoint that is whole, if there is any; `notes` gets what happened.
    ///
    /// Its journal must serve outputs for which a journal of this `form` would be kept.
    pub fn recover(&mut self, form: Form, notes: &mut Vec<String>) -> Result<Option<Checkpoint>> {
        for path in files_in(&self.folder, is_checkpoint)?.into_iter().rev() {
            match file::read(&path)? {
                Some(Content::Whole(checkpoint))
                    if checkpoint.journal.is_intact(&self.journal_path()) =>
                {
                    self.check_identity(&checkpoint.identity, &path)?;
                    if ![Form::Columns, form].contains(&checkpoint.journal.form) {
                        notes.push(OTHER_KIND.into());
                        break;
                    }
                    notes.push(format!("resumed after {} edges", checkpoint.edges));
                    self.latest = Some(path);
                    return Ok(Some(*checkpoint));
                }
                Some(Content::InPieces(manifest, _)) => {
                    self.check_identity(&manifest.get("identity")?, &path)?;
                    notes.push(OTHER_KIND.into());
                    break;
                }
                _ => notes.push(damaged(&path)),
            }
        }
        notes.push(STARTED_AFRESH.into());
        Ok(None)
    }

    /// The manifests that are whole, the latest first, each with its file; `notes` gets what was passed over.
    pub(super) fn manifests(&self, notes: &mut Vec<String>) -> Result<Vec<(PathBuf, State)>> {
        let mut manifests = Vec::new();
        for path in files_in(&self.folder, is_checkpoint)?.into_iter().rev() {
            match file::read(&path)? {
                Some(Content::InPieces(manifest, _)) => {
                    manifest.version(1)?;
                    self.check_identity(&manifest.get("identity")?, &path)?;
                    manifests.push((path, manifest));
                }
                Some(Content::Whole(checkpoint)) => {
                    self.check_identity(&checkpoint.identity, &path)?
                }
                None => notes.push(damaged(&path)),
            }
        }
        Ok(manifests)
    }

    /// Notes that the job goes on from the manifest at `path`.
    pub(super) fn resume_from(&mut self, path: PathBuf) {
        self.latest = Some(path);
    }

    /// Refuses the checkpoint of another job. A setting that a later release adds is not in an earlier one.
    fn check_identity(&self, saved: &Identity, path: &Path) -> Result<()> {
        for (name, ours) in &self.identity {
            let theirs = saved.iter().find(|(other, _)| other == name).map(|(_, value)| &value[..]);
            let could_not_be_set = LATER_SETTINGS.contains(&&name[..]).then_some("unset");
            if let Some(theirs) = theirs.or(could_not_be_set)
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

fn damaged(path: &Path) -> String {
    format!("{} is damaged, and was passed over", path.display())
}
