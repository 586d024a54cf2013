//! Loaders that leave the vertices at their homes: in a cluster, and under `lookahead`.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::harness::*;
use crate::plain;

/// The output and the report of `run` on so many `processes`.
fn on(sandbox: &Sandbox, processes: usize, run: &str) -> (String, Value) {
    let output = sandbox.cluster(processes, &format!("{run} -o - --report r.json"));
    (output, sandbox.json("r.json"))
}

#[test]
fn lookahead_keeps_the_promises_on_any_hosts_and_workers() {
    let edges = plain::random_graph(1, 3000, 20_000);
    let sandbox = Sandbox::with(plain::text(&edges));
    for (flags, loaders) in [
        ("-k 32", 4),
        ("-k 3", 5),
        ("-k 1", 2),
        ("-k 300 --imbalance 0", 3),
        ("-k 9 -p lookahead:balance=both", 2),
        ("-k 8 -p lookahead:window=10%,effort=low", 2),
        ("-k 8 --simple --imbalance off", 3),
    ] {
        let run = format!("partition in.txt {flags} --loaders {loaders}");
        let (placement, report) = on(&sandbox, 1, &format!("{run} -w 1"));
        if !flags.contains("--simple") {
            plain::assert_placement(&placement, &edges, &report);
        }
        assert!(on(&sandbox, 3, &run).0 == placement, "{run}");
        assert!(on(&sandbox, 2, &format!("{run} -w 3")).0 == placement, "{run}");
    }
    let piped =
        sandbox.pipe("partition - -k 6 --loaders 3 -o - --report r.json", &plain::text(&edges));
    plain::assert_placement(&success(piped), &edges, &sandbox.json("r.json"));
}

#[test]
fn shards_place_each_edge_where_loaders_with_copies_do() {
    let edges = plain::random_graph(2, 2000, 12_000);
    let sandbox =
        Sandbox::with(edges.iter().map(|(src, dst)| format!("{src} v{dst}\n")).collect::<String>());
    let costs = "vertex_cost = 1\nedge_cost = 1\nnetwork_cost = 1";
    sandbox.write(
        "m.toml",
        [3000, 30_000, 9000]
            .map(|memory| format!("[[machine]]\nmemory = {memory}\n{costs}\n"))
            .concat(),
    );
    let methods = [
        "hash",
        "hash-source",
        "grid",
        "greedy",
        "hdrf",
        "clda",
        "least-cost",
        "least-cost-advanced",
        "wsgp",
    ];
    let variants =
        ["-k 9", "-k 72 --edges 12000", "-k 306", "-k 9 --simple --loader-mode independent"];
    let with_machines =
        ["", "--loader-mode spotlight"].map(|mode| format!("-p hdrf --machines m.toml {mode}"));
    let each =
        methods.iter().flat_map(|method| variants.map(|flags| format!("-p {method} {flags}")));
    for flags in each.chain(with_machines) {
        let run = format!("partition in.txt {flags} --loaders 3");
        let ((with_copies, expected), (on_shards, report)) =
            (on(&sandbox, 1, &run), on(&sandbox, 2, &run));
        assert!(on_shards == with_copies, "{run}");
        assert_eq!(report["partition"], expected["partition"], "{run}");
    }
}

#[test]
fn jobs_give_the_bytes_and_the_findings_of_one_loader() {
    let (_, weighted) = plain::weighted(&plain::random_graph(4, 6000, 5000), 1);
    let sandbox = Sandbox::with(&weighted);
    let named = weighted
        .lines()
        .map(|line| format!("{}{line}\n", if line.len() % 3 == 0 { "n" } else { "" }));
    sandbox.write("named.txt", named.collect::<String>());
    sandbox.write(
        "gaps.mtx",
        "%%MatrixMarket matrix coordinate real general\n12 12 4\n1 2 3\n2 3 1\n9 10 2\n3 7 5\n",
    );
    sandbox.write("listed.v", (0..40_000).map(|id| format!("{}\n", 3 * id)).collect::<String>());
    sandbox.write("listed.e", "3 6 1\n6 300 2\n");
    sandbox.write("empty.txt", "");
    let jobs =
        ["components", "bipartite", "degrees --direction in", "pagerank --directed", "bfs", "sssp"];
    let inputs =
        ["in.txt", "named.txt", "named.txt --two-sided", "gaps.mtx", "listed.e", "empty.txt"];
    let placements = ["-k 7 --loaders 3", "-k 20 -p hash --loaders 2 -w 2"];
    for (turn, (job, input)) in
        jobs.iter().flat_map(|job| inputs.map(|input| (job, input))).enumerate()
    {
        let (expected, of_one) = on(&sandbox, 1, &format!("run {job} {input} -k 1"));
        let run = format!("run {job} {input} {}", placements[(turn + turn / inputs.len()) % 2]);
        let (output, report) = on(&sandbox, 2, &run);
        assert!(output == expected, "{run}");
        for (part, key) in
            [("input", "vertices"), ("input", "isolated_vertices"), ("result", "bipartite")]
        {
            assert_eq!(report[part][key], of_one[part][key], "{run}");
        }
        if *job != "bipartite" {
            assert_eq!(report["result"], of_one["result"], "{run}");
        }
    }
    let from_isolated = "run bfs gaps.mtx -k 2 --source 5";
    assert_eq!(
        on(&sandbox, 2, &format!("{from_isolated} --loaders 2")).0,
        on(&sandbox, 1, from_isolated).0
    );
    assert_mentions(
        &sandbox.fails(1, "run bfs gaps.mtx -k 2 --loaders 2 --source 13"),
        &["is not a vertex"],
    );
}

#[test]
fn the_aggregate_state_is_what_the_merges_would_measure() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(3, 5000, 9000)));
    for job in ["components", "degrees", "pagerank"] {
        for parts in [3, 20, 100] {
            let run = format!("run {job} in.txt -k {parts} -p hdrf --loaders 3");
            assert_eq!(on(&sandbox, 2, &run).1["state"], on(&sandbox, 1, &run).1["state"], "{run}");
        }
    }
    let compare = "compare in.txt -k 8 -p hdrf -p lookahead --loaders 2 --report -";
    let reductions = |text: String| {
        let runs = serde_json::from_str::<Value>(&text).unwrap()["runs"].take();
        runs.as_array()
            .unwrap()
            .iter()
            .map(|run| run["state_reduction_percent"].as_f64().unwrap())
            .collect::<Vec<_>>()
    };
    let in_cluster = reductions(sandbox.cluster(2, compare));
    assert_eq!(in_cluster, reductions(sandbox.ok(compare)));
    assert!(in_cluster[2] > in_cluster[1] && in_cluster[1] > 0.0, "{in_cluster:?}");
}

#[test]
fn an_odd_cycle_is_found_although_no_part_has_one() {
    for (length, chords) in [(3, 0), (41, 0), (3001, 0), (3001, 700)] {
        // A chord that spans an odd number of edges adds only even cycles, and so many ways to go astray.
        let ring = (0..length).map(|vertex| (vertex, (vertex + 1) % length));
        let edges: Vec<_> =
            ring.chain((0..chords).map(|chord| (4 * chord, 4 * chord + 5))).collect();
        let sandbox = Sandbox::with(plain::text(&edges));
        for flags in ["-k 16 -p hash --loaders 3", "-k 5 --loaders 2"] {
            let run = format!("run bipartite in.txt {flags}");
            let report = on(&sandbox, 2, &run).1;
            plain::assert_odd_cycle(&report["result"]["odd_cycle"], &edges);
            assert_eq!(report["result"], on(&sandbox, 1, &run).1["result"], "{run}");
        }
    }
    let tangled = plain::random_graph(1, 300, 3000);
    let report =
        on(&Sandbox::with(plain::text(&tangled)), 2, "run bipartite in.txt -k 4 --loaders 2").1;
    plain::assert_odd_cycle(&report["result"]["odd_cycle"], &tangled);
}

#[test]
fn the_other_jobs_and_windows_gather_what_lookahead_has_placed() {
    let (_, text) = plain::weighted(&plain::random_graph(5, 500, 4000), 1);
    let sandbox = Sandbox::with(text);
    let factor =
        sandbox.report("partition in.txt -k 6 --loaders 3")["partition"]["replication_factor"]
            .take();
    for job in ["triangles", "matching", "components --fold-every 900"] {
        let (output, report) = on(&sandbox, 2, &format!("run {job} in.txt -k 6 --loaders 3"));
        assert!(output == on(&sandbox, 1, &format!("run {job} in.txt -k 6")).0, "{job}");
        assert_eq!(report["partition"]["replication_factor"], factor, "{job}");
        assert_eq!(report["partition"]["spec"], "lookahead");
    }
    for (flags, obstacle) in
        [("--follow", "a live stream"), ("--loader-mode independent", "--loader-mode")]
    {
        assert_mentions(
            &sandbox.fails(2, &format!("partition in.txt -k 2 --loaders 2 {flags}")),
            &[obstacle],
        );
    }
}

#[test]
fn the_exports_describe_the_placement() {
    let edges: Vec<_> = plain::random_graph(7, 900, 5000)
        .into_iter()
        .map(|(src, dst)| (src % 997, dst % 997))
        .collect();
    let sandbox = Sandbox::with(plain::text(&edges));
    let run = "partition in.txt -k 5 --loaders 3 --id-range 1000 --replicas rep.tsv --metis own.part --dgl dgl --split parts";
    let placement = on(&sandbox, 2, run).0;

    let mut edges_there = BTreeMap::<(u64, usize), usize>::new();
    for (src, dst, part) in plain::placement(&placement) {
        for end in [src, dst] {
            *edges_there.entry((end, part)).or_default() += 1;
        }
    }
    let owners: Vec<usize> =
        sandbox.read("own.part").lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(owners.len(), 1000);
    assert_eq!(sandbox.read("dgl/_N.txt"), sandbox.read("own.part"));
    for (&(vertex, _), edges) in &edges_there {
        assert!(edges_there[&(vertex, owners[vertex as usize])] >= *edges);
    }
    let rows = sandbox.read("rep.tsv").replace("vertex\tpart\towner", "src\tdst\tpart");
    let listed: BTreeSet<_> =
        plain::placement(&rows).map(|(vertex, part, _)| (vertex, part as usize)).collect();
    assert_eq!(listed, edges_there.into_keys().chain((0..).zip(owners)).collect());
    for part in 0..5 {
        let sorted = |table: &str| {
            let mut rows: Vec<_> = plain::placement(table).filter(|row| row.2 == part).collect();
            rows.sort_unstable();
            rows
        };
        assert_eq!(sorted(&sandbox.read(&format!("parts/part-{part:05}.tsv"))), sorted(&placement));
    }

    let files = ["rep.tsv", "parts/part-00003.tsv"];
    let in_cluster = files.map(|name| sandbox.read(name));
    on(&sandbox, 1, run);
    assert_eq!(files.map(|name| sandbox.read(name)), in_cluster);
}

#[test]
fn the_homes_together_notice_two_spellings_of_an_id() {
    let integers: String = (0..40_000).map(|id| format!("{id} {}\n", id + 1)).collect();
    for (last_line, warnings) in [("7.0 x\n", 1), ("70000.0 x\n", 0)] {
        let sandbox = Sandbox::with(integers.clone() + last_line);
        let report = sandbox.report("partition in.txt -k 4 --loaders 3");
        assert_eq!(report["warnings"].to_string().matches("id-spelling").count(), warnings);
        assert_mentions(&report["input"]["read_as"].to_string(), &["plain integers except 2"]);
    }
}

#[test]
fn the_report_says_what_each_process_read_and_sent() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 3000, 9000)));
    let figures = |report: &Value, key: &str| -> Vec<u64> {
        report["processes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|process| process[key].as_u64().unwrap())
            .collect()
    };
    let shared = on(&sandbox, 3, "partition in.txt -k 6 --loaders 3").1;
    assert_eq!(figures(&shared, "edges_read").iter().sum::<u64>(), 9000);
    assert!(figures(&shared, "edges_read").iter().all(|edges| (2500..3500).contains(edges)));
    // Each id of its share goes to its home, which for two in three is elsewhere.
    assert!(figures(&shared, "bytes_sent").iter().all(|&bytes| bytes > 2500 * 4));
    assert_eq!(figures(&shared, "peak_memory_bytes")[0], shared["peak_memory_bytes"]);
    assert_eq!(figures(&on(&sandbox, 2, "run components in.txt -k 6").1, "edges_read"), [9000, 0]);
    assert_eq!(figures(&sandbox.report("partition in.txt -k 6"), "bytes_sent"), [0]);
}

#[test]
fn launch_takes_a_loader_for_each_host() {
    let sandbox = Sandbox::new();
    let hosts: String = free_addresses(3)
        .iter()
        .map(|address| format!("[[host]]\naddress = '{address}'\n"))
        .collect();
    let job = "input = 'gen:rmat:vertices=2000'\nparts = 6\nloaders = 'auto'\nreport = 'r.json'\n";
    for (hosts, loaders) in [(&hosts[..], 3), ("", 1)] {
        sandbox.write("job.toml", format!("{job}{hosts}"));
        sandbox.ok("launch job.toml");
        assert_eq!(sandbox.json("r.json")["partition"]["loaders"], loaders);
    }
}
