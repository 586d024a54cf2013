//! The ids that a home keeps while the input is being read.

use super::peers::sort_by_shard;
use super::{Homes, Packet, Peers, Residents};
use crate::ids::{Id, IdTable, Names};
use crate::read::{Census, IdAudit, ReadOptions};
use crate::{Error, Result, State, Stored, Vertex};

/// Gives each id its number, at the id's home.
#[derive(Default)]
pub struct Directory {
    /// The [key](Homes::locate) of each vertex that has an edge, by index.
    keys: IdTable,
    /// The keys of the ids that the input declares, and that had no edge by then.
    declared: IdTable,
    /// The most memory that the first so many keys take.
    measured: (usize, u64),
}

impl Directory {
    /// The vertices at this home so far.
    pub fn vertices(&self) -> usize {
        self.keys.len()
    }

    /// The most memory that it takes.
    pub fn bytes(&mut self) -> u64 {
        let (keys, bytes) = self.measured;
        let fresh = self.keys.names().read().footprint(keys..self.keys.len());
        self.measured = (self.keys.len(), bytes + fresh);
        bytes + fresh
    }

    /// The number of each of one turn's `ids`, new if need be. The `declared` ones are only noted.
    pub fn number(
        &mut self,
        peers: &mut Peers,
        ids: &Names,
        declared: &Names,
    ) -> Result<Vec<Vertex>> {
        let (homes, own) = (peers.homes(), peers.own());
        let ((keys, asked), (declared, _)) = (deal(peers, ids), deal(peers, declared));
        let packet = |(keys, declared)| Packet::default().with_ids(keys).with_ids(declared);
        let mut answers = Vec::new();
        for mut packet in peers.exchange(keys.into_iter().zip(declared).map(packet))? {
            let mut vertices = self.keys.intern_all(&packet.take_ids()?);
            vertices.iter_mut().for_each(|vertex| *vertex = homes.vertex(own, vertex.index()));
            answers.push(vertices);
            check_capacity(homes, self.keys.len())?;
            for key in packet.take_ids()?.iter().filter(|&key| self.keys.get(key).is_none()) {
                self.declared.intern(key);
            }
        }
        self.keys.publish();
        self.declared.publish();
        peers.reply(answers, asked.into_iter().map(usize::from))
    }

    /// Once all is read, gives this home's vertices, and what the readers have found together.
    ///
    /// `census` is what this shard's reader has found, if it has one.
    pub fn close(
        self,
        peers: &mut Peers,
        census: Option<Census>,
        options: &ReadOptions,
    ) -> Result<(Residents, Census)> {
        let (homes, own) = (peers.homes(), peers.own());
        let (mut names, mut listed) = (Names::default(), Names::default());
        for key in self.keys.names().read().iter() {
            names.push(homes.id(own, key));
        }
        for key in self.declared.names().read().iter().filter(|&key| self.keys.get(key).is_none()) {
            listed.push(homes.id(own, key));
        }
        let (mut census, declared) = Census::sum(peers.all_say(&census)?.into_iter().flatten());
        census.vertices = peers.sum(names.len() as u64)?;

        let audit = IdAudit { names: &names, options };
        census.notes.extend(audit.describe_mixture(peers, census.vertices)?);
        if let Some(file) = census.file_with_floats.take() {
            audit.look_for_two_spellings(peers, &file, |id| {
                self.keys.get(homes.locate(id).1).is_some()
            })?;
        }
        drop(self);
        Ok((Residents::new(peers, names, listed, declared)?, census))
    }
}

/// The keys of `ids` for each home, and the home of each id.
fn deal(peers: &Peers, ids: &Names) -> (Vec<Names>, Vec<u16>) {
    let homes = peers.homes();
    let Some(numbers) = ids.as_numbers() else {
        let mut keys = vec![Names::default(); peers.count()];
        let send = |(home, key): (usize, Id)| {
            keys[home].push(key);
            home as u16
        };
        let asked = ids.iter().map(|id| homes.locate(id)).map(send).collect();
        return (keys, asked);
    };
    let (asked, keys): (Vec<u16>, Vec<u64>) = numbers
        .iter()
        .map(|&id| homes.locate_number(id))
        .map(|(home, key)| (home as u16, key))
        .unzip();
    let lists = sort_by_shard(&keys, |position, _| asked[position].into(), peers.count());
    (lists.into_iter().map(Names::of_numbers).collect(), asked)
}

pub(super) fn check_capacity(homes: Homes, vertices: usize) -> Result<()> {
    if vertices <= homes.capacity() {
        return Ok(());
    }
    let most = homes.capacity();
    Err(Error::failed(format!("the input has more than {most} vertices for each loader")))
}

impl Stored for Directory {
    fn save(&self) -> State {
        State::new(1)
            .with_piece("keys", self.keys.names().read().save())
            .with_piece("declared keys", self.declared.names().read().save())
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        self.keys = IdTable::new(saved.restored::<Names>("keys")?.into());
        self.declared = IdTable::new(saved.restored::<Names>("declared keys")?.into());
        Ok(())
    }
}
