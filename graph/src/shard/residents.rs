//! The vertices that are at home on one shard, once all of the input has been read.

use std::cmp::Ordering;

use super::directory::check_capacity;
use super::{Packet, Peers};
use crate::ids::{Id, Names};
use crate::read::Isolated;
use crate::{PREFETCH_DISTANCE, Result, State, Stored, Vertex};

/// The ids of one home's vertices, and what is known of those of all homes.
#[derive(Default)]
pub struct Residents {
    /// By index: those that have an edge and then, once they have been listed, the isolated ones.
    names: Names,
    with_edges: usize,
    isolated: Isolated,
    /// Over all homes, the vertices that have an edge and those that have none.
    all_with_edges: u64,
    all_isolated: u64,
    /// Whether some id is no integer, so that ids are ordered by their bytes.
    by_bytes: bool,
}

impl Residents {
    /// `names` have an edge and `listed` have none. The readers have `declared` some ranges of ids.
    pub(super) fn new(
        peers: &mut Peers,
        names: Names,
        listed: Names,
        declared: Vec<Isolated>,
    ) -> Result<Self> {
        let (isolated, all_isolated) = Isolated::at_home(peers, declared, listed, &names)?;
        Ok(Self {
            with_edges: names.len(),
            all_with_edges: peers.sum(names.len() as u64)?,
            by_bytes: peers.all_say(&names.has_non_integer())?.contains(&true),
            names,
            isolated,
            all_isolated,
        })
    }

    /// The ids of this home's vertices, by index.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The vertices of this home that have an edge. They have the lowest indices.
    pub fn with_edges(&self) -> usize {
        self.with_edges
    }

    /// The vertices of all homes that have an edge.
    pub fn all_with_edges(&self) -> u64 {
        self.all_with_edges
    }

    /// The vertices of all homes that have none.
    pub fn all_isolated(&self) -> u64 {
        self.all_isolated
    }

    /// The isolated vertices that this home knows by name, and the ranges that have the others.
    pub fn isolated(&self) -> &Isolated {
        &self.isolated
    }

    /// Gives this home's isolated vertices an index too, for an output that lists them.
    pub fn list_isolated(&mut self, peers: &mut Peers) -> Result<()> {
        let names = std::mem::take(&mut self.names);
        self.names = self.and_isolated(peers, names)?;
        self.by_bytes = peers.all_say(&self.names.has_non_integer())?.contains(&true);
        Ok(())
    }

    /// The ids by index that it will have once the isolated vertices have been listed.
    pub fn names_with_isolated(&self, peers: &mut Peers) -> Result<Names> {
        self.and_isolated(peers, self.names.clone())
    }

    fn and_isolated(&self, peers: &mut Peers, names: Names) -> Result<Names> {
        let (homes, own, names) = (peers.homes(), peers.own(), names.into());
        let unseen = self.all_isolated - peers.sum(self.isolated.listed() as u64)?;
        self.isolated.check_listable(unseen, self.all_with_edges)?;
        self.isolated.name_some(&names, unseen > 0, |id| homes.of_id(id) == own);
        let names = names.take();
        check_capacity(homes, names.len())?;
        Ok(names)
    }

    /// Orders two ids as the outputs do.
    #[inline]
    pub fn compare(&self, left: Id, right: Id) -> Ordering {
        left.compare(right, self.by_bytes)
    }

    /// The indices of this home's vertices, by rising id.
    pub fn sorted(&self) -> Vec<Vertex> {
        self.names.sorted_by(self.by_bytes)
    }

    /// The ids of one turn's `vertices`, from their homes.
    pub fn ids_of(&self, peers: &mut Peers, vertices: &[Vertex]) -> Result<Names> {
        let (homes, mut outbox) = (peers.homes(), peers.outbox_for(vertices.len()));
        for &vertex in vertices {
            outbox.push(homes.of(vertex), Vertex(homes.index(vertex) as u32));
        }
        let answer = |asked: Vec<Vertex>| {
            let mut ids = Names::of_numbers(Vec::with_capacity(asked.len()));
            for (position, &index) in asked.iter().enumerate() {
                self.names.prefetch(asked[(position + 2 * PREFETCH_DISTANCE).min(asked.len() - 1)]);
                ids.push(self.names.get(index));
            }
            Packet::default().with_ids(ids)
        };
        let asked = peers.deliver(outbox)?;
        let answers = peers.exchange(asked.into_iter().map(answer))?;
        let answers =
            answers.into_iter().map(|mut packet| packet.take_ids()).collect::<Result<Vec<_>>>()?;
        let (mut next, mut ids) =
            (vec![0; answers.len()], Names::of_numbers(Vec::with_capacity(vertices.len())));
        for home in vertices.iter().map(|&vertex| homes.of(vertex)) {
            ids.push(answers[home].get(Vertex(next[home])));
            next[home] += 1;
        }
        Ok(ids)
    }
}

impl Stored for Residents {
    fn save(&self) -> State {
        State::new(1)
            .with_piece("ids", self.names.save())
            .with_piece("isolated", self.isolated.save())
            .with("vertices of all homes", self.all_with_edges)
            .with("isolated of all homes", self.all_isolated)
            .with("by bytes", self.by_bytes)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.names = saved.restored("ids")?;
        self.with_edges = self.names.len();
        self.isolated = saved.restored("isolated")?;
        self.all_with_edges = saved.get("vertices of all homes")?;
        self.all_isolated = saved.get("isolated of all homes")?;
        self.by_bytes = saved.get("by bytes")?;
        Ok(())
    }
}
