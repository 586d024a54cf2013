//! The frame of the library's operators, which work on one timestamp at a time.

use std::collections::BTreeMap;

use timely::ExchangeData;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::StreamVec;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::vec::Map;
use timely::dataflow::operators::{Capability, Operator};
use timely::order::TotalOrder;
use timely::progress::Timestamp;

/// Sends each record to the worker that `route` picks, and hands `close` each timestamp's there.
///
/// Timestamps come in order. Within one, records come by the worker that sent them, and then as they
/// were sent, so the order does not depend on timing. A last call with `None` marks the end, and
/// what that gives is dropped.
pub(super) fn by_time<'scope, T, D, R>(
    stream: StreamVec<'scope, T, D>,
    route: impl Fn(&D) -> u64 + 'static,
    mut close: impl FnMut(Option<Vec<D>>) -> Vec<R> + 'static,
) -> StreamVec<'scope, T, R>
where
    T: Timestamp + TotalOrder,
    D: ExchangeData + Clone,
    R: Clone + 'static,
{
    let sender = stream.scope().index() as u32;
    let pact = Exchange::new(move |(_, record): &(u32, D)| route(record));
    let signed = stream.map(move |record| (sender, record));
    signed.unary_frontier::<CapacityContainerBuilder<_>, _, _, _>(pact, "ByTime", |_, _| {
        let (mut open, mut has_ended) = (BTreeMap::<T, (Capability<T>, Vec<_>)>::new(), false);
        move |(input, frontier), output| {
            input.for_each(|stamp, records| {
                let Some(time) = stamp.retain_least(0) else { return };
                open.entry(time.time().clone()).or_insert((time, Vec::new())).1.append(records);
            });
            while let Some(due) = open.first_entry().filter(|due| !frontier.less_equal(due.key())) {
                let (time, mut records) = due.remove();
                records.sort_by_key(|record| record.0);
                let records = records.into_iter().map(|record| record.1).collect();
                output.session(&time).give_iterator(close(Some(records)).into_iter());
            }
            if frontier.is_empty() && !std::mem::replace(&mut has_ended, true) {
                close(None);
            }
        }
    })
}

/// [`by_time`], for an operator that has nothing to do at the end.
pub(super) fn each_time<'scope, T, D, R>(
    stream: StreamVec<'scope, T, D>,
    route: impl Fn(&D) -> u64 + 'static,
    mut close: impl FnMut(Vec<D>) -> Vec<R> + 'static,
) -> StreamVec<'scope, T, R>
where
    T: Timestamp + TotalOrder,
    D: ExchangeData + Clone,
    R: Clone + 'static,
{
    by_time(stream, route, move |records| records.map(&mut close).unwrap_or_default())
}
