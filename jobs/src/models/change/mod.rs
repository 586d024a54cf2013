//! Jobs on a stream whose edges can leave.
//!
//! As a window closes, each part is sent the edges that it has gained and lost. Those are updates to a
//! collection, all at the window's last time. Each stage hands on only how its own result changed, and
//! worker 0 keeps the answer.
//!
//! The answer depends only on the edges that are present, which the loader has too. So a checkpoint holds
//! none of it: a resumed job is sent those edges again, as a window that it does not report.

mod answer;
mod keeper;

pub(crate) use answer::{Diff, MaintainedAnswer, NAMES_A_LOCK, Note};
use differential_dataflow::VecCollection;
pub(crate) use keeper::keep;
use streamcut_operators::{Routed, Time};
use streamcut_partitioners::{Record, Role};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;

/// The inserts and deletes among a window's `messages`.
pub(crate) fn signed(messages: &[Routed]) -> impl Iterator<Item = (Record, Diff)> {
    let records = messages.iter().filter_map(Routed::edges).flat_map(|placed| placed.records());
    records.filter_map(|record| match record.role {
        Role::Insert => Some((record, 1)),
        Role::Delete => Some((record, -1)),
        Role::Copy | Role::Void => None,
    })
}

/// The updates of `collection`, each sent at its own time, where a message may have had several.
pub(crate) fn updates<'scope, D: Clone + 'static>(
    collection: VecCollection<'scope, Time, D, Diff>,
) -> StreamVec<'scope, Time, (D, Diff)> {
    collection.inner.unary::<CapacityContainerBuilder<_>, _, _, _>(Pipeline, "Updates", |_, _| {
        |input, output| {
            input.for_each(|stamp, updates| {
                updates.sort_by_key(|update| update.1);
                for run in updates.chunk_by(|left, right| left.1 == right.1) {
                    let changes = run.iter().map(|(record, _, diff)| (record.clone(), *diff));
                    output.session(&stamp.delayed(&run[0].1, 0)).give_iterator(changes);
                }
            });
        }
    })
}
