//! A loader: one of the L ≥ 1 partitioners that work on a stream together, in rounds.
//!
//! Before each round every loader learns the [`Changes`] and the [`Arrival`]s of all, in the order of
//! the loaders. So they all number the vertices alike, and the result does not depend on where they
//! run. A loader that is alone has nobody to learn from, and both are empty.

mod allowance;
mod messages;
mod mode;
mod numbering;
mod quota;
mod team;

pub(crate) use allowance::Allowance;
pub use messages::{Arrival, Changes};
pub use mode::{Division, LoaderMode, Seat};
use streamcut_graph::ids::{Names, SharedNames};
use streamcut_graph::{Batch, Result, State, Stored};
use team::Team;

use crate::placer::{Placer, Taken};
use crate::quality::Quality;
use crate::setup::Setup;
use crate::spec::Spec;

/// A partitioner on its share of the stream.
pub struct Loader {
    placer: Placer,
    /// What it knows of the other loaders, if there are any.
    team: Option<Team>,
    names: SharedNames,
}

impl Loader {
    /// The loader in this `seat`. The sizes in `setup` are those of the whole stream, and its names
    /// are those of the loader's reader, if it has one.
    pub fn new(spec: &Spec, setup: &Setup, seat: Seat) -> Result<Self> {
        if seat.count == 1 {
            let names = setup.stream.names.clone();
            return Ok(Self { placer: Placer::new(spec, setup)?, team: None, names });
        }
        let team = Team::new(spec, setup, seat.clone());
        let names = team.names();
        let placer = Placer::in_team(spec, setup, &seat, names.clone())?;
        Ok(Self { placer, team: Some(team), names })
    }

    /// The ids of the vertices, by the numbers that placed edges have.
    pub fn names(&self) -> &SharedNames {
        &self.names
    }

    /// Its partitioner.
    pub fn placer(&mut self) -> &mut Placer {
        &mut self.placer
    }

    /// What it must tell all loaders of a `batch` that its reader, whose ids are `names`, has read.
    pub fn announce(&self, batch: &Batch, names: &SharedNames) -> Arrival {
        let names = match &self.team {
            Some(team) => names.read().slice(team.announced_vertices()..batch.vertices),
            None => Names::default(),
        };
        Arrival { edges: batch.edges.len() as u64, names }
    }

    /// Learns what each loader did in the last round, in the order of the loaders.
    pub fn learn(&mut self, changes: &[&Changes]) -> Result<()> {
        match &mut self.team {
            Some(team) => team.learn(changes, &mut self.placer),
            None => Ok(()),
        }
    }

    /// Starts a round, to which each loader's reader brings what its one of `arrivals` says.
    pub fn begin_round(&mut self, arrivals: &[Option<&Arrival>]) {
        if let Some(team) = &mut self.team {
            team.begin_round(arrivals, self.placer.ledger());
        }
    }

    /// Takes its edges of this round, as their reader numbers them.
    pub fn push(&mut self, mut batch: Batch) -> Result<()> {
        if let Some(team) = &mut self.team {
            team.prepare(&mut batch, &mut self.placer);
        }
        self.placer.push(&batch)
    }

    /// Ends a round: gives the edges that it has placed, and what the others must learn of them.
    pub fn end_round(&mut self) -> (Taken, Changes) {
        let taken = self.placer.take();
        let changes = match &mut self.team {
            Some(team) => team.changes(self.placer.ledger()),
            None => Changes::default(),
        };
        (taken, changes)
    }

    /// On loader 0, the mean number of parts that a placed vertex is in so far. It looks at every vertex.
    pub fn replication_factor(&mut self) -> f64 {
        let own = self.placer.ledger();
        let ledger = match &self.team {
            Some(team) => team.all_replicas(own),
            None => own,
        };
        let (members, vertices) = ledger.count_members();
        members.iter().sum::<u64>() as f64 / vertices.max(1) as f64
    }

    /// On loader 0, once it has learnt the last changes, the figures of all loaders' placement.
    pub fn quality(&mut self, isolated: u64) -> Result<Quality> {
        match &mut self.team {
            Some(team) => team.quality(self.placer.ledger()),
            None => Ok(self.placer.quality(isolated)),
        }
    }

    /// Its whole state after [`learn`](Self::learn), if its partitioner can be resumed.
    pub fn save(&self) -> Option<State> {
        let team = self.team.as_ref().map(Team::save);
        Some(State::new(1).with_piece("placer", self.placer.save()?).with_piece("team", team))
    }

    /// Takes up what the loader in the same seat has saved.
    pub fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        if let Some(team) = &mut self.team {
            team.restore(saved.piece("team")?)?;
        }
        self.placer.restore(saved.piece("placer")?)
    }
}
