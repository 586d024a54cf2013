//! The checkpoints of shards. Each writes a *piece* with its state and a journal with its edges, on its own
//! host. Shard 0 then writes a *manifest* with the checksums of all the pieces, and only that makes them count.

use std::path::{Path, PathBuf};

use streamcut_graph::shard::{Packet, Peers};
use streamcut_graph::{BATCH_EDGES, Error, Result, State};
use streamcut_partitioners::Placed;
use streamcut_partitioners::sharded::EdgeStash;

use super::contents::Identity;
use super::file::{self, Content};
use super::journal::{Journal, Mark};
use super::store::{self, OF_A_SHARD, STARTED_AFRESH, Store};

/// One shard's side of the checkpoints.
pub(crate) struct Pieces {
    folder: PathBuf,
    shard: usize,
    /// On shard 0, the manifests.
    store: Option<Store>,
    /// The journal that the next piece may add to, and the edges that are in it.
    journal: Option<(Journal, usize)>,
    /// This shard's files of the latest checkpoint.
    latest: Option<Files>,
}

/// The numbers in the names of a piece and of its journal. A journal has that of the first piece that used it.
#[derive(Clone, Copy)]
struct Files {
    piece: u64,
    journal: u64,
}

/// What a shard takes up.
pub(crate) struct Resumed {
    pub state: State,
    pub edges: EdgeStash,
}

impl Pieces {
    /// Takes `folder` for the shard of `peers`. Shard 0 has the job's `identity`.
    pub fn open(folder: &Path, peers: &Peers, identity: Option<Identity>) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder.display(), &cause))?;
        let store = identity.map(|identity| Store::open(folder, identity)).transpose()?;
        Ok(Self { folder: folder.into(), shard: peers.own(), store, journal: None, latest: None })
    }

    fn prefix(&self) -> String {
        format!("{OF_A_SHARD}{:04}-", self.shard)
    }

    fn paths(&self, files: Files) -> [PathBuf; 2] {
        let path = |number: u64, ending: &str| {
            self.folder.join(format!("{}{number:020}.{ending}", self.prefix()))
        };
        [path(files.piece, "piece"), path(files.journal, "journal")]
    }

    /// The latest checkpoint of which every shard has its piece, with its edges put into the empty `edges`.
    /// On shard 0, `notes` gets what happened.
    pub fn recover(
        &mut self,
        peers: &mut Peers,
        mut edges: EdgeStash,
        notes: &mut Vec<String>,
    ) -> Result<Option<Resumed>> {
        let mut manifests = self
            .store
            .as_ref()
            .map(|store| store.manifests(notes))
            .transpose()?
            .unwrap_or_default()
            .into_iter();
        loop {
            let (path, manifest) = manifests.next().unzip();
            let Some(manifest) = peers.first_says(&manifest)? else {
                notes.push(STARTED_AFRESH.into());
                return Ok(None);
            };
            let found = self.intact_piece(&manifest)?;
            if let Some(loader) =
                peers.all_say(&found.is_some())?.iter().position(|&has_it| !has_it)
            {
                let path = path.unwrap_or_default();
                notes.push(format!(
                    "{} was passed over, since the piece of loader {loader} is missing or damaged",
                    path.display()
                ));
                continue;
            }
            let (files, mark, state) = found.expect("every shard has its piece");
            let [_, journal] = self.paths(files);
            let journal = Journal::open(journal, mark)?;
            journal.replay_records(Packet::decode, |mut packet| {
                edges.append(&Placed::unpack(&mut packet)?)
            })?;
            self.journal = Some((journal, edges.len()));
            self.latest = Some(files);
            if let Some((store, path)) = self.store.as_mut().zip(path) {
                store.resume_from(path);
            }
            notes.push(format!("resumed after {}", manifest.get::<String>("done")?));
            return Ok(Some(Resumed { state, edges }));
        }
    }

    /// This shard's piece of `manifest` and the end of its journal, if both are as they were written.
    fn intact_piece(&self, manifest: &State) -> Result<Option<(Files, Mark, State)>> {
        let piece = manifest.get("number")?;
        let [path, _] = self.paths(Files { piece, journal: 0 });
        let content = if path.exists() { file::read(&path)? } else { None };
        let Some(Content::InPieces(mut saved, checksum)) = content else { return Ok(None) };
        if manifest.get::<Vec<u32>>("checksums of the pieces")?.get(self.shard) != Some(&checksum) {
            return Ok(None);
        }
        saved.version(1)?;
        let files = Files { piece, journal: saved.get("journal")? };
        let mark = Mark {
            bytes: saved.get("bytes of the journal")?,
            checksum: saved.get("checksum of the journal")?,
            ..Mark::default()
        };
        let is_intact = mark.is_intact(&self.paths(files)[1]);
        Ok(is_intact.then_some((files, mark, saved.take_piece("shard")?)))
    }

    /// Removes an earlier job's checkpoints, unless this one goes on from them.
    pub fn clear_unless_resumed(&self, peers: &mut Peers) -> Result<()> {
        if self.latest.is_some() {
            return Ok(());
        }
        if let Some(store) = &self.store {
            store.prune(None)?;
        }
        // On a shared disk, shard 0 has then removed the files of all.
        peers.first_says(&())?;
        self.remove_all_but(&[])
    }

    /// Notes that the edges of the next checkpoint do not start with those of the last.
    pub fn start_new_journal(&mut self) {
        self.journal = None;
    }

    /// Writes a checkpoint with this `state` and these `edges`. Its `number` is above that of any earlier
    /// one, and the user is told that it is after what is `done`.
    pub fn write(
        &mut self,
        peers: &mut Peers,
        number: u64,
        done: &str,
        state: State,
        edges: &EdgeStash,
    ) -> Result<()> {
        let continued = self.latest.filter(|_| self.journal.is_some());
        let files =
            Files { piece: number, journal: continued.map_or(number, |latest| latest.journal) };
        let [piece_path, journal_path] = self.paths(files);
        let (journal, journalled) = match &mut self.journal {
            Some(open) => open,
            none => none.insert((Journal::open(journal_path, Mark::default())?, 0)),
        };
        for start in (std::mem::replace(journalled, edges.len())..edges.len()).step_by(BATCH_EDGES)
        {
            let mut record = Vec::new();
            let packet = edges.read(start..start + BATCH_EDGES)?.pack(Packet::default());
            packet.encode(&mut record).expect("memory can be written to");
            journal.append_record(&record)?;
        }
        let mark = journal.mark()?;
        let piece = State::new(1)
            .with("journal", files.journal)
            .with("bytes of the journal", mark.bytes)
            .with("checksum of the journal", mark.checksum)
            .with_piece("shard", state);
        let checksums = peers.all_say(&file::write(&piece_path, file::IN_PIECES, &piece)?)?;
        if let Some(store) = &mut self.store {
            let manifest = State::new(1)
                .with("number", number)
                .with("done", done)
                .with("checksums of the pieces", checksums);
            store.write_manifest(number, manifest)?;
        }
        peers.first_says(&())?;
        let kept: Vec<_> = self.latest.replace(files).into_iter().chain([files]).collect();
        self.remove_all_but(&kept)
    }

    fn remove_all_but(&self, kept: &[Files]) -> Result<()> {
        let kept: Vec<_> = kept.iter().flat_map(|&files| self.paths(files)).collect();
        let own = store::files_in(&self.folder, |name| name.starts_with(&self.prefix()))?;
        own.iter().filter(|path| !kept.contains(path)).try_for_each(|path| store::remove(path))
    }
}
