//! Improves the placement of a window by taking vertices out of parts.

mod evenness;
mod level_out;
mod propose;
mod search;
mod state;

use super::mask::{Mask, Wide};
pub(super) use evenness::Evenness;
pub(super) use search::Schedule;
use search::Search;
use state::State;
use streamcut_graph::Part;

use super::part_runs::for_each_run;
use super::subgraph::Subgraph;

/// Refines the `placement` of `window`, keeping `room` up. Gives the replicas that the window then adds to
/// each part, a few of which may have just lost their last edge. Their sum has not risen.
pub(super) fn refine(
    window: &Subgraph,
    placement: &mut [Part],
    room: &mut [u64],
    schedule: Schedule,
) -> Vec<u64> {
    match room.len() {
        parts if parts <= u32::PARTS => {
            Search::<u32>::run(State::new(window, placement, room), schedule)
        }
        parts if parts <= u64::PARTS => {
            Search::<u64>::run(State::new(window, placement, room), schedule)
        }
        parts if parts <= Wide::PARTS => {
            Search::<Wide>::run(State::new(window, placement, room), schedule)
        }
        parts => {
            let mut members = Vec::new();
            for_each_run(window, placement, parts, Wide::PARTS, |run, window, placement| {
                let schedule =
                    Schedule { evenness: schedule.evenness.of_run(run.clone()), ..schedule };
                members.extend(refine(window, placement, &mut room[run], schedule));
            });
            members
        }
    }
}
