//! What the stage does besides if edges can leave. There is then one loader, on worker 0.
//!
//! It sends nothing until a window closes, and then only what has changed. It closes the next window only
//! once the job has finished that one, which is the back-pressure.

use streamcut_partitioners::{Loader, Remaining};

use super::Stage;
use crate::loading::note::Flush;

/// The windows of the dataflow that the job has been told of in this run, and those that it has finished.
#[derive(Default)]
pub(super) struct ToldWindows {
    sent: u64,
    finished: u64,
}

impl ToldWindows {
    pub fn are_finished(&self) -> bool {
        self.finished >= self.sent
    }
}

impl Stage {
    /// Notes that the job has finished so many `windows` in this run, and says whether that is news.
    pub(in crate::loading) fn note_finished(&mut self, windows: u64) -> bool {
        std::mem::replace(&mut self.told_windows.finished, windows) != windows
    }

    /// Whether the coming round may close a window, while the job is still busy with the last.
    pub(super) fn awaits_job(&self) -> bool {
        let may_close = self.flush == Some(Flush::Window) || self.last_round.had_all_ended;
        self.is_sending && may_close && !self.told_windows.are_finished()
    }

    /// Removes the edges whose time has come by the wall clock.
    pub(super) fn expire(&mut self) {
        self.schedule.note_expiry();
        if self.members[0].loader.placer().expire_by_wall_clock() {
            self.outbox.has_expired = true;
            self.schedule.has_unsaved_work = true;
        }
    }

    /// Closes the open window, unless nothing has happened in it.
    pub(super) fn close_window(&mut self) {
        self.expire();
        let placer = self.members[0].loader.placer();
        match placer.change_counts() {
            None => self.outbox.close_window(),
            Some(counts) if self.outbox.is_window_in_use() => {
                self.outbox.add_uncounted(placer.close_window());
                self.outbox.add_end_of_window(counts);
                self.told_windows.sent += u64::from(self.loading.job_follows_changes);
            }
            Some(_) => {}
        }
    }

    /// Sends a resumed job the edges that it had, as a window of their own.
    pub(super) fn restore_changing_job(&mut self) {
        if self.loading.job_follows_changes {
            self.outbox.add_uncounted(self.members[0].loader.placer().edges_at_last_window());
            self.outbox.add_end_of_restoring();
            self.told_windows.sent += 1;
        }
    }

    /// At the end, sends the edges that are left to the writer. If there is a job, it gives their vertices.
    pub(super) fn hand_on_remaining(&mut self, loader: &mut Loader) -> Option<Remaining> {
        let remaining = loader.placer().remaining()?;
        if self.loading.job_follows_changes {
            return Some(remaining);
        }
        loader.names().replace(remaining.names);
        self.outbox.add_uncounted(remaining.edges);
        None
    }
}
