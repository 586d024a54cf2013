//! The dataflow's clock.

/// A fold window in the high half, and a step within it in the low half.
///
/// Folds wait for windows and back-pressure waits for steps, so one clock serves both.
pub type Time = u128;

/// The first time of `window`.
pub(crate) fn start_of(window: u64) -> Time {
    Time::from(window) << 64
}

/// The last time of `window`.
pub(crate) fn end_of(window: u64) -> Time {
    start_of(window + 1) - 1
}

/// The window that `time` is in.
pub fn window_of(time: Time) -> u64 {
    (time >> 64) as u64
}

/// Whether nothing more of `window` can pass `frontier`.
pub fn is_closed(
    window: u64,
    frontier: &timely::progress::frontier::MutableAntichain<Time>,
) -> bool {
    !frontier.less_than(&start_of(window + 1))
}
