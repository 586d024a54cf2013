//! The rounds on shards. Each shard runs a worker on each of its threads, and the values end at their homes.

use rayon::prelude::*;
use streamcut_graph::ids::Id;
use streamcut_graph::interrupt::thread_pool;
use streamcut_graph::shard::{self, Peers};
use streamcut_graph::{Result, Vertex};
use streamcut_operators::Stepper;
use streamcut_partitioners::sharded::{EdgeStash, send_edges};

use super::packet::Packet;
use super::program::Program;
use super::source::survey_homes;
use super::worker::RoundsWorker;
use crate::job::OnShard;
use crate::measures::AggregateState;
use crate::running::Conclusion;

/// Runs `program` for at most so many `rounds`.
pub(crate) fn iterate_on_shards<P: Program>(
    mut shard: OnShard,
    program: P,
    rounds: u64,
) -> Result<Conclusion> {
    let OnShard { settings, residents, .. } = shard;
    let peers = &mut *shard.peers;
    let (graph, source) =
        survey_homes(peers, residents, settings.options.source.as_deref(), P::IS_DENSE)?;
    let fewest_threads = peers.all_say(&settings.resources.threads)?.into_iter().min().unwrap_or(1);
    let threads = fewest_threads.min(settings.parts.div_ceil(peers.count()));
    let worker = |thread| {
        RoundsWorker::new(
            program.clone(),
            rounds,
            settings,
            peers.own() * threads + thread,
            peers.count() * threads,
            false,
        )
    };
    let mut workers: Vec<_> = (0..threads).map(worker).collect();
    workers[0].graph = graph;
    collect(
        peers,
        std::mem::replace(&mut shard.edges, EdgeStash::new(&settings.resources.scratch)),
        &mut workers,
    )?;
    play(peers, &mut workers)?;

    let (homes, mut values) = (peers.homes(), vec![P::NOTHING; residents.with_edges()]);
    let owned = workers.iter().flat_map(RoundsWorker::owned_values);
    peers.send_all(
        owned.map(|(vertex, value)| (homes.of(vertex), [homes.index(vertex) as u64, value])),
        |arrived| {
            arrived.iter().for_each(|&[index, value]| values[index as usize] = value);
            Ok(())
        },
    )?;
    let mut outcome = workers.swap_remove(0).outcome;
    drop(workers);
    outcome.source = source;

    let (names, order) = (residents.names(), |left: Id, right: Id| residents.compare(left, right));
    let result = P::findings(&outcome, peers.all_say(&P::digest(&values, names, &order))?, &order);
    let is_source = |index: Vertex| {
        outcome.source.as_ref().is_some_and(|source| *source == names.get(index).to_string())
    };
    let of_isolated = |index| if is_source(index) { 0 } else { outcome.lone };
    shard.write_values(
        |index| values.get(index.index()).copied().unwrap_or_else(|| of_isolated(index)),
        P::cell,
    )?;
    let state =
        AggregateState::new(&outcome.history, residents.all_with_edges() as usize, settings.parts);
    Ok(Conclusion { state, rounds: Some(outcome.rounds), result })
}

/// Sends each shard's `edges` to the workers of their parts. Those take the parts in turn.
fn collect<P: Program>(
    peers: &mut Peers,
    edges: EdgeStash,
    workers: &mut [RoundsWorker<P>],
) -> Result<()> {
    let (shards, threads) = (peers.count(), workers.len());
    for turn in peers.turns(edges.len())? {
        let batch = edges.read(turn)?;
        for arrived in send_edges(peers, &batch, |position| batch.parts[position].index() % shards)?
        {
            for (worker, share) in workers
                .iter_mut()
                .zip(arrived.split(threads, |part| part.index() / shards % threads))
            {
                worker.collect(&share);
            }
        }
    }
    Ok(())
}

/// Steps this shard's `workers` until they end.
fn play<P: Program>(peers: &mut Peers, workers: &mut [RoundsWorker<P>]) -> Result<()> {
    let pool = (workers.len() > 1).then(|| thread_pool(workers.len())).transpose()?;
    let mut inboxes = vec![Vec::new(); workers.len()];
    loop {
        let step = |(worker, inbox): (&mut RoundsWorker<P>, _)| worker.step(inbox);
        let outboxes: Vec<Vec<Packet>> = match &pool {
            Some(pool) => pool
                .install(|| workers.par_iter_mut().zip(inboxes).map(step).collect::<Result<_>>())?,
            None => workers.iter_mut().zip(inboxes).map(step).collect::<Result<_>>()?,
        };
        if outboxes[0].is_empty() {
            return Ok(());
        }
        inboxes = exchange(peers, outboxes)?;
    }
}

/// Delivers the `outboxes` of this shard's workers, and gives their inboxes.
///
/// Large packets go in slices, so that the connections never buffer more than a turn's worth.
fn exchange(peers: &mut Peers, outboxes: Vec<Vec<Packet>>) -> Result<Vec<Vec<Packet>>> {
    let (shards, threads) = (peers.count(), outboxes.len());
    let length = (4 * peers.turn()).div_ceil(shards * threads * threads);
    let longest = outboxes.iter().flatten().map(|packet| packet.words.len()).max().unwrap_or(0);
    let mut inboxes = vec![vec![Packet::default(); shards * threads]; threads];
    let (mut start, mut any_has_more) = (0, true);
    while any_has_more {
        let slice_for = |shard: usize| {
            let packets = outboxes.iter().flat_map(|outbox| &outbox[shard * threads..][..threads]);
            packets.fold(
                shard::Packet::default().with_value(&(longest > start + length)),
                |slice, packet| {
                    let (words, values) = (
                        stretch(&packet.words, start, length),
                        stretch(&packet.values, start, length),
                    );
                    slice.with_value(&packet.tally).with(words).with(values)
                },
            )
        };
        any_has_more = false;
        for (shard, mut slice) in
            peers.exchange((0..shards).map(slice_for))?.into_iter().enumerate()
        {
            any_has_more |= slice.take_value::<bool>()?;
            for sender in shard * threads..(shard + 1) * threads {
                for packet in inboxes.iter_mut().map(|inbox| &mut inbox[sender]) {
                    packet.tally = slice.take_value()?;
                    packet.words.extend(slice.take::<u32>()?);
                    packet.values.extend(slice.take::<u64>()?);
                }
            }
        }
        start += length;
    }
    Ok(inboxes)
}

/// As many as there are of so many `items` from `start` on.
fn stretch<T: Copy>(items: &[T], start: usize, length: usize) -> Vec<T> {
    items[start.min(items.len())..(start + length).min(items.len())].to_vec()
}
