//! Merges the homes' rows by rising id as they stream past shard 0, which never has them all.

use std::collections::VecDeque;

use super::{Packet, Peers, Residents};
use crate::ids::Names;
use crate::{Result, Vertex};

/// Rows about vertices. Each column is empty, or has an item for each row.
#[derive(Default)]
pub struct Rows {
    /// The vertex that each row is about. The rows of one vertex stay together and in order.
    pub ids: Names,
    /// A number.
    pub values: Vec<u64>,
    /// Another id.
    pub others: Names,
}

impl Rows {
    fn push(&mut self, from: &Self, row: usize) {
        self.ids.push(from.ids.get(Vertex(row as u32)));
        self.values.extend(from.values.get(row));
        if !from.others.is_empty() {
            self.others.push(from.others.get(Vertex(row as u32)));
        }
    }
}

/// What shard 0 has of one home's rows.
#[derive(Default)]
struct Run {
    pieces: VecDeque<Rows>,
    /// The next row of the first piece.
    next: usize,
    has_ended: bool,
}

/// Lets `write` have the rows of all homes on shard 0, by rising id and a piece at a time.
///
/// On each home, `rows_of` makes the rows of some of its vertices, which it is given by index. It is
/// called equally often on all shards, so it may ask the others.
pub fn merge_rows(
    peers: &mut Peers,
    residents: &Residents,
    mut rows_of: impl FnMut(&mut Peers, &[Vertex]) -> Result<Rows>,
    mut write: impl FnMut(&Rows) -> Result<()>,
) -> Result<()> {
    let sorted = residents.sorted();
    let mut pieces = sorted.chunks((peers.turn() / peers.count()).max(1));
    let mut runs: Vec<_> = (0..peers.count()).map(|_| Run::default()).collect();
    loop {
        // Only a home whose rows are running out sends more, so none can pile up at shard 0.
        let wanted: Vec<_> =
            runs.iter().map(|run| !run.has_ended && run.pieces.len() < 2).collect();
        let (wanted, is_done) =
            peers.first_says(&(wanted, runs.iter().all(|run| run.has_ended)))?;
        if is_done {
            return Ok(());
        }
        let piece = if wanted[peers.own()] { pieces.next() } else { None };
        let Rows { ids, values, others } = rows_of(peers, piece.unwrap_or_default())?;
        let packet = Packet::default().with_ids(ids).with(values).with_ids(others);
        for (run, mut packet) in
            runs.iter_mut().zip(peers.gather(packet.with_value(&(pieces.len() == 0)))?)
        {
            let rows = Rows {
                ids: packet.take_ids()?,
                values: packet.take()?,
                others: packet.take_ids()?,
            };
            run.pieces.extend((!rows.ids.is_empty()).then_some(rows));
            run.has_ended = packet.take_value()?;
        }
        if peers.own() == 0 {
            write(&merge(&mut runs, residents))?;
        }
    }
}

/// Takes rows from the `runs` in order, until one that has not ended is empty.
fn merge(runs: &mut [Run], residents: &Residents) -> Rows {
    let mut merged = Rows::default();
    if runs.iter().any(|run| run.pieces.is_empty() && !run.has_ended) {
        return merged;
    }
    let is_before = |left: &Run, right: &Run| {
        let [left, right] = [left, right].map(|run| run.pieces[0].ids.get(Vertex(run.next as u32)));
        residents.compare(left, right).is_lt()
    };
    // The runs that have a row, with the one whose row comes next at the end.
    let mut order: Vec<usize> = Vec::new();
    let enter = |order: &mut Vec<usize>, runs: &[Run], home: usize| {
        if !runs[home].pieces.is_empty() {
            order
                .insert(order.partition_point(|&other| is_before(&runs[home], &runs[other])), home);
        }
    };
    for home in 0..runs.len() {
        enter(&mut order, runs, home);
    }
    while let Some(home) = order.pop() {
        let run = &mut runs[home];
        merged.push(&run.pieces[0], run.next);
        run.next += 1;
        if run.next == run.pieces[0].ids.len() {
            run.pieces.pop_front();
            run.next = 0;
            if run.pieces.is_empty() && !run.has_ended {
                break;
            }
        }
        enter(&mut order, runs, home);
    }
    merged
}
