//! `lookahead-vertex` as its users meet it: classes, weights, the default, and DGL's folder.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::harness::{Sandbox, assert_mentions, lines, pairs, success};
use crate::plain;

type Owners = BTreeMap<u64, usize>;

/// Each way to run a job that reads its input differently.
const LOADERS: [&str; 2] = ["", "--loaders 3"];
const VERTEX: &str = "-p lookahead-vertex";

/// A square grid whose vertices count from 0, row after row.
fn grid(rows: u64) -> Vec<(u64, u64)> {
    let right = (0..rows * rows).filter(|vertex| vertex % rows > 0).map(|to| (to - 1, to));
    right.chain((rows..rows * rows).map(|to| (to - rows, to))).collect()
}

fn partition(sandbox: &Sandbox, arguments: &str) -> (Owners, Value) {
    let report = sandbox.report(&format!("partition {arguments} -o owners.tsv"));
    (pairs(&sandbox.read("owners.tsv")), report)
}

/// The most that a part has, if each vertex adds its `amount`.
fn largest(owners: &Owners, amount: impl Fn(u64) -> u64) -> u64 {
    let mut loads = BTreeMap::new();
    for (&vertex, &part) in owners {
        *loads.entry(part).or_insert(0) += amount(vertex);
    }
    loads.into_values().max().unwrap()
}

/// The cap that the `report` has `on` something must hold at 3%, and agree with a count of the `amount`.
#[track_caller]
fn assert_cap(report: &Value, on: &str, owners: &Owners, amount: impl Fn(u64) -> u64) {
    let caps = report["partition"]["caps"].as_array().unwrap();
    let cap = caps.iter().find(|cap| cap["on"] == on).unwrap_or_else(|| panic!("{on}: {caps:?}"));
    let total: u64 = owners.keys().map(|&vertex| amount(vertex)).sum();
    let parts = owners.values().collect::<BTreeSet<_>>().len() as u64;
    let (most, largest) = ((103 * total).div_ceil(100 * parts), largest(owners, amount));
    assert!(largest <= most, "{on}: {largest} against {most}");
    assert_eq!([&cap["total"], &cap["cap"], &cap["largest"]], [total, most, largest]);
}

fn warnings_of(sandbox: &Sandbox, arguments: &str) -> String {
    let output = sandbox.run(arguments);
    let warnings = String::from_utf8(output.stderr.clone()).unwrap();
    success(output);
    warnings
}

#[test]
fn classes_and_degrees_are_capped_together_and_the_report_counts_them() {
    let edges = grid(40);
    let (sandbox, degrees) = (Sandbox::with(plain::text(&edges)), plain::degrees(&edges, [1, 1]));
    // The training vertices lie in one corner, and the types in stripes.
    let is_training = |vertex: u64| vertex < 400 && vertex % 40 < 20;
    let training = (0..1600).filter(|&vertex| is_training(vertex));
    let training: String = training.map(|vertex| format!("{vertex},train\n")).collect();
    sandbox.write("train.csv", format!("node,split\n{training}"));
    let type_of = |vertex: u64| ["user", "item"][vertex as usize / 200 % 2];
    let types = (0..1600).map(|vertex| format!("{vertex}\t{}\n", type_of(vertex)));
    sandbox.write("types.tsv", types.collect::<String>());

    for loaders in LOADERS {
        let flags = format!("{VERTEX}:balance=both --classes train.csv --classes types.tsv");
        let (owners, report) = partition(&sandbox, &format!("in.txt -k 7 {flags} {loaders}"));
        assert_cap(&report, "vertices", &owners, |_| 1);
        assert_cap(&report, "degrees", &owners, |vertex| degrees[&vertex]);
        assert_cap(&report, "class train", &owners, |vertex| is_training(vertex).into());
        for name in ["user", "item"] {
            let is_member = |vertex| u64::from(type_of(vertex) == name);
            assert_cap(&report, &format!("class {name}"), &owners, is_member);
        }
        assert_eq!(report["partition"]["caps"].as_array().unwrap().len(), 5);
        let cut = edges.iter().filter(|(src, dst)| owners[src] != owners[dst]).count();
        let reported = report["partition"]["edge_cut"].as_f64().unwrap();
        assert_eq!((reported * edges.len() as f64).round(), cut as f64);
    }
}

#[test]
fn a_table_of_classes_reads_the_same_in_every_shape() {
    let sandbox = Sandbox::with(plain::text(&grid(12)));
    let rows = |between: &str| -> String {
        (0..60).map(|vertex| format!("{vertex}{between}c{}\n", vertex / 25)).collect()
    };
    sandbox.write("plain.txt", rows(" "));
    sandbox.write("header.csv", format!("\u{feff}paper,fold\r\n{}", rows(",")));
    sandbox.ok("convert plain.txt -o table.parquet");
    let command = "partition in.txt -k 4 -o - --classes";
    let expected = sandbox.ok(&format!("{command} plain.txt"));
    for file in ["header.csv", "table.parquet"] {
        assert_eq!(sandbox.ok(&format!("{command} {file}")), expected, "{file}");
    }
    assert_eq!(success(sandbox.pipe(&format!("{command} -"), &rows("\t"))), expected);
    assert_ne!(sandbox.ok(&format!("partition in.txt -k 4 -o - {VERTEX}")), expected);
}

#[test]
fn bad_classes_are_named() {
    let sandbox = Sandbox::with(lines("1-2 2-3 3-4"));
    sandbox.write("short.txt", "1 a\n2 a\n3\n");
    sandbox.write("header.csv", "node,class\n");
    sandbox.write("blank.csv", "1,a\n2,\n");
    sandbox.write("strangers.txt", "1 a\n77 a\n");
    for loaders in LOADERS {
        let command = format!("partition in.txt -k 2 {loaders} --classes");
        assert_mentions(&sandbox.fails(1, &format!("{command} absent.txt")), &["absent.txt"]);
        assert_mentions(&sandbox.fails(1, &format!("{command} short.txt")), &["short.txt", "3"]);
        assert_mentions(&sandbox.fails(1, &format!("{command} header.csv")), &["no row"]);
        assert_mentions(&sandbox.fails(1, &format!("{command} blank.csv")), &["blank.csv: line 2"]);
        let warnings = warnings_of(&sandbox, &format!("{command} strangers.txt"));
        assert_mentions(&warnings, &["1 of its rows name no vertex", "77"]);
    }
    let refusal = sandbox.fails(2, "partition in.txt -k 2 -p hdrf --classes strangers.txt");
    assert_mentions(&refusal, &["--classes", "lookahead-vertex"]);
}

#[test]
fn each_weight_of_a_metis_file_has_a_cap() {
    let edges: Vec<_> = grid(30).into_iter().map(|(src, dst)| (src + 1, dst + 1)).collect();
    let first = |vertex: u64| if vertex <= 90 { 6 } else { 1 };
    let second = |vertex: u64| u64::from(vertex % 30 < 10);
    let mut file = format!("900 {} 010 2\n", edges.len());
    for (vertex, neighbours) in plain::neighbours(&edges) {
        let neighbours: Vec<_> = neighbours.iter().map(u64::to_string).collect();
        file += &format!("{} {} {}\n", first(vertex), second(vertex), neighbours.join(" "));
    }
    let sandbox = Sandbox::new();
    sandbox.write("mesh.graph", file);
    for loaders in LOADERS {
        let (owners, report) =
            partition(&sandbox, &format!("mesh.graph -k 5 {VERTEX} --strict {loaders}"));
        assert_cap(&report, "weight 1", &owners, first);
        assert_cap(&report, "weight 2", &owners, second);
    }
}

#[test]
fn the_cut_goes_by_weight_when_asked() {
    // A ring of 40 has two light edges, and cutting any two opposite edges would halve it.
    let weight = |from: u64| if from % 20 == 13 { 0.25 } else { 2.5 };
    let rows = (0..40).map(|from| format!("{from},{},{}\n", (from + 1) % 40, weight(from)));
    let sandbox = Sandbox::new();
    sandbox.write("ring.csv", format!("src,dst,cost\n{}", rows.collect::<String>()));
    for loaders in LOADERS {
        let flags = format!("ring.csv -k 2 --imbalance 0 --weight-column cost {loaders} {VERTEX}");
        let (owners, report) = partition(&sandbox, &flags);
        assert!(owners[&13] != owners[&14] && owners[&33] != owners[&34]);
        let share = report["partition"]["weight_cut"].as_f64().unwrap();
        assert!((share - 0.5 / 95.5).abs() < 1e-9, "{share}");
    }
}

#[test]
fn isolated_vertices_fill_the_light_parts() {
    // Two triangles and a path of six fit whole, but only if the other twelve go around them.
    let sandbox = Sandbox::with(lines("0-1 1-2 2-0 3-4 4-5 5-3 6-7 7-8 8-9 9-10 10-11"));
    for loaders in LOADERS {
        let flags = format!("in.txt -k 4 --imbalance 0 --id-range 24 {loaders} {VERTEX}");
        let (owners, report) = partition(&sandbox, &flags);
        assert!(owners.keys().copied().eq(0..24));
        assert_eq!(largest(&owners, |_| 1), 6);
        assert_eq!(report["partition"]["edge_cut"], 0.0);
    }
}

#[test]
fn the_most_parts_there_can_be_are_all_used() {
    let sandbox = Sandbox::with(plain::text(&grid(260)));
    let (owners, report) = partition(&sandbox, &format!("in.txt -k 65536 {VERTEX}:effort=low"));
    assert_eq!(owners.values().collect::<BTreeSet<_>>().len(), 65_536);
    assert_cap(&report, "vertices", &owners, |_| 1);
}

#[test]
fn a_cap_that_no_partition_keeps_is_warned_of() {
    let star: Vec<_> = (1..80).map(|leaf| (0, leaf)).collect();
    let sandbox = Sandbox::with(plain::text(&star));
    for loaders in LOADERS {
        let command = format!("partition in.txt -k 8 {VERTEX}:balance=both {loaders} -o parts.tsv");
        assert_mentions(&warnings_of(&sandbox, &command), &["the cap on degrees is 21"]);
        assert!(largest(&pairs(&sandbox.read("parts.tsv")), |_| 1) <= 11);
        std::fs::remove_file(sandbox.path("parts.tsv")).unwrap();
        assert_eq!(sandbox.run(&format!("{command} --strict")).status.code(), Some(1));
        assert_eq!(sandbox.files(), ["in.txt"]);
    }
}

#[test]
fn it_is_the_default_when_only_each_vertex_needs_a_part() {
    let sandbox = Sandbox::with(plain::text(&grid(10)));
    for (flags, expected) in [
        ("--metis parts", "lookahead-vertex"),
        ("--dgl dgl --loaders 2", "lookahead-vertex"),
        ("--metis parts --dgl dgl", "lookahead-vertex"),
        ("--metis parts -p lookahead", "lookahead"),
        ("--metis parts -o edges.tsv", "lookahead"),
        ("--dgl dgl --split split", "lookahead"),
        ("--dgl dgl --replicas replicas.tsv", "lookahead"),
        ("", "lookahead"),
    ] {
        let report = sandbox.report(&format!("partition in.txt -k 4 {flags}"));
        assert_eq!(report["partition"]["partitioner"], expected, "{flags}");
    }
}

#[test]
fn dgl_gets_a_file_for_each_type_of_node() {
    let sandbox = Sandbox::with(plain::text(&grid(9)));
    let type_of = |vertex: u64| ["paper", "author", "paper"][vertex as usize % 3];
    let rows: Vec<_> = (0..81).map(|vertex| format!("{vertex} {}\n", type_of(vertex))).collect();
    sandbox.write("types.txt", rows.concat());
    sandbox.write("few.txt", rows[1..].concat());
    sandbox.write("twice.txt", rows.concat() + "0 author\n");
    sandbox.write("path.txt", rows.concat().replace("paper", "../paper"));
    for loaders in LOADERS {
        let flags = format!("in.txt -k 3 {loaders} --dgl dgl --dgl-by-class --classes");
        let (owners, _) = partition(&sandbox, &format!("{flags} types.txt"));
        let map = sandbox.read("dgl/ids.tsv");
        for name in ["paper", "author"] {
            let members: Vec<_> = (0..81).filter(|&vertex| type_of(vertex) == name).collect();
            let parts: String = members.iter().map(|at| format!("{}\n", owners[at])).collect();
            assert_eq!(sandbox.read(&format!("dgl/{name}.txt")), parts);
            for (index, vertex) in members.iter().enumerate() {
                assert_mentions(&map, &[&format!("\n{index}\t{vertex}\t{name}\n")]);
            }
        }
        assert_eq!(sandbox.json("dgl/partition_meta.json")["num_parts"], 3);
        for (file, cause) in
            [("few.txt", "a type"), ("twice.txt", "one type"), ("path.txt", "name a file")]
        {
            assert_mentions(
                &sandbox.fails(1, &format!("partition {flags} {file}")),
                &[file, cause],
            );
        }
        assert_eq!(sandbox.read("dgl/ids.tsv"), map);
    }
}

#[test]
fn the_same_loaders_give_the_same_parts_on_any_hosts_and_workers() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 3000, 12_000)));
    let command = format!("partition in.txt -k 6 {VERTEX}:balance=both --loaders 3 -o");
    sandbox.ok(&format!("{command} one.tsv -w 1"));
    sandbox.ok(&format!("{command} workers.tsv -w 3"));
    sandbox.cluster(3, &format!("{command} hosts.tsv"));
    assert!(sandbox.read("workers.tsv") == sandbox.read("one.tsv"));
    assert!(sandbox.read("hosts.tsv") == sandbox.read("one.tsv"));
}

#[test]
fn jobs_and_comparisons_run_on_its_parts() {
    let edges = plain::random_graph(3, 900, 1500);
    let sandbox = Sandbox::with(plain::text(&edges));
    for loaders in LOADERS {
        let flags = format!("in.txt -k 5 {VERTEX} {loaders} -o -");
        assert_eq!(sandbox.ok(&format!("run components {flags}")), plain::components(&edges));
        let degrees: BTreeMap<u64, u64> = pairs(&sandbox.ok(&format!("run degrees {flags}")));
        assert_eq!(degrees, plain::degrees(&edges, [1, 1]));
        let triangles: BTreeMap<u64, u64> = pairs(&sandbox.ok(&format!("run triangles {flags}")));
        assert_eq!(triangles, plain::triangles(&edges));

        let ranks = |flags: &str| -> BTreeMap<u64, f64> {
            pairs(&sandbox.ok(&format!("run pagerank {flags}")))
        };
        let (ours, hashed) = (ranks(&flags), ranks("in.txt -k 1 -p hash -o -"));
        assert!(hashed.iter().all(|(vertex, rank)| (ours[vertex] - rank).abs() < 1e-9));

        let table = sandbox.ok(&format!("compare in.txt -k 5 {VERTEX} -p fennel {loaders}"));
        assert_mentions(&table, &["lookahead-vertex", "fennel"]);
    }
}
