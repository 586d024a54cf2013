//! The latest figures of a job, and their text.

use std::collections::VecDeque;
use std::fmt::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use streamcut_operators::loading::Status;

use crate::memory;

/// The rate is that of about so long a time.
const RATE_SPAN: Duration = Duration::from_secs(5);

/// Worker 0 sets them, and the server reads them. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct Gauges(Arc<Mutex<Figures>>);

#[derive(Default)]
struct Figures {
    status: Option<Status>,
    replication_factor: Option<f64>,
    last_checkpoint: Option<SystemTime>,
    /// The records that had been read at some times. Only the first is further back than the span of the rate.
    history: VecDeque<(Instant, u64)>,
}

impl Gauges {
    fn figures(&self) -> MutexGuard<'_, Figures> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_status(&self, status: Status) {
        let mut figures = self.figures();
        figures.status = Some(status);
        figures.history.push_back((Instant::now(), status.records));
        while figures.history.get(1).is_some_and(|(time, _)| time.elapsed() > RATE_SPAN) {
            figures.history.pop_front();
        }
    }

    pub fn set_replication_factor(&self, factor: f64) {
        self.figures().replication_factor = Some(factor);
    }

    pub fn set_last_checkpoint(&self, time: Option<SystemTime>) {
        self.figures().last_checkpoint = time;
    }

    /// All of them in Prometheus's text format. One that the job does not have is left out.
    pub fn text(&self) -> String {
        let figures = self.figures();
        let count = |pick: fn(Status) -> u64| figures.status.map(|status| pick(status) as f64);
        let rate = figures.history.front().zip(figures.status).map(|(&(time, before), status)| {
            status.records.saturating_sub(before) as f64 / time.elapsed().as_secs_f64().max(1e-3)
        });
        let lag = figures.status.and_then(|status| status.lag).map(|lag| lag as f64);
        let age =
            figures.last_checkpoint.map(|time| time.elapsed().unwrap_or_default().as_secs_f64());
        let known = |bytes: u64| (bytes > 0).then_some(bytes as f64);
        let metrics = [
            (
                "records_total",
                "Records read, those before a resume too.",
                count(|status| status.records),
            ),
            ("edges_per_second", "Records read a second, in the last five seconds.", rate),
            ("lag_messages", "Messages of the topic that have yet to be read.", lag),
            ("edges_present", "Edges in the graph.", count(|status| status.edges)),
            ("vertices_present", "Vertices that have an edge.", count(|status| status.vertices)),
            (
                "replication_factor",
                "The mean number of parts that a placed vertex is in.",
                figures.replication_factor,
            ),
            (
                "windows_total",
                "Windows closed, those before a resume too.",
                count(|status| status.windows),
            ),
            ("memory_bytes", "Resident memory of process 0.", known(memory::resident_bytes())),
            ("peak_memory_bytes", "The most that it has been.", known(memory::peak_bytes())),
            ("checkpoint_age_seconds", "Time since the latest checkpoint was written.", age),
        ];
        let mut text = String::new();
        for (name, help, value) in metrics {
            let Some(value) = value else { continue };
            let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
            let name = format!("streamcut_{name}");
            writeln!(text, "# HELP {name} {help}\n# TYPE {name} {kind}\n{name} {value}")
                .expect("a string takes any text");
        }
        text
    }
}
