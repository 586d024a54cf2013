//! `compare`.

use crate::harness::{Sandbox, assert_mentions, success};
use crate::plain;

#[test]
fn each_run_is_set_beside_hash_at_the_same_k() {
    let text = plain::text(&plain::random_graph(1, 2000, 9000));
    let sandbox = Sandbox::with(&text);
    let table = success(sandbox.pipe("compare - -k 4,9 -p hdrf -p wsgp --report r.json", &text));
    let comparison = sandbox.json("r.json");
    let runs = comparison["runs"].as_array().unwrap();
    assert_eq!((runs.len(), &comparison["schema"]), (6, &1.into()));
    for (runs, parts) in runs.chunks(3).zip([4, 9]) {
        let mean = |index: usize| runs[index]["state"]["mean_entries"].as_f64().unwrap();
        for (index, name) in ["hash", "hdrf", "wsgp"].into_iter().enumerate() {
            let alone = sandbox.report(&format!("run components in.txt -k {parts} -p {name}"));
            assert_eq!(runs[index]["state"], alone["state"]);
            let reduction = 100.0 * (mean(0) - mean(index)) / mean(0);
            assert_eq!(runs[index]["state_reduction_percent"], reduction);
            assert_mentions(&table, &[name, &format!("{reduction:.1}%")]);
        }
    }
}

#[test]
fn a_cluster_compares_too() {
    let table = Sandbox::new().cluster(2, "compare gen:rmat:vertices=500 -k 4 -p hdrf -p greedy");
    assert_mentions(&table, &["state reduction", "hash", "hdrf", "greedy"]);
}
