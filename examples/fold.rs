//! A summary of your own, in a dataflow of your own: `cargo run --example fold`.

use std::collections::BTreeMap;

use streamcut::serde::{Deserialize, Serialize};
use streamcut::timely::dataflow::operators::{Input, Inspect};
use streamcut::timely::{self, Config};
use streamcut::{
    Edge, EdgeOperations, FoldParts, MergeParts, PartitionEdges, Partitioning, Summary,
};

/// What each account has sent.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(crate = "streamcut::serde")]
struct Sent(BTreeMap<u64, u64>);

impl Summary<u64, u64> for Sent {
    fn add(&mut self, payment: Edge<u64, u64>) {
        *self.0.entry(payment.src).or_default() += payment.value;
    }

    fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(account, sum)| *self.0.entry(account).or_default() += sum);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let partitioning = Partitioning::new("hdrf", 4)?;
    timely::execute(Config::process(2), move |worker| {
        let mut payments = worker.dataflow::<u64, _, _>(|scope| {
            let (input, edges) = scope.new_input::<Vec<Edge<u64, u64>>>();
            edges
                .filter_vertices(|&account| account != 0)
                .partition_edges(&partitioning, |error| panic!("{error}"))
                .fold_parts(Sent::default())
                .merge_parts()
                .inspect(|sent| println!("{:?}", sent.0));
            input
        });
        for day in 0..3 {
            payments.advance_to(day);
            (0..4).for_each(|from| payments.send(Edge::from((from, from + 1, 10 * from + day))));
        }
    })?;
    Ok(())
}
