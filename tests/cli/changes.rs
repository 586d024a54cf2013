//! Streams whose edges leave, and the check of a job's windows against a fresh answer for each.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use streamcut_graph::random::Random;

use crate::harness::*;
use crate::plain;

/// The last of them tells an edge from its reverse.
pub const JOBS: [&str; 5] =
    ["components", "bipartite", "triangles", "degrees", "degrees --direction in"];

/// Whether it inserts, and the edge.
pub type Change = (bool, (u64, u64));

/// The graph grows and shrinks in waves. Some deletes are reversed, and some are of absent edges.
pub fn random_changes(seed: u64, vertices: usize, count: usize) -> Vec<Change> {
    let (mut random, mut present) = (Random::new(seed), Vec::new());
    let changes =
        plain::random_graph(seed, vertices, count).into_iter().enumerate().map(|(at, edge)| {
            match random.below(20) + if (at * 4 / count).is_multiple_of(2) { 0 } else { 10 } {
                0 => (false, edge),
                draw if draw < 17 || present.is_empty() => {
                    present.push(edge);
                    (true, edge)
                }
                draw => {
                    let (src, dst) = present.swap_remove(random.below(present.len()));
                    (false, if draw % 5 == 0 { (dst, src) } else { (src, dst) })
                }
            }
        });
    changes.collect()
}

pub fn text(changes: &[Change]) -> String {
    changes
        .iter()
        .map(|&(adds, (src, dst))| format!("{} {src} {dst}\n", if adds { '+' } else { '-' }))
        .collect()
}

/// The edges that are left, and the deletes that found none.
pub fn replay(changes: &[Change], is_directed: bool) -> (plain::Edges, usize) {
    let (mut edges, mut absent) = (Vec::new(), 0);
    for &(adds, (src, dst)) in changes {
        match edges
            .iter()
            .rposition(|&edge| edge == (src, dst) || (!is_directed && edge == (dst, src)))
        {
            _ if adds => edges.push((src, dst)),
            Some(at) => _ = edges.remove(at),
            None => absent += 1,
        }
    }
    (edges, absent)
}

/// Each vertex's value as a window's line gives it, and one of the findings.
fn from_scratch(job: &str, edges: &plain::Edges) -> (BTreeMap<u64, Value>, (&'static str, Value)) {
    let found = plain::search(edges);
    let is_odd = |first| {
        edges.iter().any(|(src, dst)| found[src].0 == first && found[src].1 % 2 == found[dst].1 % 2)
    };
    match job {
        "components" => (
            found.iter().map(|(&vertex, (first, _))| (vertex, first.to_string().into())).collect(),
            ("components", found.values().filter(|(_, distance)| *distance == 0).count().into()),
        ),
        "bipartite" => (
            found
                .iter()
                .map(|(&vertex, &(first, distance))| {
                    (vertex, if is_odd(first) { json!("odd") } else { json!(distance % 2) })
                })
                .collect(),
            ("bipartite", plain::sides(edges).is_some().into()),
        ),
        "triangles" => {
            let counts = plain::triangles(edges);
            (
                counts.iter().map(|(&vertex, &count)| (vertex, count.into())).collect(),
                ("triangles", (counts.values().sum::<u64>() / 3).into()),
            )
        }
        _ => {
            let degrees = plain::degrees(edges, [u64::from(job == "degrees"), 1]);
            (
                degrees.iter().map(|(&vertex, &degree)| (vertex, degree.into())).collect(),
                ("distribution", plain::distribution(&degrees)),
            )
        }
    }
}

/// Holds the `lines` of a `run` of `job` to the edges that are `present` after each.
pub fn assert_lines(job: &str, run: &str, lines: &[Value], present: &[plain::Edges]) {
    assert_eq!(lines.len(), present.len(), "{run}");
    let mut current = BTreeMap::new();
    for (at, (line, edges)) in lines.iter().zip(present).enumerate() {
        for (vertex, value) in line["changed"].as_object().unwrap() {
            let before = current.insert(vertex.parse().unwrap(), value.clone());
            assert_ne!(
                before.unwrap_or_default(),
                *value,
                "{run}: {vertex} did not change in {at}"
            );
        }
        current.retain(|_, value| !value.is_null());
        let (values, (name, finding)) = from_scratch(job, edges);
        assert_eq!((&current, &line["result"][name]), (&values, &finding), "{run}: window {at}");
        assert_eq!([&line["window"], &line["entries"]], [at, values.len()], "{run}");
    }
}

/// Holds the `out.tsv` and the `r.json` of a run of `job` to the `edges` that are left.
pub fn assert_outputs(job: &str, sandbox: &Sandbox, edges: &plain::Edges) {
    let (report, table) = (sandbox.json("r.json"), sandbox.read("out.tsv"));
    let values = from_scratch(job, edges).0;
    assert_eq!(
        [&report["input"]["edges"], &report["input"]["vertices"]],
        [edges.len(), values.len()]
    );
    match (job, plain::sides(edges)) {
        ("components", _) => assert_eq!(table, plain::components(edges)),
        ("bipartite", Some(sides)) => assert_eq!(table, sides),
        ("bipartite", None) => plain::assert_odd_cycle(&report["result"]["odd_cycle"], edges),
        _ => assert_eq!(pairs::<u64, Value>(&table), values),
    }
}

/// So many edges among about so many `vertices` at a time, whose ids keep rising.
pub fn drifting_graph(seed: u64, vertices: usize, edges: usize) -> plain::Edges {
    let mut random = Random::new(seed);
    let mut end = |at: usize| (at / 3 + random.below(vertices)) as u64;
    (0..edges).map(|at| (end(at), end(at))).collect()
}
