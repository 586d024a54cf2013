//! Worker 0's side of checkpoints: finding the one to resume from, and writing the next.

use std::time::SystemTime;

use streamcut_graph::{Part, Result, State};
use streamcut_operators::Routed;
use streamcut_operators::loading::{Loaders, open_window_of};

use super::flow::Flow;
use super::window_log::WindowLog;
use crate::checkpoint::journal::{Form, Journal, Mark};
use crate::checkpoint::{Checkpoint, Store};
use crate::run_context::RunContext;

pub(super) struct Recovery {
    store: Store,
    /// That of the journal, unless the job goes on with an earlier one.
    form: Form,
    /// What has not yet been handed out of the checkpoint that the job resumes from.
    resumed: Option<Checkpoint>,
    /// The first window that this run closes.
    pub first_window: u64,
}

impl Recovery {
    /// Takes the job's folder of checkpoints, if it has one; `notes` gets what was found there.
    pub fn open(run: &RunContext, notes: &mut Vec<String>) -> Result<Option<Self>> {
        let Some(folder) = &run.config.checkpoints.folder else { return Ok(None) };
        let mut store = Store::open(folder, run.identity()?)?;
        let form = Form::best_for(&run.config);
        let resumed =
            if run.config.checkpoints.resume { store.recover(form, notes)? } else { None };
        let first_window = match &resumed {
            Some(checkpoint) => open_window_of(&checkpoint.clock)?,
            None => 0,
        };
        Ok(Some(Self { store, form, resumed, first_window }))
    }

    /// When the checkpoint that the job would resume from was written.
    pub fn latest_time(&self) -> Option<SystemTime> {
        self.store.latest_time()
    }

    /// The clock and the loaders of the checkpoint that the job resumes from.
    pub fn take_saved_loaders(&mut self) -> Option<(State, Vec<State>)> {
        let checkpoint = self.resumed.as_mut()?;
        Some((std::mem::take(&mut checkpoint.clock), std::mem::take(&mut checkpoint.loaders)))
    }

    /// Once the input has opened, removes an earlier job's checkpoints, unless this one goes on from them.
    pub fn clear_unless_resumed(&self) -> Result<()> {
        if self.resumed.is_none() { self.store.prune(None) } else { Ok(()) }
    }

    /// The journal of a placement, as far as it had come.
    pub fn journal(&self) -> Result<Journal> {
        let end = match &self.resumed {
            Some(checkpoint) => checkpoint.journal,
            None => Mark { form: self.form, ..Mark::default() },
        };
        Journal::open(self.store.journal_path(), end)
    }

    /// Gives the job or the writer the state that it had at the checkpoint.
    pub fn restore(&mut self, flow: &mut Flow, loaders: &Loaders) -> Result<()> {
        let Some(checkpoint) = self.resumed.take() else { return Ok(()) };
        let messages = match flow {
            Flow::Job(running) => {
                running.restore(&checkpoint.job.ok_or_else(|| State::lacks("job"))?)?
            }
            Flow::Placement(_) => vec![Routed::Restore(Part(0), Vec::new())],
        };
        loaders.stage().restore_parts_with(messages);
        Ok(())
    }

    /// Writes a checkpoint, if the loaders wait at one and all before it has reached the `flow`.
    ///
    /// Says whether it did. The lines of the windows before it are then safe in the `log`.
    pub fn write_if_ready(
        &mut self,
        flow: &mut Flow,
        loaders: &Loaders,
        log: Option<&WindowLog>,
    ) -> Result<bool> {
        let Some(window) = loaders.stage().pause().map(|pause| pause.window) else {
            return Ok(false);
        };
        let (job, journal) = match flow {
            Flow::Job(running) => match running.save(window) {
                Some(job) => (Some(job), Mark::default()),
                None => return Ok(false),
            },
            Flow::Placement(marked) => match marked.take() {
                Some(mark) => (None, mark),
                None => return Ok(false),
            },
        };
        let Some(pause) = loaders.take_pause() else { return Ok(false) };
        if let Some(log) = log {
            log.make_safe()?;
        }
        self.store.write(Checkpoint {
            identity: self.store.identity.clone(),
            edges: pause.edges,
            clock: pause.clock,
            loaders: pause.loaders.into_values().collect(),
            job,
            journal,
        })?;
        loaders.go_on();
        Ok(true)
    }
}
