//! Settings that cannot go together, and settings that deserve a warning.

use streamcut_graph::read::Input;
use streamcut_graph::{Error, Result, WarningKind};

use super::{Config, TumblingWindow};

impl Config {
    /// Refuses settings that cannot go together.
    pub(crate) fn check(&self) -> Result<()> {
        let spec = &self.partitioner;
        spec.check(&self.setup())?;
        self.reading().check()?;
        let has_event_time = matches!(self.tumbling_window(), Some(TumblingWindow::EventTime(_)));
        if self.read.time_column.is_some() && !has_event_time {
            return Err(Error::usage("--time-column needs --fold-every with a duration"));
        }
        if (self.timing().1.is_some() || (has_event_time && self.is_live()))
            && !spec.is_incremental()
        {
            return Err(Error::usage(format!(
                "{spec} needs the whole input before it places an edge, so it cannot keep to times"
            )));
        }
        if self.options.deletions {
            let conflicts = [
                (self.checkpoints.is_some(), "--checkpoint"),
                (self.read.edges.is_some(), "--edges"),
            ];
            refuse("--deletions", &conflicts)?;
        }
        if let Some(job) = self.job {
            job.check(&self.options)?;
            if job.iterates() {
                let conflicts = [
                    (self.fold_every.is_some(), "--fold-every"),
                    (self.windows.is_some(), "--windows"),
                    (self.checkpoints.is_some(), "--checkpoint"),
                ];
                refuse(&format!("{} runs once the input has ended, and", job.name), &conflicts)?;
            }
        }
        let Some((_, mode)) = self.loaders else { return Ok(()) };
        let conflicts = [
            (self.is_live() || Input::has_streams(&self.inputs).1, "a pipe or a live input"),
            (self.read.simple, "--simple"),
            (self.read.edges.is_some(), "--edges"),
            (self.fold_every.is_some(), "--fold-every"),
            (self.machines.is_some(), "--machines"),
            (self.checkpoints.is_some(), "--checkpoint"),
            (self.options.deletions, "--deletions"),
            (self.setup().has_weights, "a job that reads weights"),
        ];
        refuse("--loaders", &conflicts).and_then(|()| mode.check(spec))
    }

    /// Warns of settings that can go together, but may not do what the user expects.
    pub(crate) fn warn_of_settings(&self) -> Result<()> {
        let Some(job) = self.job else { return Ok(()) };
        // With deletions the flag has a use in every job: it says which edge a delete means.
        let has_use = job.follows_directions() || self.options.deletions;
        if !self.options.directed || has_use || self.options.direction.is_some() {
            return Ok(());
        }
        let consequence = match job.name {
            "components" => "gives the weak components, not the strong ones; leave out --directed",
            "degrees" => "counts the edges at both their ends; pass --direction in, out or all",
            _ => "treats every edge as undirected; leave out --directed",
        };
        self.read
            .warnings
            .warn(WarningKind::Directed, format!("--directed: {} {consequence}", job.name))
    }
}

/// Fails if one of the `conflicts` with `subject` is there.
fn refuse(subject: &str, conflicts: &[(bool, &str)]) -> Result<()> {
    let conflict = conflicts.iter().find(|conflict| conflict.0);
    conflict
        .map_or(Ok(()), |(_, other)| Err(Error::usage(format!("{subject} cannot go with {other}"))))
}
