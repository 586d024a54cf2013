//! `lookahead`, in each of its three ways of cutting a stream into windows.

use std::collections::BTreeSet;

use crate::harness::{Sandbox, assert_mentions, failure, success};
use crate::plain;
use crate::real_graphs::replication;

const WAYS: [&str; 3] = ["lookahead", "lookahead:window=15%", "lookahead:window=15%,passes=1"];

#[test]
fn each_way_is_whole_within_its_window_and_the_same_on_any_threads() {
    let edges = plain::random_graph(3, 20_000, 40_000);
    let sandbox = Sandbox::with(plain::text(&edges));
    for (spec, held) in WAYS.into_iter().zip([40_000, 6000, 6000]) {
        for parts in [5, 100, 1500] {
            let run = format!("partition in.txt -k {parts} -p {spec}");
            let report = sandbox.report(&format!("{run} -w 1 -o out.tsv"));
            plain::assert_placement(&sandbox.read("out.tsv"), &edges, &report);
            assert!(report["partition"]["max_held_edges"].as_u64().unwrap() <= held);
            assert!(sandbox.ok(&format!("{run} -w 3 -o -")) == sandbox.read("out.tsv"), "{run}");
        }
    }
}

#[test]
fn high_effort_and_even_vertices_keep_the_same_promises() {
    let edges = plain::random_graph(4, 1_500, 5_000);
    let sandbox = Sandbox::with(plain::text(&edges));
    let settings = [
        "effort=high",
        "effort=high,window=20%",
        "balance=both",
        "balance=both,window=20%",
        "balance=both,window=20%,passes=1",
        "balance=both,effort=high",
    ];
    for (setting, parts) in settings.into_iter().flat_map(|setting| [(setting, 3), (setting, 300)])
    {
        let run = format!("partition in.txt -k {parts} -p lookahead:{setting}");
        let report = sandbox.report(&format!("{run} -w 1 -o out.tsv"));
        plain::assert_placement(&sandbox.read("out.tsv"), &edges, &report);
        assert!(sandbox.ok(&format!("{run} -w 3 -o -")) == sandbox.read("out.tsv"), "{run}");
    }
}

#[test]
fn balancing_both_makes_the_largest_part_smaller_than_hdrfs_in_memory_and_through_the_disk() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate rmat --vertices 10000 -o in.txt");
    let largest = |spec: &str| {
        let report = sandbox.report(&format!("partition in.txt -k 8 -p {spec} -o out.tsv"));
        let (rows, mut members) = (sandbox.read("out.tsv"), vec![BTreeSet::new(); 8]);
        for row in rows.lines().skip(1) {
            let cells: Vec<usize> = row.split('\t').map(|cell| cell.parse().unwrap()).collect();
            members[cells[2]].extend([cells[0], cells[1]]);
        }
        let counted = members.iter().map(BTreeSet::len).max().unwrap();
        assert_eq!(report["partition"]["largest_part_vertices"], counted, "{spec}");
        counted
    };
    let to_beat = largest("hdrf").min(largest("lookahead"));
    assert!(largest("lookahead:balance=both") < to_beat);
    assert!(largest("lookahead:balance=both,window=15%") < to_beat);
}

#[test]
fn it_is_the_default_and_cuts_a_shuffled_grid_nearly_straight() {
    let sandbox = Sandbox::new();
    sandbox.ok("convert gen:grid:rows=100 --order random -o in.txt");
    assert_eq!(sandbox.report("partition in.txt -k 1")["partition"]["partitioner"], "lookahead");
    // Two straight cuts copy 2% of the vertices.
    assert!(replication(&sandbox, "-k 4") < 1.03);
    assert!(replication(&sandbox, "-k 4 -p lookahead:window=15%") < 1.04);
    assert!(
        replication(&sandbox, &format!("-k 4 -p {}", WAYS[2]))
            < replication(&sandbox, "-k 4 -p wsgp")
    );
}

#[test]
fn spill_files_go_where_told_are_reported_and_leave_no_trace() {
    let text = plain::text(&plain::random_graph(1, 3000, 9000));
    let sandbox = Sandbox::with(&text);
    let run = "-k 4 -p lookahead:window=2000 --spill-dir";
    let report = &sandbox.report(&format!("partition in.txt {run} ."))["partition"];
    assert!(report["spill_bytes"].as_u64().unwrap() > 8 * 9000 && report["spill_dir"] == ".");
    assert_eq!(sandbox.files(), ["in.txt"]);
    assert_mentions(&sandbox.fails(1, &format!("partition in.txt {run} nowhere")), &["nowhere"]);
    assert_mentions(
        &success(sandbox.pipe(&format!("partition - {run} nowhere"), &text)),
        &["1 pass"],
    );
}

#[test]
fn a_budget_too_small_for_the_vertices_names_one_that_will_do() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate grid --rows 250 -o in.txt");
    let message = sandbox.fails(1, "partition in.txt -k 8 --memory 17M");
    assert_mentions(&message, &["--memory 17M cannot hold"]);
    let enough = message.split_whitespace().last().unwrap();
    let report = sandbox.report(&format!("partition in.txt -k 8 --memory {enough}"));
    assert!(report["partition"]["max_held_edges"].as_u64() < report["input"]["edges"].as_u64());
    let piped = sandbox.pipe("partition - -k 8 --memory 1M", "1 2\n");
    assert_mentions(&failure(1, piped), &["at least --memory"]);
}

#[test]
fn on_unequal_machines_it_costs_less_than_balancing_edges() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", include_str!("../../configs/machines.toml"));
    let cost = |spec: &str| {
        let run = format!("partition gen:rmat:vertices=3000 --machines m.toml -p {spec}");
        sandbox.report(&run)["partition"]["total_cost"].as_f64().unwrap()
    };
    assert!(cost("lookahead") < cost("ne").min(cost("hdrf")));
    let refusal =
        sandbox.fails(2, "partition gen:rmat --machines m.toml -p lookahead:balance=both");
    assert_mentions(&refusal, &["balance=both", "--machines"]);
}
