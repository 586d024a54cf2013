//! The loaders' side of a checkpoint: they pause between two rounds, and send their state to worker 0.
//!
//! A reader of a topic can go on only from the end of a message. So once a checkpoint has been ordered,
//! each reader stops at its next bookmark, and it is taken when all are at one.

use streamcut_graph::{State, Stored};

use super::Stage;
use crate::loading::note::{Message, Note, Step};
use crate::loading::outbox::Outbox;
use crate::loading::outcome::Pause;
use crate::wire::Routed;

#[derive(Default)]
pub(super) struct Saving {
    /// Whether a checkpoint is to be taken as soon as it can be.
    pub is_ordered: bool,
    pause: Option<Pause>,
    edges_at_checkpoint: u64,
    /// The states of loaders that have reached a checkpoint before worker 0 has.
    saved_early: Vec<(usize, State)>,
    /// Whether no reader has reached the checkpoint that the job resumes from. Until then no clock runs.
    pub is_resuming: bool,
    /// What worker 0 then sends.
    restoring: Vec<Routed>,
}

impl Saving {
    pub fn new(is_resuming: bool) -> Self {
        Self { is_resuming, ..Self::default() }
    }

    pub fn is_paused(&self) -> bool {
        self.pause.is_some()
    }

    /// On worker 0, takes the `state` of a `loader` on another worker.
    pub fn receive(&mut self, loader: usize, state: State) {
        match &mut self.pause {
            Some(pause) => {
                pause.loaders.insert(loader, state);
            }
            None => self.saved_early.push((loader, state)),
        }
    }
}

impl Stage {
    /// Sets the `messages` that give the parts the state that they had at the checkpoint.
    pub fn restore_parts_with(&mut self, messages: Vec<Routed>) {
        self.saving.restoring = messages;
    }

    /// The checkpoint that the loaders wait at, once all have sent their state.
    pub fn pause(&self) -> Option<&Pause> {
        let loaders = self.loading.roster.loaders;
        self.saving.pause.as_ref().filter(|pause| pause.loaders.len() == loaders)
    }

    pub(in crate::loading) fn take_pause(&mut self) -> Option<Pause> {
        self.saving.pause.take()
    }

    /// Starts the wait for the next checkpoint, which does not count the time of writing this one.
    pub(in crate::loading) fn note_checkpoint(&mut self) {
        self.schedule.note_checkpoint(self.saving.edges_at_checkpoint);
    }

    /// Notes that a reader is at the checkpoint. The parts get their state before the first new edge.
    pub(super) fn note_resumed(&mut self) {
        if !std::mem::take(&mut self.saving.is_resuming) {
            return;
        }
        let messages = std::mem::take(&mut self.saving.restoring);
        self.outbox.add_control(messages, Outbox::STEPS_TO_RESTORE);
        self.restore_changing_job();
    }

    /// Takes a checkpoint before the round of these `notes`, if one is due and can be taken.
    pub(super) fn save_if_due(&mut self, notes: &[Note]) {
        let is_ending = self.loading.reads_topic
            && !self.last_round.had_all_ended
            && notes.iter().all(|note| matches!(note.step, None | Some(Step::Ended(_))));
        let has_news =
            self.schedule.has_unsaved_work && self.loading.timing.checkpoint_every.is_some();
        let is_due = self.saving.is_ordered || (is_ending && has_news);
        let is_between_windows = self.flush.is_some() || !self.outbox.is_empty();
        if is_due && !is_between_windows && notes.iter().all(|note| note.is_at_bookmark) {
            self.saving.is_ordered = false;
            self.schedule.has_unsaved_work = false;
            self.save();
        }
    }

    /// Sends the loaders' state to worker 0, which waits for the job to write it.
    fn save(&mut self) {
        let states = self.members.iter_mut().map(|member| Some((member.index, member.save()?)));
        // Only a loader that is alone can lose its means to be saved, when it runs short of memory.
        let Some(states) = states.collect::<Option<Vec<_>>>() else { return };
        if self.worker > 0 {
            self.mail.extend(
                states.into_iter().map(|(loader, state)| (0, Message::Saved(loader, state))),
            );
            self.outbox.add_control(Vec::new(), 1);
            return;
        }
        self.saving.edges_at_checkpoint = self.outbox.read;
        self.saving.pause = Some(Pause {
            edges: self.outbox.read,
            window: self.outbox.window(),
            clock: self.outbox.save(),
            loaders: states.into_iter().chain(self.saving.saved_early.drain(..)).collect(),
        });
        // A job that follows changes has nothing of the open window, and the loader has all that it knows.
        if !self.loading.job_follows_changes {
            self.outbox.add_control(vec![Routed::Mark], 1);
        }
    }
}
