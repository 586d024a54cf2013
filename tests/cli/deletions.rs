//! `--deletions`.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use streamcut_graph::random::Random;

use crate::harness::*;
use crate::plain;

/// Whether it inserts, and the edge.
type Change = (bool, (u64, u64));

/// The graph grows and shrinks in waves. Some deletes are reversed, and some are of absent edges.
fn random_changes(seed: u64, vertices: usize, count: usize) -> Vec<Change> {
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

fn text(changes: &[Change]) -> String {
    changes
        .iter()
        .map(|&(adds, (src, dst))| format!("{} {src} {dst}\n", if adds { '+' } else { '-' }))
        .collect()
}

/// The edges that are left, and the deletes that found none.
fn replay(changes: &[Change], is_directed: bool) -> (plain::Edges, usize) {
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
        _ => {
            let degrees = plain::degrees(edges, [u64::from(job == "degrees"), 1]);
            (
                degrees.iter().map(|(&vertex, &degree)| (vertex, degree.into())).collect(),
                ("distribution", plain::distribution(&degrees)),
            )
        }
    }
}

fn assert_windows(changes: &[Change], window: usize, processes: usize, flags: &str) {
    let sandbox = Sandbox::with(text(changes));
    for job in ["components", "bipartite", "degrees", "degrees --direction in"] {
        let run = format!(
            "run {job} in.txt --deletions --fold-every {window} {flags} -o out.tsv --report r.json"
        );
        let (lines, is_directed) =
            (json_lines(&sandbox.cluster(processes, &run)), job.ends_with("in"));
        assert_eq!(lines.len(), changes.len().div_ceil(window), "{run}");
        let mut current = BTreeMap::new();
        for (at, line) in lines.iter().enumerate() {
            for (vertex, value) in line["changed"].as_object().unwrap() {
                let before = current.insert(vertex.parse().unwrap(), value.clone());
                assert_ne!(
                    before.unwrap_or_default(),
                    *value,
                    "{run}: {vertex} did not change in {at}"
                );
            }
            current.retain(|_, value| !value.is_null());
            let (edges, absent) =
                replay(&changes[..changes.len().min((at + 1) * window)], is_directed);
            let (values, (name, finding)) = from_scratch(job, &edges);
            assert_eq!(
                (&current, &line["result"][name]),
                (&values, &finding),
                "{run}: window {at}"
            );
            assert_eq!(
                [&line["entries"], &line["absent_deletes"]],
                [values.len(), absent],
                "{run}: window {at}"
            );
        }
        let (edges, report, table) =
            (replay(changes, is_directed).0, sandbox.json("r.json"), sandbox.read("out.tsv"));
        assert_eq!(
            [&report["input"]["edges"], &report["input"]["vertices"]],
            [edges.len(), current.len()]
        );
        match (job, plain::sides(&edges)) {
            ("components", _) => assert_eq!(table, plain::components(&edges)),
            ("bipartite", Some(sides)) => assert_eq!(table, sides),
            ("bipartite", None) => plain::assert_odd_cycle(&report["result"]["odd_cycle"], &edges),
            _ => assert_eq!(pairs::<u64, Value>(&table), current),
        }
    }
}

#[test]
fn random_changes_agree_with_a_fresh_answer_after_every_window() {
    let cases = [
        (12, 1, 1, "-k 1 -p hdrf"),
        (60, 7, 1, "-k 3 -p greedy -w 2"),
        (150, 40, 2, "-k 5 -p lookahead -w 2"),
        (600, 150, 1, "-k 300 -p hash -w 3"),
        (300, 90, 1, "-k 4 -p lookahead:window=30"),
        (40, 25, 1, "-k 70 -p clda"),
    ];
    for (seed, (vertices, window, processes, flags)) in (0..).zip(cases.iter().chain(&cases[1..])) {
        let changes = random_changes(seed, *vertices, (200 + 20 * window).min(1500));
        assert_windows(&changes, *window, *processes, flags);
    }
}

#[test]
fn many_cuts_of_a_ladder_in_one_window_grow_the_forest_anew() {
    let ladder = (0..400).flat_map(|at| [(at, at + 2), (at & !1, at | 1)]).map(|edge| (true, edge));
    let cuts =
        (0..400).map(|at| (false, (at * 7 % 400, at * 7 % 400 + 2))).filter(|cut| cut.1.0 % 4 != 3);
    assert_windows(&ladder.chain(cuts).collect::<Vec<_>>(), 800, 1, "-k 2 -p hdrf");
}

#[test]
fn a_long_path_is_cut_in_three_places() {
    let path = (0..100_000).map(|at| (true, (at, at + 1)));
    let cuts = [25_000, 50_000, 75_000].map(|at| (false, (at, at + 1)));
    let sandbox = Sandbox::with(text(&path.chain(cuts).collect::<Vec<_>>()));
    for (job, results) in [("components", json!([1, 4])), ("bipartite", json!([true, true]))] {
        let lines = json_lines(
            &sandbox.ok(&format!("run {job} in.txt -k 4 -w 2 --deletions --fold-every 100000")),
        );
        assert_eq!(json!([lines[0]["result"][job], lines[1]["result"][job]]), results);
        assert_eq!(lines[1]["changed"].as_object().unwrap().len(), 75_000);
    }
}

#[test]
fn a_delete_frees_its_load_and_replicas_under_every_method_that_serves() {
    let changes = random_changes(1, 200, 3000);
    let (sandbox, edges) = (Sandbox::with(text(&changes)), replay(&changes, true).0);
    let refusal = sandbox.fails(2, "partition in.txt -k 7 --deletions -p rbsep");
    let serving = refusal
        .split_once("cannot serve --deletions; ")
        .unwrap()
        .1
        .trim_end()
        .trim_end_matches(" can");
    assert_mentions(serving, &["lookahead", "hash", "hdrf"]);
    for spec in serving.split(", ").chain(["dbh:degrees=partial", "lookahead:window=50"]) {
        let run = format!(
            "partition in.txt -k {} -p {spec} --deletions --directed",
            if spec == "grid" { 6 } else { 7 }
        );
        let mut report = sandbox.report(&format!("{run} -o out.tsv"));
        // No edge moves, so deletes can leave a part above the cap of what remains.
        report["partition"]["imbalance"].take();
        plain::assert_placement(&sandbox.read("out.tsv"), &edges, &report);
        assert_eq!(
            success(sandbox.pipe(&format!("{} -o -", run.replace("in.txt", "-")), &text(&changes))),
            sandbox.read("out.tsv")
        );
    }
    for spec in ["fennel", "ne", "wsgp", "dbh"] {
        assert_mentions(
            &sandbox.fails(2, &format!("run degrees in.txt -k 2 --deletions -p {spec}")),
            &[spec, "cannot serve"],
        );
    }
}

#[test]
fn the_degree_distribution_of_gelly_streaming_and_a_second_delete() {
    let sandbox = Sandbox::with("+ 1 2\n+ 2 3\n+ 1 4\n- 2 3\n+ 3 4\n- 1 2\n- 2 3\n");
    let lines = json_lines(
        &sandbox.ok("run degrees in.txt -k 3 -w 2 --deletions --fold-every 1 --report r.json"),
    );
    let found: Value = lines.iter().map(|line| line["result"]["distribution"].clone()).collect();
    let (one, two) = (json!([[1, 2], [2, 1]]), json!([[1, 2], [2, 2]]));
    assert_eq!(found, json!([[[1, 2]], one, two, one, two, one, one]));
    assert_eq!(
        sandbox.json("r.json")["input"]["deletions"],
        json!({"inserted": 4, "deleted": 2, "absent": 1})
    );
}

#[test]
fn a_live_stream_answers_each_window_and_text_ids_change_the_order() {
    let sandbox = Sandbox::new();
    let mut job = sandbox.spawn("run components - -k 2 --deletions --simple --fold-every 2");
    for (records, changed) in [
        ("+ 9 10\n+ 10 9\n", json!({"9": "9", "10": "9"})),
        ("+ a b\n+ c c\n", json!({"9": "10", "10": "10", "a": "a", "b": "a"})),
        ("- 10 9\n- 9 10\n", json!({"9": null, "10": null})),
        ("+ 9 10\n- 9 10\n", json!({})),
    ] {
        send(&mut job, records);
        assert_eq!(next_line(&mut job)["changed"], changed);
    }
    success(finish(job));

    let mut job = sandbox.spawn("run degrees - -k 2 --deletions --fold-every 50ms");
    send(&mut job, "+ 1 2\n+ 2 3\n- 1 2\n");
    assert!(
        std::iter::repeat_with(|| next_line(&mut job))
            .take(3)
            .any(|line| line["edges"] == 3 && line["entries"] == 2)
    );
    success(finish(job));
}

#[test]
fn signs_are_read_as_people_write_them_and_never_taken_for_ids() {
    for text in [
        "+ a b\n+ b c\n- b a\n",
        "+a b\n+b c\n-a b\n",
        "Today,,\nop,from,to\n+,a,b\n+,b,c\n-,a,b\n",
        "op,src,dst\n+,a,b\n\"+\",b,c\n-,a,b\n",
        "source,target\r\n+a,b\r\n+b,c\r\n-a,b\r\n",
        "# changes\n+\ta\tb\t5\n+\tb\tc\t6\n-\ta\tb\t5\n",
    ] {
        let found = Sandbox::with(text).ok("run degrees in.txt -k 2 --deletions -o -");
        assert_eq!(found, table("vertex:value", "b:1 c:1"), "{text}");
    }
    for (text, flags, expected) in [
        ("+ 1 2\n3 4\n", "--deletions", ["line 2", "+ or -"]),
        ("a b\n+ 1 2\n", "--deletions", ["line 1", "+ or -"]),
        ("+ 1 2\n- 1\n", "--deletions", ["line 2", "no id"]),
        ("+ 1 2\n- 1 2\n", "", ["line 1", "--deletions"]),
        ("p edge 2 1\ne 1 2\n", "--deletions", ["in.txt", "edge list"]),
    ] {
        assert_mentions(
            &Sandbox::with(text).fails(1, &format!("run degrees in.txt -k 2 {flags}")),
            &expected,
        );
    }
}
