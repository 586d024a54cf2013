//! The placement that a stream with deletions leaves.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use streamcut_graph::{BATCH_EDGES, Edge, Part};
use streamcut_partitioners::{Placed, Role};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;

use crate::{Routed, Time};

/// Sets deletes against inserts.
pub trait Survivors {
    /// Once the stream has ended, sends the edges that are left, in the order that they were placed.
    fn survivors(self) -> Self;
}

impl Survivors for Stream<'_, Time, Routed> {
    fn survivors(self) -> Self {
        self.unary_frontier::<CapacityContainerBuilder<_>, _, _, _>(
            Pipeline,
            "Survivors",
            |capability, _| {
                let (mut capability, mut turns) = (Some(capability), 0u64..);
                let mut present = HashMap::<(Edge, Part), Vec<u64>>::new();
                move |(input, frontier), output| {
                    input.for_each(|_, message| {
                        for record in message.edges().into_iter().flat_map(Placed::records) {
                            let key = (record.edge, record.part);
                            match record.role {
                                Role::Insert => {
                                    present.entry(key).or_default().extend(turns.next())
                                }
                                Role::Delete => {
                                    if let Entry::Occupied(mut turns) = present.entry(key) {
                                        turns.get_mut().pop();
                                        if turns.get().is_empty() {
                                            turns.remove();
                                        }
                                    }
                                }
                                Role::Copy | Role::Void => {}
                            }
                        }
                    });
                    let Some(capability) = capability.take_if(|_| frontier.is_empty()) else {
                        return;
                    };
                    let left = present
                        .drain()
                        .flat_map(|(key, turns)| turns.into_iter().map(move |turn| (turn, key)));
                    let mut left: Vec<_> = left.collect();
                    left.sort_unstable();
                    for batch in left.chunks(BATCH_EDGES) {
                        let mut placed = Placed::default();
                        for &(_, (edge, part)) in batch {
                            placed.push(edge, part);
                        }
                        output.session(&capability).give_container(&mut Routed::Edges(placed));
                    }
                }
            },
        )
    }
}
