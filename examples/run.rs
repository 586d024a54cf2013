//! A source and a summary of your own, on the program's engine: `cargo run --example run`.

use std::collections::BTreeMap;

use streamcut::serde::{Deserialize, Serialize};
use streamcut::{Edge, Records, Result, Run, Source, Summary};

/// Joins each number up to a limit to its half and its third.
struct Fractions(u64);

impl Source for Fractions {
    fn read(&self, records: &mut Records) -> Result<()> {
        for number in 1..=self.0 {
            records.edge((number, number / 2))?;
            records.edge((number, number / 3))?;
        }
        Ok(())
    }

    fn can_repeat(&self) -> bool {
        true
    }
}

/// The largest neighbour of each vertex.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(crate = "streamcut::serde")]
struct Largest(BTreeMap<u64, u64>);

impl Largest {
    fn offer(&mut self, vertex: u64, neighbour: u64) {
        let largest = self.0.entry(vertex).or_default();
        *largest = neighbour.max(*largest);
    }

    fn entries(&self) -> usize {
        self.0.len()
    }
}

impl Summary for Largest {
    fn add(&mut self, edge: Edge) {
        self.offer(edge.src, edge.dst);
        self.offer(edge.dst, edge.src);
    }

    fn merge(&mut self, other: Self) {
        for (vertex, neighbour) in other.0 {
            self.offer(vertex, neighbour);
        }
    }
}

fn main() -> Result<()> {
    let run = Run::new().source(Fractions(20_000)).set("parts", 8).set("workers", 2);

    let report = run.job("components")?;
    println!("components: {}", report.result["components"]);

    let (largest, _) = run.fold(Largest::default(), Largest::entries)?;
    println!("the largest neighbour of 100: {}", largest.0[&100]);

    let comparison = run.compare_fold(Largest::default(), Largest::entries, &["hdrf"])?;
    println!("{}", comparison.advice);
    Ok(())
}
