//! Several partition operators, each with its own share of the input, that work in rounds.
//!
//! Loader l of L runs on worker ⌊l·workers/L⌋. Before each round it sends every other a note, and
//! it starts the round when it has them all. Its edges have the time round·L + l.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use crossbeam_channel::{Receiver, TryRecvError};
use serde::{Deserialize, Serialize};
use streamcut_graph::ids::SharedNames;
use streamcut_graph::{BATCH_EDGES, Edge, Result};
use streamcut_partitioners::{Changes, Loader};
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::{Scope, Stream};

use crate::source::spawn;
use crate::{Failure, Feed, Producer, Routed, Throttle, Time};

/// Batches that a reader may be ahead. It then has work for the core of a loader that awaits a round.
const QUEUED_BATCHES: usize = 48;

/// The loaders that `worker` runs.
pub fn loaders_of(worker: usize, workers: usize, loaders: usize) -> Range<usize> {
    (worker * loaders).div_ceil(workers)..((worker + 1) * loaders).div_ceil(workers)
}

/// One loader's input.
pub struct Share {
    /// The number of its edges.
    pub edges: u64,
    /// Sends them.
    pub producer: Producer,
    /// The ids of its vertices, as its reader numbers them.
    pub names: SharedNames,
    /// What the job wants to know of the share once it has been read.
    pub findings: Box<dyn Fn() -> String>,
}

/// What the loaders leave behind on a worker.
#[derive(Default)]
pub struct Ended {
    /// Its first loader.
    pub loader: Option<Loader>,
    /// Each loader's findings, and the most edges that it held.
    pub findings: Vec<(String, u64)>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Note {
    round: u64,
    loader: usize,
    edges: u64,
    changes: Changes,
    /// Present once its input has ended.
    findings: Option<(String, u64)>,
}

/// Makes loader `index`, given the edges of each share.
pub type Build = Box<dyn Fn(usize, Vec<u64>) -> Result<Loader>>;

struct Member {
    index: usize,
    edges: u64,
    names: SharedNames,
    findings: Box<dyn Fn() -> String>,
    feeds: Option<Receiver<Feed>>,
    loader: Option<Loader>,
    buffered: Vec<Edge>,
    /// The edges of the coming round, once its note has gone.
    chunk: Option<Vec<Edge>>,
    changes: Changes,
    taken: u64,
    named: usize,
}

impl Member {
    /// The note for `round`, unless it has gone or the reader has not yet got that far.
    fn note(&mut self, round: u64) -> Option<Note> {
        // Loaders decide on state that is a round old, which costs most early in the stream.
        let wanted =
            (self.taken / 8).min(self.edges / 128).clamp(64, 2 * BATCH_EDGES as u64) as usize;
        while let Some(feeds) =
            self.feeds.as_ref().filter(|_| self.chunk.is_none() && self.buffered.len() < wanted)
        {
            match feeds.try_recv() {
                Ok(Feed::Edges(batch)) => self.buffered.extend(batch.edges),
                Ok(_) => {}
                Err(TryRecvError::Empty) => return None,
                Err(TryRecvError::Disconnected) => self.feeds = None,
            }
        }
        if self.chunk.is_some() {
            return None;
        }
        let mut rest = Vec::with_capacity(wanted + BATCH_EDGES);
        rest.extend(self.buffered.drain(wanted.min(self.buffered.len())..));
        let chunk = std::mem::replace(&mut self.buffered, rest);
        let named = chunk
            .iter()
            .map(|edge| edge.src.0.max(edge.dst.0) + 1)
            .fold(self.named as u32, u32::max) as usize;
        let mut changes = std::mem::take(&mut self.changes);
        changes.names = self.names.read().slice(std::mem::replace(&mut self.named, named)..named);
        self.taken += chunk.len() as u64;
        self.chunk = Some(chunk);
        let held = self.loader.as_ref().map_or(0, Loader::max_held);
        let findings = self.feeds.is_none().then(|| ((self.findings)(), held));
        Some(Note { round, loader: self.index, edges: self.edges, changes, findings })
    }

    fn play(&mut self, notes: &[Note], build: &Build) -> Result<Routed> {
        let edges = || notes.iter().map(|note| note.edges).collect();
        let loader = self.loader.take().map_or_else(|| build(self.index, edges()), Ok)?;
        let loader = self.loader.insert(loader);
        loader.learn(notes.iter().map(|note| &note.changes));
        let placed;
        (placed, self.changes) = loader.place(self.chunk.take().unwrap_or_default())?;
        Ok(Routed::Edges(placed))
    }
}

/// Partitions in parallel.
pub trait Loaders<'scope> {
    /// Runs this worker's `shares`, those of [`loaders_of`] it, among `count` loaders.
    fn load(
        self,
        shares: Vec<Share>,
        count: usize,
        build: Build,
        throttle: &Throttle,
        failure: &Failure,
    ) -> (Stream<'scope, Time, Routed>, Rc<RefCell<Ended>>);
}

impl<'scope> Loaders<'scope> for Scope<'scope, Time> {
    fn load(
        self,
        shares: Vec<Share>,
        count: usize,
        build: Build,
        throttle: &Throttle,
        failure: &Failure,
    ) -> (Stream<'scope, Time, Routed>, Rc<RefCell<Ended>>) {
        let mut builder = OperatorBuilder::new("Loaders".into(), self);
        let address = builder.operator_info().address;
        let (again, on_note) =
            (self.activator_for(Rc::clone(&address)), self.activator_for(Rc::clone(&address)));
        throttle.wake_partition_with(again.clone());
        let (mut output, placed) = builder.new_output();
        let (mut outbox, notes) = builder.new_output::<Vec<(u64, Note)>>();
        let member = |(index, share): (usize, Share)| Member {
            index,
            edges: share.edges,
            names: share.names,
            findings: share.findings,
            feeds: Some(spawn(
                share.producer,
                QUEUED_BATCHES,
                self.worker().sync_activator_for(address.to_vec()),
                failure,
            )),
            loader: None,
            buffered: Vec::new(),
            chunk: None,
            changes: Changes::default(),
            taken: 0,
            named: 0,
        };
        let mut members: Vec<_> =
            loaders_of(self.index(), self.peers(), count).zip(shares).map(member).collect();
        let hosts =
            (0..self.peers()).filter(|&worker| !loaders_of(worker, self.peers(), count).is_empty());
        let hosts: Vec<_> = hosts.map(|worker| worker as u64).collect();
        let (inbox, ended) = (
            Rc::new(RefCell::new(BTreeMap::<u64, Vec<Note>>::new())),
            Rc::<RefCell<Ended>>::default(),
        );
        let (received, outcome, throttle, failure) =
            (Rc::clone(&inbox), Rc::clone(&ended), throttle.clone(), failure.clone());

        builder.build(move |mut capabilities| {
            let mut round = 0;
            capabilities.truncate(if members.is_empty() { 0 } else { 2 });
            move |_| {
                // A reader that has failed looks like one that has ended.
                let ([for_edges, for_notes], Ok(())) = (&mut capabilities[..], failure.check())
                else {
                    return;
                };
                for note in members.iter_mut().filter_map(|member| member.note(round)) {
                    let copies = std::iter::repeat_n(note, hosts.len());
                    outbox
                        .activate()
                        .give(for_notes, &mut hosts.iter().copied().zip(copies).collect());
                }
                let is_due = throttle.may_send()
                    && inbox.borrow().get(&round).is_some_and(|notes| notes.len() == count);
                let Some(mut notes) = is_due.then(|| inbox.borrow_mut().remove(&round)).flatten()
                else {
                    return;
                };
                notes.sort_by_key(|note| note.loader);
                for member in &mut members {
                    let Some(mut edges) = failure.guard(member.play(&notes, &build)) else {
                        return;
                    };
                    for_edges
                        .downgrade(&(Time::from(round) * count as Time + member.index as Time));
                    throttle.sent(
                        *for_edges.time(),
                        timely::Accountable::record_count(&edges) as usize,
                    );
                    output.activate().give(for_edges, &mut edges);
                }
                round += 1;
                for_edges.downgrade(&(Time::from(round) * count as Time));
                again.activate();
                let findings: Option<Vec<_>> =
                    notes.into_iter().map(|note| note.findings).collect();
                if let Some(findings) =
                    findings.filter(|_| members[0].loader.as_ref().is_some_and(Loader::is_finished))
                {
                    *outcome.borrow_mut() = Ended { loader: members[0].loader.take(), findings };
                    capabilities.clear();
                }
            }
        });
        notes.sink(
            Exchange::new(|(worker, _): &(u64, Note)| *worker),
            "Notes",
            move |(input, _)| {
                input.for_each(|_, notes| {
                    notes.drain(..).for_each(|(_, note)| {
                        received.borrow_mut().entry(note.round).or_default().push(note)
                    });
                    on_note.activate();
                });
            },
        );
        (placed, ended)
    }
}
