//! A partitioner of your own, which holds edges back: `cargo run --example partitioner`.

use streamcut::{Ledger, Partitioner, Partitioning, Unplaced};

/// Puts an edge with one of its ends, and keeps one that touches nothing yet until the end.
#[derive(Default)]
struct Patient(Vec<Unplaced>);

fn place_beside(edge: Unplaced, ledger: &mut Ledger) -> Result<(), Unplaced> {
    let holders = ledger.replicas(edge.src()).chain(ledger.replicas(edge.dst()));
    let open = holders.filter(|&part| ledger.is_open(part));
    let Some(part) = open.min_by_key(|&part| ledger.load(part)) else { return Err(edge) };
    ledger.place(edge, part);
    Ok(())
}

impl Partitioner for Patient {
    fn push(&mut self, edge: Unplaced, ledger: &mut Ledger) {
        match place_beside(edge, ledger) {
            Err(edge) if ledger.load(ledger.lightest()) == 0 => {
                _ = ledger.place(edge, ledger.lightest())
            }
            unplaced => self.0.extend(unplaced.err()),
        }
    }

    fn flush(&mut self, ledger: &mut Ledger) {
        for edge in self.0.drain(..) {
            if let Err(edge) = place_beside(edge, ledger) {
                ledger.place(edge, ledger.lightest());
            }
        }
    }
}

fn main() -> streamcut::Result<()> {
    let edges = [("a", "b"), ("x", "y"), ("c", "d"), ("y", "z"), ("b", "c"), ("z", "x")];
    for placed in Partitioning::custom(2, Patient::default)?.partition(edges) {
        let placed = placed?;
        println!("{} {} {}", placed.edge.src, placed.edge.dst, placed.part.index());
    }
    Ok(())
}
