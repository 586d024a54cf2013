//! A loader that plays the rounds of [`Loader`](crate::Loader), and leaves the vertices at their homes.
//!
//! Before a round it asks the homes about the vertices of its edges, and afterwards it tells them what has
//! changed. It then knows just what a loader with a copy of every vertex would, and so places every edge alike.

use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::shard::{LocalNumbers, Packet, Peers};
use streamcut_graph::{
    Batch, Budget, Edge, Extra, PREFETCH_DISTANCE, Part, Result, State, Stored, Vertex, prefetch,
};

use super::{HomeReplicas, Replica};
use crate::loader::Allowance;
use crate::{Kind, Placed, Placer, Quality, Seat, Setup, Spec};

/// One loader's edges of a round, in the numbers that all shards share.
#[derive(Default)]
pub struct Portion {
    /// The edges.
    pub edges: Vec<Edge>,
    /// The weight of each, if the job reads weights.
    pub weights: Vec<f64>,
    /// The ids of both ends of each, if the loader [reads ids](RoundLoader::reads_ids).
    pub ids: Names,
}

/// What all loaders know of a round before it is played.
#[derive(Clone, Copy)]
pub struct Round {
    /// The edges that the readers bring to it.
    pub edges: u64,
    /// The vertices that are at home on this shard by now.
    pub home_vertices: usize,
    /// Whether this loader will get no more edges.
    pub has_ended: bool,
}

/// One shard's loader, and what that shard knows as a home.
pub struct RoundLoader {
    placer: Placer,
    allowance: Allowance,
    /// The vertices that the placer knows, and their ids if it reads those.
    numbers: LocalNumbers,
    names: Option<SharedNames>,
    /// Whether it forgets them after each round. Otherwise it knows all the vertices of its own edges.
    forgets: bool,
    /// Whether it needs to know where the other loaders have put its vertices.
    asks: bool,
    replicas: HomeReplicas,
    /// The degrees of this home's vertices, if the loaders share those.
    degrees: Option<Vec<u32>>,
}

impl RoundLoader {
    /// The loader in this `seat`. The sizes in `setup` are those of the whole stream.
    pub fn new(spec: &Spec, setup: &Setup, seat: Seat) -> Result<Self> {
        let (allowance, kind) = (Allowance::new(spec, setup, seat.clone()), spec.method().kind);
        // A method that holds edges back has state of its own for their vertices.
        let forgets = allowance.exchanges() && kind != Kind::Buffered;
        let mut setup = setup.clone();
        if forgets {
            // One round's vertices are within what is reserved for a loader.
            setup.resources.budget = Budget::default();
        }
        setup.resources.later_bytes_per_vertex = LocalNumbers::BYTES_A_VERTEX;
        let names = SharedNames::default();
        let mut placer = Placer::in_team(spec, &setup, &seat, names.clone())?;
        Ok(Self {
            asks: allowance.exchanges() && (spec.recipe.reads_replicas || setup.machines.is_some()),
            degrees: (forgets && placer.degrees().is_some()).then(Vec::new),
            names: (kind == Kind::Hashing).then_some(names),
            numbers: LocalNumbers::default(),
            replicas: HomeReplicas::new(setup.parts, 0),
            forgets,
            placer,
            allowance,
        })
    }

    /// Whether its method goes by the ids, and not only by the numbers.
    pub fn reads_ids(&self) -> bool {
        self.names.is_some()
    }

    /// The memory that the shard takes as a home, besides the ids.
    pub fn bytes_of_home(&self) -> u64 {
        let (sets, replicas) = (&self.replicas.sets, self.replicas.members.iter().sum());
        sets.bytes_for(sets.vertices() as u64, replicas)
            + 4 * self.degrees.as_ref().map_or(0, Vec::len) as u64
    }

    /// Plays a `round`. Gives the edges that it has placed, and whether any loader is still letting go of some.
    pub fn play(
        &mut self,
        peers: &mut Peers,
        round: Round,
        portion: Portion,
    ) -> Result<(Placed, bool)> {
        self.replicas.sets.grow(round.home_vertices);
        if let Some(degrees) = &mut self.degrees {
            degrees.resize(round.home_vertices, 0);
        }
        let (batch, first_new) = self.renumber(portion);
        let degrees_before = if self.asks { self.ask_homes(peers, first_new)? } else { Vec::new() };
        self.allowance.begin_round(round.edges, self.placer.ledger());
        if !batch.edges.is_empty() {
            self.placer.push(&batch)?;
        }
        let holds_more = round.has_ended && self.placer.drain()?;
        let mut placed = self.placer.take().placed;
        LocalNumbers::restore_edges(self.numbers.originals(), &mut placed.edges);
        Ok((placed, self.tell_all(peers, &degrees_before, holds_more)?))
    }

    /// The `portion` in the placer's numbers, and the first of those that is new to it.
    fn renumber(&mut self, Portion { mut edges, weights, ids }: Portion) -> (Batch, usize) {
        if self.forgets {
            self.numbers.clear();
            if let Some(names) = &self.names {
                names.take();
            }
            self.placer.ledger().sets_to_fill(vec![0; self.allowance.loads.len()]).clear();
        }
        let first_new = self.numbers.originals().len();
        self.numbers.renumber_edges(&mut edges);
        if let Some(names) = &self.names {
            let (ends, mut next) = (bytemuck::cast_slice::<_, Vertex>(&edges), first_new);
            let is_first = |(end, _): &(&Vertex, _)| {
                let is_first = end.index() == next;
                next += usize::from(is_first);
                is_first
            };
            names.extend(ends.iter().zip(ids.iter()).filter(is_first).map(|(_, id)| id));
        }
        self.placer.ledger().grow(self.numbers.originals().len());
        let extras = weights.into_iter().map(Extra::weighing).collect();
        (Batch { extras, ..Batch::new(edges, self.numbers.originals().len()) }, first_new)
    }

    /// Gives the placer the replicas of its vertices from `first_new` on, and their degrees if those are
    /// shared. It gives the degrees too.
    fn ask_homes(&mut self, peers: &mut Peers, first_new: usize) -> Result<Vec<u32>> {
        let (homes, vertices) = (peers.homes(), &self.numbers.originals()[first_new..]);
        let mut outbox = peers.outbox_for(vertices.len());
        for &vertex in vertices {
            outbox.push(homes.of(vertex), Vertex(homes.index(vertex) as u32));
        }
        let own_degrees = self.degrees.as_deref().unwrap_or_default();
        let answer = |asked: Vec<Vertex>| {
            let (mut sets, mut degrees) =
                (Vec::with_capacity(asked.len()), Vec::with_capacity(asked.len()));
            for (position, &index) in asked.iter().enumerate() {
                let later = asked[(position + 2 * PREFETCH_DISTANCE).min(asked.len() - 1)];
                self.replicas.sets.prefetch(later);
                prefetch(own_degrees, later.index());
                self.replicas.sets.export(index, &mut sets);
                degrees.extend(own_degrees.get(index.index()).copied());
            }
            Packet::default().with(sets).with(degrees).with(self.replicas.members.clone())
        };
        let asked = peers.deliver(outbox)?;
        let (mut answers, mut members) = (Vec::new(), vec![0; self.replicas.members.len()]);
        for mut packet in peers.exchange(asked.into_iter().map(answer))? {
            answers.push((packet.take::<u64>()?.into_iter(), packet.take::<u32>()?.into_iter()));
            for (sum, of_home) in members.iter_mut().zip(packet.take::<u64>()?) {
                *sum += of_home;
            }
        }
        let (sets, mut degrees) =
            (self.placer.ledger().sets_to_fill(members), Vec::with_capacity(vertices.len()));
        for (local, &vertex) in (first_new as u32..).zip(vertices) {
            let (of_sets, of_degrees) = &mut answers[homes.of(vertex)];
            sets.import(Vertex(local), of_sets);
            degrees.extend(of_degrees.next());
        }
        if let Some(known) = self.placer.degrees().filter(|_| self.degrees.is_some()) {
            *known = degrees.clone().into();
        }
        Ok(degrees)
    }

    /// Tells each shard what it must know of this round, and learns the same. Says whether any `holds_more`.
    fn tell_all(
        &mut self,
        peers: &mut Peers,
        degrees_before: &[u32],
        holds_more: bool,
    ) -> Result<bool> {
        let (homes, originals) = (peers.homes(), self.numbers.originals());
        let made: Vec<_> = self
            .placer
            .ledger()
            .take_news()
            .into_iter()
            .map(|(local, part)| Replica::new(originals[local.index()], part))
            .collect();
        let (mut for_homes, mut counts) =
            (vec![Vec::new(); peers.count()], vec![Vec::new(); peers.count()]);
        for &replica in &made {
            for_homes[homes.of(replica.vertex)].push(replica);
        }
        let degrees_now = self.placer.degrees().into_iter().flat_map(|degrees| degrees.iter());
        for ((&vertex, before), now) in originals.iter().zip(degrees_before).zip(degrees_now) {
            counts[homes.of(vertex)].push([homes.index(vertex) as u32, now - before]);
        }
        // A loader that remembers its vertices must hear of all their replicas, and quotas of memory must
        // count those that nobody else learns of.
        let must_hear_all = if self.allowance.exchanges() {
            self.asks && !self.forgets
        } else {
            self.allowance.machines.is_some()
        };
        let for_all = if must_hear_all { made } else { Vec::new() };
        let note = (self.allowance.added(self.placer.ledger()), holds_more);
        let packet = |(replicas, counts)| {
            Packet::default().with_value(&note).with(replicas).with(counts).with(for_all.clone())
        };

        let mut any_holds_more = false;
        for (loader, mut packet) in
            peers.exchange(for_homes.into_iter().zip(counts).map(packet))?.into_iter().enumerate()
        {
            let (added, holds_more): (Vec<(Part, u64)>, bool) = packet.take_value()?;
            self.allowance.count_edges(loader, &added);
            any_holds_more |= holds_more;
            self.replicas.add(&packet.take()?, homes);
            self.count_degrees(&packet.take()?);
            self.hear_of(&packet.take()?);
        }
        Ok(any_holds_more)
    }

    /// Adds to the degrees of this home's vertices. Each of `counts` is an index and a number of edges.
    fn count_degrees(&mut self, counts: &[[u32; 2]]) {
        let Some(degrees) = &mut self.degrees else { return };
        for (position, &[index, edges]) in counts.iter().enumerate() {
            prefetch(
                degrees,
                counts[(position + 2 * PREFETCH_DISTANCE).min(counts.len() - 1)][0] as usize,
            );
            degrees[index as usize] = degrees[index as usize].saturating_add(edges);
        }
    }

    /// Learns of replicas that some loader has `made`, whatever their home.
    fn hear_of(&mut self, made: &[Replica]) {
        if !self.allowance.exchanges() {
            return self.allowance.count_replicas(made.iter().map(|replica| replica.part()));
        }
        let known = |replica: &Replica| Some((self.numbers.get(replica.vertex)?, replica.part()));
        self.placer.ledger().adopt(&made.iter().filter_map(known).collect::<Vec<_>>());
    }

    /// Once all loaders have ended, the figures of their placement.
    pub fn quality(&self, peers: &mut Peers) -> Result<Quality> {
        let quality = self.replicas.quality(
            peers,
            self.allowance.loads.clone(),
            self.allowance.machines.as_deref(),
        )?;
        Ok(Quality { max_held_edges: peers.sum(self.placer.max_held())?, ..quality })
    }

    /// Whether it can be saved, and taken up again.
    pub fn can_resume(&self) -> bool {
        self.placer.can_resume()
    }

    /// Its whole state between two rounds, if its partitioner can be resumed.
    pub fn save(&self) -> Option<State> {
        Some(
            State::new(1)
                .with_piece("placer", self.placer.save()?)
                .with_piece("allowance", self.allowance.save())
                .with_array("known vertices", self.numbers.originals())
                .with_piece("known ids", self.names.as_ref().map(|names| names.read().save()))
                .with_piece("replicas", self.replicas.sets.save())
                .with_array("members", &self.replicas.members)
                .with_array("degrees", self.degrees.as_deref().unwrap_or_default()),
        )
    }

    /// Takes up what the loader in the same seat has saved.
    pub fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.placer.restore(saved.piece("placer")?)?;
        self.allowance.restore(saved.piece("allowance")?)?;
        self.numbers.renumber(&mut saved.array("known vertices")?);
        if let Some(names) = &self.names {
            names.extend(saved.restored::<Names>("known ids")?.iter());
        }
        self.replicas.sets.restore(saved.piece("replicas")?)?;
        self.replicas.members = saved.array("members")?;
        if let Some(degrees) = &mut self.degrees {
            *degrees = saved.array("degrees")?;
        }
        Ok(())
    }
}
