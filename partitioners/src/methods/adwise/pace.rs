//! ADWISE's rule for the size of a window that must finish in a given time.

use std::time::{Duration, Instant};

pub(super) struct Pace {
    budget: Duration,
    started: Option<Instant>,
    edges_left: u64,
    largest: usize,
    /// The present round, of as many placements as the window has edges.
    round_started: Duration,
    round_placed: usize,
    round_score: f64,
    /// The mean score before the window last grew.
    score_to_beat: f64,
}

/// Shorter rounds would measure the clock more than the work.
const SHORTEST_ROUND: usize = 64;

impl Pace {
    pub fn new(budget: Duration, edges: u64, largest: usize) -> Self {
        Self {
            budget,
            started: None,
            edges_left: edges,
            largest,
            round_started: Duration::ZERO,
            round_placed: 0,
            round_score: 0.0,
            score_to_beat: 0.0,
        }
    }

    /// The size that the window should have after placing an edge that had this `score`.
    pub fn after_placing(&mut self, score: f64, size: usize) -> usize {
        let started = *self.started.get_or_insert_with(Instant::now);
        self.record(score, size, || started.elapsed())
    }

    fn record(&mut self, score: f64, size: usize, elapsed: impl Fn() -> Duration) -> usize {
        self.edges_left = self.edges_left.saturating_sub(1);
        self.round_placed += 1;
        self.round_score += score;
        if self.round_placed < size.max(SHORTEST_ROUND) {
            return size;
        }
        let (now, placed) = (elapsed(), std::mem::take(&mut self.round_placed) as f64);
        let each = (now - std::mem::replace(&mut self.round_started, now)).as_secs_f64() / placed;
        let score = std::mem::take(&mut self.round_score) / placed;
        if each * self.edges_left as f64 >= self.budget.saturating_sub(now).as_secs_f64() {
            (size / 2).max(1)
        } else if score > self.score_to_beat {
            self.score_to_beat = score;
            (2 * size).min(self.largest)
        } else {
            size
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_doubles_while_it_pays_and_halves_when_time_is_short() {
        let mut pace = Pace::new(Duration::from_secs(100), 10_000, 1000);
        let mut round = |score, millis| {
            (0..SHORTEST_ROUND)
                .map(|_| pace.record(score, 8, || Duration::from_millis(millis)))
                .last()
        };
        assert_eq!([round(1.0, 10), round(1.0, 20), round(2.0, 30)], [Some(16), Some(8), Some(16)]);
        assert_eq!(round(3.0, 5000), Some(4));
    }
}
