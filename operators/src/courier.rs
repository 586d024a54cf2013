//! Runs a worker's [shards](streamcut_graph::shard), and carries their packets through the dataflow.
//!
//! A shard is a thread that blocks in its exchanges, so that what it runs can be written step by step. The
//! worker only passes its packets on. They need no times and no gate: a shard sends again only once it has
//! heard from all the others.

use std::io::Write;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, TryRecvError, unbounded};
use streamcut_graph::interrupt::inherited;
use streamcut_graph::shard::{Packet, Peers, Post};
use streamcut_graph::{Error, Result};
use timely::Accountable;
use timely::bytes::arc::Bytes;
use timely::communication::Push;
use timely::dataflow::channels::pact::DistributorPact;
use timely::dataflow::channels::pushers::exchange::Distributor;
use timely::dataflow::channels::{ContainerBytes, Message, Stamp};
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::scheduling::SyncActivator;
use timely::worker::Worker;

use crate::loading::Roster;
use crate::{Failure, Time, step_to_end};

/// Runs `work` as each shard that the `roster` gives this worker, and gives their results in order. They work
/// in turns of so many items. Every worker must call it, at a time when it has no other dataflow.
pub fn run_shards<T: Send + 'static>(
    worker: &mut Worker,
    failure: &Failure,
    roster: Roster,
    turn: usize,
    work: impl Fn(&mut Peers) -> Result<T> + Send + Sync + 'static,
) -> Result<Vec<T>> {
    let shards = roster.loaders_of(worker.index());
    let (outgoing, letters) = unbounded();
    let (deliveries, inboxes): (Vec<_>, Vec<_>) = shards.clone().map(|_| unbounded()).unzip();
    let dataflow = worker.next_dataflow_index();
    let waker = Arc::new(carry(worker, roster, letters, deliveries));

    let (work, mut threads) = (Arc::new(work), Vec::new());
    for (shard, inbox) in shards.zip(inboxes) {
        let post =
            Mailbox { shard, outgoing: Some(outgoing.clone()), inbox, waker: Arc::clone(&waker) };
        let (work, watched) = (Arc::clone(&work), failure.clone());
        let run = move || {
            let mut peers = Peers::new(shard, roster.loaders, turn, Box::new(post));
            watched.contain(|| work(&mut peers))
        };
        let thread = std::thread::Builder::new().name("shard".into()).spawn(inherited(run));
        threads.push(thread.map_err(|cause| Error::io("starting a loader", &cause))?);
    }
    drop(outgoing);

    let carried = step_to_end(worker, failure, || Ok(()));
    // After a failure this ends the shards' waiting, so that they remove what they have begun to write.
    worker.drop_dataflow(dataflow);
    let results: Option<Vec<_>> =
        threads.into_iter().map(|thread| thread.join().ok().flatten()).collect();
    carried?;
    results.ok_or_else(|| Error::failed("a loader has ended without a result"))
}

/// Builds the dataflow that takes this worker's `letters`, and hands on those for its shards. Gives what wakes it.
fn carry(
    worker: &mut Worker,
    roster: Roster,
    letters: Receiver<Letter>,
    deliveries: Vec<Sender<Letter>>,
) -> SyncActivator {
    let first_shard = roster.loaders_of(worker.index()).start;
    worker.dataflow::<Time, _, _>(|scope| {
        let mut builder = OperatorBuilder::new("Send".into(), scope);
        let waker = scope.worker().sync_activator_for(builder.operator_info().address.to_vec());
        let (mut output, sent) = builder.new_output::<Letter>();
        builder.build(move |mut capabilities| {
            move |_| {
                while let Some(capability) = capabilities.first() {
                    match letters.try_recv() {
                        Ok(mut letter) => output.activate().give(capability, &mut letter),
                        Err(TryRecvError::Empty) => break,
                        Err(TryRecvError::Disconnected) => capabilities.clear(),
                    }
                }
            }
        });
        sent.sink(DistributorPact(move |_| ToShard(roster)), "Receive", move |(input, _)| {
            input.for_each(|_, letter: &mut Letter| {
                // A shard that has gone has raised its error.
                let _ = deliveries[letter.to as usize - first_shard].send(std::mem::take(letter));
            });
        });
        waker
    })
}

/// A shard's end of the dataflow.
struct Mailbox {
    shard: usize,
    /// `None` only while it is being dropped.
    outgoing: Option<Sender<Letter>>,
    inbox: Receiver<Letter>,
    waker: Arc<SyncActivator>,
}

fn stopped() -> Error {
    Error::failed("the job has stopped")
}

impl Post for Mailbox {
    fn send(&mut self, packets: Vec<(usize, Packet)>) -> Result<()> {
        let outgoing = self.outgoing.as_ref().ok_or_else(stopped)?;
        for (to, packet) in packets {
            outgoing
                .send(Letter { from: self.shard as u32, to: to as u32, packet })
                .map_err(|_| stopped())?;
        }
        self.waker.activate().map_err(|_| stopped())
    }

    fn receive(&mut self) -> Result<(usize, Packet)> {
        let letter = self.inbox.recv().map_err(|_| stopped())?;
        Ok((letter.from as usize, letter.packet))
    }
}

impl Drop for Mailbox {
    fn drop(&mut self) {
        // The dataflow ends once it sees that all its shards have.
        self.outgoing = None;
        let _ = self.waker.activate();
    }
}

/// A packet on its way from one shard to another.
#[derive(Clone, Default)]
struct Letter {
    from: u32,
    to: u32,
    packet: Packet,
}

impl Accountable for Letter {
    fn record_count(&self) -> i64 {
        1
    }
}

impl ContainerBytes for Letter {
    fn from_bytes(bytes: Bytes) -> Self {
        let decode = || {
            let (from, rest) = bytes.split_first_chunk()?;
            let (to, packet) = rest.split_first_chunk()?;
            Some(Self {
                from: u32::from_le_bytes(*from),
                to: u32::from_le_bytes(*to),
                packet: Packet::decode(packet)?,
            })
        };
        // Timely leaves no way to return an error; the worker turns the panic into one.
        decode().expect("a peer sent a damaged packet")
    }

    fn length_in_bytes(&self) -> usize {
        8 + self.packet.encoded_length()
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        let address = [self.from.to_le_bytes(), self.to.to_le_bytes()];
        let written =
            writer.write_all(address.as_flattened()).and_then(|()| self.packet.encode(writer));
        written.expect("timely reserved the room");
    }
}

struct ToShard(Roster);

impl Distributor<Letter> for ToShard {
    fn partition<T: Clone, P: Push<Message<T, Letter>>>(
        &mut self,
        letter: &mut Letter,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        let worker = self.0.host_of(letter.to as usize);
        Message::push_at(&mut std::mem::take(letter), stamp.clone(), &mut pushers[worker]);
    }

    fn flush<T: Clone, P: Push<Message<T, Letter>>>(&mut self, _: &Stamp<T>, _: &mut [P]) {}
}
