//! Numbers that a file gives some vertices: their weights, or the classes that they are in.

use serde::{Deserialize, Serialize};

use crate::ids::{Id, Names};
use crate::shard::{Packet, Peers};
use crate::{Result, State, Stored};

/// Rows that each give a vertex a value in one column. Most vertices have no value in most columns.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct VertexTable {
    /// The vertex of each row.
    pub ids: Names,
    /// The column and the value of each row.
    pub cells: Vec<[u32; 2]>,
    /// The number of columns.
    pub columns: usize,
}

impl VertexTable {
    /// Gives the vertex `id` a `value` in a `column`.
    pub fn push(&mut self, id: Id, column: usize, value: u32) {
        self.ids.push(id);
        self.cells.push([column as u32, value]);
        self.columns = self.columns.max(column + 1);
    }

    /// Each row's vertex, column and value.
    pub fn rows(&self) -> impl Iterator<Item = (Id<'_>, usize, u32)> {
        self.ids.iter().zip(&self.cells).map(|(id, &[column, value])| (id, column as usize, value))
    }

    /// Adds the rows of the `other`.
    pub fn append(&mut self, other: &Self) {
        other.rows().for_each(|(id, column, value)| self.push(id, column, value));
        self.columns = self.columns.max(other.columns);
    }

    /// Sends each of one turn's `rows` to the home of its vertex, and adds those that come here.
    pub fn append_at_homes(&mut self, peers: &mut Peers, rows: &Self) -> Result<()> {
        let mut shares = vec![Self { columns: rows.columns, ..Self::default() }; peers.count()];
        for (id, column, value) in rows.rows() {
            shares[peers.homes().of_id(id)].push(id, column, value);
        }
        for mut packet in
            peers.exchange(shares.iter().map(|share| Packet::default().with_value(share)))?
        {
            self.append(&packet.take_value()?);
        }
        Ok(())
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> u64 {
        self.ids.bytes() + size_of_val(&self.cells[..]) as u64
    }
}

impl Stored for VertexTable {
    fn save(&self) -> State {
        State::new(1)
            .with_piece("ids", self.ids.save())
            .with_array("cells", &self.cells)
            .with("columns", self.columns)
    }

    fn restore(&mut self, saved: &State) -> Result<()> {
        saved.version(1)?;
        *self = Self {
            ids: saved.restored("ids")?,
            cells: saved.array("cells")?,
            columns: saved.get("columns")?,
        };
        Ok(())
    }
}
