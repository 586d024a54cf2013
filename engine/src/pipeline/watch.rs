//! Keeps the figures of `--metrics` fresh, from worker 0.

use std::time::{Duration, Instant};

use streamcut_operators::loading::{Loaders, Status};

use crate::metrics::Gauges;

const TIME_BETWEEN_LOOKS: Duration = Duration::from_millis(200);
/// Counting the replicas takes a look at every vertex, so it gets at most one over this of the worker's time.
const SHARE_FOR_REPLICAS: u32 = 50;

pub(super) struct Watch {
    pub gauges: Gauges,
    next_look: Instant,
    /// How the loaders stood when the replicas were last counted, and when that may be done again.
    counted_at: Option<Status>,
    next_count: Instant,
}

impl Watch {
    pub fn new(gauges: Gauges) -> Self {
        Self { gauges, next_look: Instant::now(), counted_at: None, next_count: Instant::now() }
    }

    /// Looks at the `loaders`, unless it has just done so.
    pub fn look_now_and_then(&mut self, loaders: &Loaders) {
        let now = Instant::now();
        if now < self.next_look {
            return;
        }
        let Some(status) = loaders.stage().status() else { return };
        self.gauges.set_status(status);
        if self.counted_at != Some(status) && now >= self.next_count {
            if let Some(factor) = loaders.stage().replication_factor() {
                self.gauges.set_replication_factor(factor);
            }
            self.counted_at = Some(status);
            self.next_count = now + now.elapsed() * SHARE_FOR_REPLICAS;
        }
        self.next_look = now + TIME_BETWEEN_LOOKS;
        loaders.wake_after(TIME_BETWEEN_LOOKS);
    }
}
