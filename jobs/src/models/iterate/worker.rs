//! One worker's side of the rounds.

use std::time::Instant;

use streamcut_graph::{Result, Vertex};
use streamcut_operators::Stepper;
use streamcut_partitioners::{Placed, Role};

use super::layout::{Layout, PartEdges};
use super::packet::{Graph, MESSAGE_BYTES, Packet, Tally, messages};
use super::program::{Outcome, Program};
use crate::job::JobSettings;

/// What the next step does.
enum Phase {
    Announce(Vec<PartEdges>),
    Pair,
    Start,
    Scatter,
    Apply,
    Finish,
}

pub(super) struct RoundsWorker<P> {
    program: P,
    rounds_left: u64,
    is_directed: bool,
    own: usize,
    workers: usize,
    /// Whether the values go to worker 0 in the end. Otherwise they stay with their owners.
    delivers: bool,
    phase: Phase,
    /// Worker 0 must be given it before the first step, and tells the others.
    pub graph: Graph,
    layout: Layout,
    /// The value of each owner, and what each replica has gathered.
    values: Vec<u64>,
    gathered: Vec<u64>,
    /// In a sparse job, the owners with an offer for this round. In a dense one, the offer of every replica.
    active: Vec<(u32, u64)>,
    offers: Vec<u64>,
    /// In a sparse job, the replicas that have gathered something new.
    touched: Vec<u32>,
    is_touched: Vec<bool>,
    /// The sums of this round's first exchange, and when it began.
    published: Tally,
    began: Instant,
    pub outcome: Outcome,
}

impl<P: Program> RoundsWorker<P> {
    pub fn new(
        program: P,
        rounds: u64,
        settings: &JobSettings,
        own: usize,
        workers: usize,
        delivers: bool,
    ) -> Self {
        Self {
            program,
            rounds_left: rounds,
            is_directed: settings.options.directed,
            own,
            workers,
            delivers,
            phase: Phase::Announce(vec![PartEdges::default(); settings.parts]),
            graph: Graph::default(),
            layout: Layout::default(),
            values: Vec::new(),
            gathered: Vec::new(),
            active: Vec::new(),
            offers: Vec::new(),
            touched: Vec::new(),
            is_touched: Vec::new(),
            published: Tally::default(),
            began: Instant::now(),
            outcome: Outcome::default(),
        }
    }

    fn start(&mut self, outbox: &mut [Packet], tally: &mut Tally) -> Phase {
        let initial = |&vertex: &Vertex| P::initial(&self.graph, Some(vertex));
        self.values = self.layout.vertices.iter().map(initial).collect();
        self.gathered =
            if P::IS_DENSE { vec![P::NOTHING; self.values.len()] } else { self.values.clone() };
        self.offers = if P::IS_DENSE { self.gathered.clone() } else { Vec::new() };
        self.is_touched = vec![false; self.values.len()];
        self.outcome.lone = P::initial(&self.graph, None);
        let owners = self
            .layout
            .owned()
            .filter(|&owner| self.values[owner as usize] != P::NOTHING)
            .collect();
        self.began = Instant::now();
        self.publish(owners, outbox, tally)
    }

    /// Starts a round with the values of these `owners`, if a round is left.
    fn publish(&mut self, owners: Vec<u32>, outbox: &mut [Packet], tally: &mut Tally) -> Phase {
        if self.rounds_left == 0 {
            return self.deliver(outbox);
        }
        self.rounds_left -= 1;
        for owner in owners {
            let (value, degree) =
                (self.values[owner as usize], self.layout.degrees[owner as usize]);
            if degree == 0 {
                tally.stranded += if P::IS_DENSE { value } else { 0 };
                continue;
            }
            let offer = P::offer(value, degree);
            if P::IS_DENSE {
                self.offers[owner as usize] = offer;
            } else {
                self.active.push((owner, offer));
            }
            for &(worker, mirror) in self.layout.mirrors.of(Vertex(owner)) {
                outbox[worker as usize].push(mirror, offer);
            }
        }
        tally.active = self.active.len() as u64;
        Phase::Scatter
    }

    #[inline(always)]
    fn gather(
        gathered: &mut [u64],
        touched: &mut Vec<u32>,
        is_touched: &mut [bool],
        replica: u32,
        arrival: u64,
    ) {
        let slot = &mut gathered[replica as usize];
        let before = std::mem::replace(slot, P::combine(*slot, arrival));
        if !P::IS_DENSE
            && *slot != before
            && !std::mem::replace(&mut is_touched[replica as usize], true)
        {
            touched.push(replica);
        }
    }

    /// In a dense job: each replica gathers its neighbours' offers, and mirrors send that to their owners.
    fn gather_offers(&mut self, inbox: &[Packet], outbox: &mut [Packet]) {
        let Self { layout, gathered, offers, .. } = self;
        for (replica, offer) in messages(inbox) {
            offers[replica as usize] = offer;
        }
        // In order, so that one part at a time is in the cache.
        for (replica, (gathered, owner)) in
            (0..).map(Vertex).zip(gathered.iter_mut().zip(&layout.owners))
        {
            let offered = layout.neighbours.of(replica).iter().map(|source| offers[source.index()]);
            *gathered = match &layout.weights {
                Some(weights) => offered
                    .zip(weights.of(replica))
                    .map(|(offer, &weight)| P::along(offer, weight))
                    .fold(P::NOTHING, P::combine),
                None => offered.map(|offer| P::along(offer, 1.0)).fold(P::NOTHING, P::combine),
            };
            if let Some((worker, owner)) = owner.filter(|_| *gathered != P::NOTHING) {
                outbox[worker as usize].push(owner, *gathered);
            }
        }
    }

    /// In a sparse job: carries the new offers along the edges, and mirrors that gain send that on.
    fn spread_offers(&mut self, inbox: &[Packet], outbox: &mut [Packet]) {
        let Self { layout, gathered, touched, is_touched, active, .. } = self;
        // A mirror need not tell its owner what that one knows better.
        for (replica, offer) in active.iter().copied().chain(messages(inbox)) {
            gathered[replica as usize] = offer;
        }
        for (replica, offer) in active.drain(..).chain(messages(inbox)) {
            let targets = layout.neighbours.of(Vertex(replica));
            let mut carry = |target: &Vertex, weight| {
                Self::gather(gathered, touched, is_touched, target.0, P::along(offer, weight))
            };
            match &layout.weights {
                Some(weights) => {
                    for (target, &weight) in targets.iter().zip(weights.of(Vertex(replica))) {
                        carry(target, weight);
                    }
                }
                None => {
                    for target in targets {
                        carry(target, 1.0);
                    }
                }
            }
        }
        touched.retain(|&replica| {
            let Some((worker, owner)) = layout.owners[replica as usize] else { return true };
            outbox[worker as usize].push(owner, gathered[replica as usize]);
            is_touched[replica as usize] = false;
            false
        });
    }

    /// Gives each owner its next value, and says which take part in the next round.
    fn apply(&mut self, inbox: &[Packet], tally: &mut Tally) -> Vec<u32> {
        let Self { program, graph, gathered, touched, is_touched, .. } = self;
        for (owner, arrival) in messages(inbox) {
            Self::gather(gathered, touched, is_touched, owner, arrival);
        }
        let stranded = self.published.stranded
            + if P::IS_DENSE { graph.isolated * self.outcome.lone } else { 0 };
        self.outcome.lone = program.apply(graph, P::NOTHING, stranded);
        let owners =
            if P::IS_DENSE { self.layout.owned().collect() } else { std::mem::take(touched) };
        for owner in owners.iter().map(|&owner| owner as usize) {
            let next = program.apply(graph, gathered[owner], stranded);
            let before = std::mem::replace(&mut self.values[owner], next);
            if P::IS_DENSE {
                tally.change += before.abs_diff(next);
            } else {
                is_touched[owner] = false;
            }
        }
        owners
    }

    /// Each vertex that this worker owns, with its value.
    pub fn owned_values(&self) -> impl Iterator<Item = (Vertex, u64)> {
        self.layout
            .owned()
            .map(|owner| (self.layout.vertices[owner as usize], self.values[owner as usize]))
    }

    /// Whether it has yet to take its first step.
    pub fn is_collecting(&self) -> bool {
        matches!(self.phase, Phase::Announce(_))
    }

    fn deliver(&self, outbox: &mut [Packet]) -> Phase {
        if self.delivers {
            for (vertex, value) in self.owned_values() {
                outbox[0].push(vertex.0, value);
            }
        }
        Phase::Finish
    }
}

impl<P: Program> Stepper for RoundsWorker<P> {
    type Packet = Packet;

    fn collect(&mut self, placed: &Placed) {
        let Phase::Announce(parts) = &mut self.phase else { unreachable!("the edges come first") };
        for record in placed.records().filter(|record| record.role != Role::Copy) {
            let (edges, weights) = &mut parts[record.part.index()];
            edges.push(record.edge);
            weights.extend((!placed.weights.is_empty()).then_some(record.weight));
        }
    }

    fn step(&mut self, inbox: Vec<Packet>) -> Result<Vec<Packet>> {
        let (sums, mut tally) = (Tally::of(&inbox), Tally::default());
        let mut outbox = vec![Packet::default(); self.workers];
        self.phase = match std::mem::replace(&mut self.phase, Phase::Finish) {
            Phase::Announce(parts) => {
                tally.graph = (self.own == 0).then_some(self.graph);
                (self.layout, tally.size) =
                    Layout::new(parts, self.is_directed, P::IS_DENSE, &mut outbox);
                Phase::Pair
            }
            Phase::Pair => {
                self.graph = sums.graph.unwrap_or_default();
                self.outcome
                    .history
                    .record(sums.size, (self.graph.vertices - self.graph.isolated) as usize);
                Layout::pair(inbox, &mut outbox);
                Phase::Start
            }
            Phase::Start => {
                self.layout.settle(&inbox, self.own as u32);
                self.start(&mut outbox, &mut tally)
            }
            Phase::Scatter if !P::IS_DENSE && sums.active == 0 => self.deliver(&mut outbox),
            Phase::Scatter => {
                self.published = sums;
                if P::IS_DENSE {
                    self.gather_offers(&inbox, &mut outbox);
                } else {
                    self.spread_offers(&inbox, &mut outbox);
                }
                Phase::Apply
            }
            Phase::Apply => {
                let owners = self.apply(&inbox, &mut tally);
                let (messages, began) = (
                    self.published.messages + sums.messages,
                    std::mem::replace(&mut self.began, Instant::now()),
                );
                self.outcome.rounds.add(
                    messages,
                    messages * MESSAGE_BYTES,
                    (self.began - began).as_secs_f64(),
                );
                self.publish(owners, &mut outbox, &mut tally)
            }
            Phase::Finish => {
                self.outcome.change = sums.change;
                self.outcome.values =
                    vec![P::NOTHING; inbox.iter().map(|packet| packet.values.len()).sum()];
                for (vertex, value) in messages(&inbox) {
                    self.outcome.values[vertex as usize] = value;
                }
                return Ok(Vec::new());
            }
        };
        tally.messages = outbox.iter().map(|packet| packet.values.len() as u64).sum();
        for packet in &mut outbox {
            packet.tally = tally;
        }
        Ok(outbox)
    }
}
