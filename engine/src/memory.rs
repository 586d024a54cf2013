//! The memory that the process really takes, where the system tells it.

use std::time::{Duration, Instant};

use streamcut_graph::units::show_size;
use streamcut_graph::{Budget, Result, WarningKind, Warnings};
use streamcut_jobs::KeptEdges;

use crate::config::Config;

const TIME_BETWEEN_LOOKS: Duration = Duration::from_millis(200);

/// What the program takes before it runs anything. More than that belongs to a library's caller.
const BYTES_AT_START: u64 = 12_000_000;

/// The size in bytes on the line of the process's status that has this `label`; 0 if unknown.
fn status_bytes(label: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix(label));
    let kibibytes = line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok());
    kibibytes.unwrap_or(0) * 1024
}

/// The most resident memory so far; 0 if unknown.
pub(crate) fn peak_bytes() -> u64 {
    status_bytes("VmHWM:")
}

/// The resident memory now; 0 if unknown.
pub(crate) fn resident_bytes() -> u64 {
    status_bytes("VmRSS:")
}

/// Starts the peak again from the present size, so that each run of a comparison has its own.
pub(crate) fn reset_peak() {
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

/// Warns once if the process takes more than the user's budget, as a job that keeps its edges may.
pub(crate) struct PeakWatch {
    /// The peak that deserves a warning; `None` if there is no budget, or it has been given.
    limit: Option<u64>,
    /// Whether to warn during the run. Any other run that is short of memory is about to be refused,
    /// and the error says more than a warning could.
    warns_early: bool,
    message: String,
    warnings: Warnings,
    last_look: Instant,
}

impl PeakWatch {
    pub fn new(config: &Config, budget: &Budget) -> Self {
        let limit = budget.is_stated().then(|| {
            let callers = resident_bytes().saturating_sub(BYTES_AT_START);
            // The system hands out memory in large pages, so a few percent are not worth a word.
            let allowed = budget.total().max(budget.smallest_kept()) / 20 * 21;
            (callers + allowed).max(peak_bytes())
        });
        let keeps_edges =
            config.dataflow().is_some_and(|dataflow| dataflow.kept_edges == KeptEdges::Exempt);
        let cause = match config.job {
            _ if config.options.deletions => {
                "--deletions must keep the edges that are present".into()
            }
            _ if config.options.expire_after.is_some() => {
                "--expire-after must keep the edges that are present".into()
            }
            Some(job) if keeps_edges => format!("{} must keep its edges in memory", job.name),
            _ => "this input takes more memory than was planned for it".into(),
        };
        let message = format!(
            "{cause}, and the run has gone beyond --memory {}; raise it, or leave it out",
            show_size(budget.total())
        );
        Self {
            limit,
            warns_early: keeps_edges || config.options.edges_can_leave() || config.is_live(),
            message,
            warnings: config.read.warnings.clone(),
            last_look: Instant::now(),
        }
    }

    /// Looks, unless it has just done so.
    pub fn look_now_and_then(&mut self) -> Result<()> {
        if self.warns_early
            && self.limit.is_some()
            && self.last_look.elapsed() >= TIME_BETWEEN_LOOKS
        {
            self.look()
        } else {
            Ok(())
        }
    }

    pub fn look(&mut self) -> Result<()> {
        self.last_look = Instant::now();
        match self.limit.take_if(|limit| peak_bytes() > *limit) {
            Some(_) => self.warnings.warn(WarningKind::Memory, &self.message),
            None => Ok(()),
        }
    }
}
