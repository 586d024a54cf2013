//! Partitions an iterator of edges, without timely: `cargo run --example partition`.

use std::collections::HashSet;

use streamcut::Partitioning;

fn main() -> streamcut::Result<()> {
    const SIDE: u32 = 100;
    let across = (0..SIDE * SIDE).filter(|at| at % SIDE > 0).map(|at| (at - 1, at));
    let grid = across.chain((SIDE..SIDE * SIDE).map(|at| (at - SIDE, at)));

    for spec in ["hash", "hdrf", "lookahead"] {
        let mut replicas = HashSet::new();
        for placed in Partitioning::new(spec, 8)?.partition(grid.clone()) {
            let placed = placed?;
            replicas.extend([(placed.edge.src, placed.part), (placed.edge.dst, placed.part)]);
        }
        println!("{spec}: {:.2} replicas a vertex", replicas.len() as f64 / f64::from(SIDE * SIDE));
    }
    Ok(())
}
