//! The two codecs side by side: `cargo bench --workspace --features abomonation --bench codecs`.

use std::hint::black_box;
use std::time::Instant;

use streamcut_graph::{BATCH_EDGES, Edge, Part};
use streamcut_operators::wire::{abomonated, columns};
use streamcut_partitioners::Placed;

fn main() {
    const BATCHES: usize = 3000;
    let mut batch = Placed::default();
    for index in 0..BATCH_EDGES as u32 {
        batch.push(Edge::new(index, !index), Part(index as u16));
    }
    let time = |name: &str, round_trip: &dyn Fn(&mut Vec<u8>) -> Option<Placed>| {
        let (started, mut bytes) = (Instant::now(), Vec::new());
        for _ in 0..BATCHES {
            bytes.clear();
            black_box(round_trip(&mut bytes)).expect("the batch decodes");
        }
        let rate = (BATCHES * BATCH_EDGES) as f64 / started.elapsed().as_secs_f64() / 1e6;
        println!("{name}: {rate:.0} million edges a second, encoded and decoded");
    };
    time(columns::NAME, &|bytes| {
        columns::encode(&batch, bytes).ok().and_then(|()| columns::decode(bytes))
    });
    time(abomonated::NAME, &|bytes| {
        abomonated::encode(&batch, bytes).ok().and_then(|()| abomonated::decode(bytes))
    });
}
