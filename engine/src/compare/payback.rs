//! After how many rounds a better placement has made up for the time that it took.

use crate::report::Report;

/// The time of a job that iterates, in seconds.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// All but the rounds: reading, partitioning, and laying out the parts.
    fixed: f64,
    each_round: f64,
}

impl Pace {
    /// The pace of `run`, if it had a round.
    pub fn of(run: &Report) -> Option<Self> {
        let rounds = run.rounds.as_ref().filter(|rounds| rounds.count > 0)?;
        Some(Self {
            fixed: run.seconds.total - rounds.seconds,
            each_round: rounds.seconds / rounds.count as f64,
        })
    }

    /// The fewest rounds after which it has taken no longer than `rival`, if it ever gets there.
    pub fn rounds_to_overtake(self, rival: Self) -> Option<u64> {
        let (behind, gain) = (self.fixed - rival.fixed, rival.each_round - self.each_round);
        (gain > 0.0).then(|| (behind / gain).max(0.0).ceil() as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_start_is_made_up_for_only_by_faster_rounds() {
        let hashed = Pace { fixed: 2.0, each_round: 0.5 };
        let rounds = |fixed, each_round| Pace { fixed, each_round }.rounds_to_overtake(hashed);
        assert_eq!(rounds(3.0, 0.25), Some(4));
        assert_eq!(rounds(3.1, 0.25), Some(5));
        assert_eq!(rounds(1.0, 0.25), Some(0));
        assert_eq!(rounds(3.0, 0.5), None);
        assert_eq!(rounds(1.0, 0.75), None);
    }
}
