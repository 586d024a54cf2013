//! `pagerank`, `sssp` and `bfs`, and the messages that they report.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use crate::harness::*;
use crate::plain;

type Arcs = Vec<(u64, u64, f64)>;

fn arcs(edges: &Arcs, is_directed: bool) -> Arcs {
    let back = edges.iter().filter(|edge| !is_directed && edge.0 != edge.1);
    back.map(|&(src, dst, weight)| (dst, src, weight)).chain(edges.iter().copied()).collect()
}

fn each_vertex(arcs: &Arcs, value: f64) -> BTreeMap<u64, f64> {
    arcs.iter().flat_map(|arc| [(arc.0, value), (arc.1, value)]).collect()
}

fn pagerank(arcs: &Arcs, rounds: usize) -> BTreeMap<u64, f64> {
    let mut degrees = each_vertex(arcs, 0.0);
    for arc in arcs {
        *degrees.get_mut(&arc.0).unwrap() += 1.0;
    }
    let count = degrees.len() as f64;
    (0..rounds).fold(each_vertex(arcs, 1.0 / count), |ranks, _| {
        let stranded: f64 =
            ranks.iter().filter(|(vertex, _)| degrees[vertex] == 0.0).map(|(_, rank)| rank).sum();
        let mut next = each_vertex(arcs, (0.15 + 0.85 * stranded) / count);
        for (src, dst, _) in arcs {
            *next.get_mut(dst).unwrap() += 0.85 * ranks[src] / degrees[src];
        }
        next
    })
}

fn distances(
    arcs: &Arcs,
    source: u64,
    rounds: usize,
    length: fn(f64) -> f64,
) -> BTreeMap<u64, f64> {
    let mut first = each_vertex(arcs, f64::INFINITY);
    first.insert(source, 0.0);
    (0..rounds).fold(first, |known, _| {
        let mut next = known.clone();
        for &(src, dst, weight) in arcs {
            next.insert(dst, next[&dst].min(known[&src] + length(weight)));
        }
        next
    })
}

#[track_caller]
pub fn assert_close(table: &str, expected: &BTreeMap<u64, f64>, case: &str) {
    let found = pairs::<u64, f64>(table);
    assert!(found.keys().eq(expected.keys()), "{case}");
    for (vertex, (found, expected)) in found.keys().zip(found.values().zip(expected.values())) {
        let is_close = found == expected
            || (expected.is_finite() && (found - expected).abs() < 1e-9 * expected);
        assert!(is_close, "{case}: {vertex} has {found}, not {expected}");
    }
}

#[test]
fn values_agree_with_plain_iteration_and_are_the_same_bytes_on_any_placement() {
    for (seed, is_directed) in [(1, false), (2, true), (3, true)] {
        let (edges, text) = plain::weighted(&plain::random_graph(seed, 300, 700), seed);
        let (sandbox, arcs, source) = (Sandbox::with(text), arcs(&edges, is_directed), edges[0].0);
        let mut hops = distances(&arcs, source, 60, |_| 1.0);
        for hops in hops.values_mut() {
            *hops = hops.min(i64::MAX as f64);
        }
        for (job, expected) in [
            ("pagerank --iterations 7".into(), pagerank(&arcs, 7)),
            ("pagerank --iterations 0".into(), pagerank(&arcs, 0)),
            (format!("bfs --source {source}"), hops),
            (format!("sssp --source {source}"), distances(&arcs, source, 60, |weight| weight)),
            (
                format!("sssp --source {source} --iterations 3"),
                distances(&arcs, source, 3, |weight| weight),
            ),
        ] {
            let run =
                format!("run {job} in.txt -o - {}", if is_directed { "--directed" } else { "" });
            let first = sandbox.cluster(2, &format!("{run} -k 65536 -p hash -w 2"));
            assert_close(&first, &expected, &run);
            for placement in PLACEMENTS {
                assert_eq!(sandbox.ok(&format!("{run} {placement}")), first, "{run} {placement}");
            }
        }
    }
}

#[test]
fn a_round_of_pagerank_sends_two_messages_for_each_mirror() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 500, 3000)));
    let placement = sandbox.ok("partition in.txt -k 6 -p hdrf -o -");
    let replicas: BTreeSet<_> = plain::placement(&placement)
        .flat_map(|(src, dst, part)| [(src, part), (dst, part)])
        .collect();
    for workers in [1, 4] {
        let report = sandbox
            .report(&format!("run pagerank in.txt -k 6 -p hdrf --iterations 3 -w {workers}"));
        let messages = 2 * (replicas.len() as u64 - report["input"]["vertices"].as_u64().unwrap());
        let rounds = &report["rounds"];
        assert_eq!(
            [&rounds["count"], &rounds["messages"], &rounds["bytes"]],
            [3, 3 * messages, 36 * messages]
        );
        assert_eq!(rounds["each"][2]["messages"], messages);
        assert_eq!(report["state"]["total_entries"], replicas.len());
    }
    let run = "run pagerank in.txt -k 6 -p hdrf -o -";
    assert_eq!(sandbox.ok(&format!("{run} --loaders 2 -w 2")), sandbox.ok(run));
    assert_mentions(&sandbox.ok("compare in.txt -k 6 -p hdrf --job bfs"), &["messages a round"]);
}

#[test]
fn vertices_with_no_edge_take_part() {
    let sandbox = Sandbox::new();
    sandbox.write("in.gr", "p sp 4 2\na 1 2 5\na 2 3 0\n");
    let never = i64::MAX;
    assert_eq!(
        sandbox.ok("run bfs in.gr -k 2 --source 4 -o -"),
        table("vertex:value", &format!("1:{never} 2:{never} 3:{never} 4:0"))
    );
    let report = sandbox.report("run sssp in.gr -k 2 -o out.tsv");
    assert_eq!(sandbox.read("out.tsv"), table("vertex:value", "1:0 2:5 3:5 4:Infinity"));
    assert_eq!(report["result"], json!({"source": "1", "reached": 3, "farthest": 5.0}));
    let base = (0.15 + 0.85 * 0.5) / 4.0;
    let expected =
        BTreeMap::from([(1, base), (2, base + 0.85 / 4.0), (3, base + 0.85 / 4.0), (4, base)]);
    assert_close(
        &sandbox.ok("run pagerank in.gr -k 2 --directed --iterations 1 -o -"),
        &expected,
        "pagerank",
    );
    sandbox.write("in.txt", "");
    for job in ["pagerank", "bfs"] {
        assert_eq!(sandbox.ok(&format!("run {job} in.txt -k 2 -w 2 -o -")), "vertex\tvalue\n");
    }
}

#[test]
fn a_missing_source_and_a_negative_length_are_errors() {
    let sandbox = Sandbox::with("a b 1\nb c -2\n");
    assert_mentions(
        &sandbox.fails(1, "run bfs in.txt -k 2 -w 2 --source z"),
        &["\"z\"", "not a vertex"],
    );
    sandbox.write("in.gr", "p sp 2 1\na 1 2 -1\n");
    sandbox.write("in.net", "*Vertices 2\n*Arcs\n1 2 -1\n");
    for (file, line) in [("in.txt", "line 2"), ("in.gr", "line 2"), ("in.net", "line 3")] {
        assert_mentions(
            &sandbox.fails(1, &format!("run sssp {file} -k 2")),
            &[file, line, "0 or more"],
        );
    }
    let sided = sandbox.report("run bfs in.txt -k 2 --two-sided --source right:b");
    assert_eq!(sided["result"], json!({"source": "right:b", "reached": 2, "farthest": 1}));
}
