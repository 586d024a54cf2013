//! `degrees`, `triangles`, `spanner` and `matching`.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::harness::*;
use crate::plain;

#[test]
fn degrees_agree_with_a_count_and_with_gelly_streaming() {
    let gelly = Sandbox::with(lines("1-2 1-3 2-3 3-4 3-5 4-5 5-1"));
    let edges = plain::random_graph(1, 200, 900);
    let sandbox = Sandbox::with(plain::text(&edges));
    for (direction, counts, known) in [
        ("all", [1, 1], "1:3 2:2 3:4 4:2 5:3"),
        ("in", [0, 1], "1:1 2:1 3:2 4:1 5:2"),
        ("out", [1, 0], "1:2 2:1 3:2 4:1 5:1"),
    ] {
        let expected = plain::degrees(&edges, counts);
        for placement in PLACEMENTS {
            let run = format!("run degrees in.txt {placement} --direction {direction}");
            assert_eq!(gelly.ok(&format!("{run} -o -")), table("vertex:value", known));
            let report =
                sandbox.report(&format!("{run} --fold-every 100 --windows w.jsonl -o out.tsv"));
            assert_eq!(pairs::<u64, u64>(&sandbox.read("out.tsv")), expected, "{run}");
            assert_eq!(report["result"]["distribution"], plain::distribution(&expected), "{run}");
            // A copy is not an edge, so it fills no window.
            assert_eq!(report["state"]["windows"], 9, "{run}");
        }
    }
}

#[test]
fn declared_vertices_have_degree_zero() {
    let sandbox = Sandbox::new();
    sandbox.write("in.gr", "p edge 3 1\ne 1 3\n");
    let report = sandbox.report("run degrees in.gr -k 2 -o out.tsv");
    assert_eq!(sandbox.read("out.tsv"), table("vertex:value", "1:1 2:0 3:1"));
    assert_eq!(report["result"]["distribution"], json!([[0, 1], [1, 2]]));
}

fn total(counts: &BTreeMap<u64, u64>) -> u64 {
    counts.values().sum::<u64>() / 3
}

#[test]
fn triangles_agree_with_intersections() {
    let gelly = plain::parse(&lines("1-2 2-3 2-6 5-6 1-4 5-3 3-4 3-6 1-3"));
    assert_eq!(plain::triangles(&gelly), pairs(&table("vertex:value", "1:2 2:2 3:4 4:1 5:1 6:2")));
    let large = plain::random_graph(3, 4000, 70_000);
    for (edges, placements) in
        [(gelly, 5), (plain::random_graph(1, 80, 1200), 5), (Vec::new(), 2), (large, 2)]
    {
        let (sandbox, expected) = (Sandbox::with(plain::text(&edges)), plain::triangles(&edges));
        for placement in &PLACEMENTS[..placements] {
            let run = format!("run triangles in.txt {placement}");
            assert_eq!(sandbox.report(&run)["result"], json!({"triangles": total(&expected)}));
            assert_eq!(pairs::<u64, u64>(&sandbox.ok(&format!("{run} -o -"))), expected, "{run}");
        }
    }
}

#[test]
fn triangles_are_counted_up_to_each_window_and_within_it() {
    let edges = plain::random_graph(5, 40, 600);
    let sandbox = Sandbox::with(plain::text(&edges));
    let counts = |flag: &str| {
        let lines = json_lines(&sandbox.ok(&format!(
            "run triangles in.txt -k 4 -p hdrf -w 2 --fold-every 100 --windows - {flag}"
        )));
        lines.iter().map(|line| line["result"]["triangles"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    let count = |edges: &[_]| total(&plain::triangles(edges));
    assert_eq!(
        counts(""),
        (1..=6).map(|windows| count(&edges[..100 * windows])).collect::<Vec<_>>()
    );
    assert_eq!(counts("--per-window"), edges.chunks(100).map(count).collect::<Vec<_>>());

    let gelly = "1-2 1-3 3-2 2-4 3-4 3-5 4-5 4-6 6-5 5-7 6-7 8-6 7-8 7-9 8-9 10-8 9-10 9-11 10-11";
    let timed = lines(gelly)
        .lines()
        .zip(2..)
        .map(|(edge, at)| format!("{edge} {}\n", f64::from(at * 50) / 1e3))
        .collect::<String>();
    sandbox.write("in.txt", timed);
    for placement in PLACEMENTS {
        let run = format!(
            "run triangles in.txt {placement} --per-window --fold-every 400ms --time-column 3"
        );
        assert_eq!(
            sandbox.report(&run)["result"],
            json!({"triangles": 7, "per_window": [2, 3, 2]}),
            "{run}"
        );
    }
}

#[test]
fn a_sample_is_unbiased_and_knows_its_error() {
    let edges = plain::random_graph(1, 300, 6000);
    let (sandbox, truth) =
        (Sandbox::with(plain::text(&edges)), total(&plain::triangles(&edges)) as f64);
    let estimate =
        |flags: &str| sandbox.report(&format!("run triangles in.txt {flags}"))["result"].clone();
    let whole = estimate("-k 4 --sample 6000");
    assert_eq!(
        (whole["triangles"].as_f64(), whole["standard_error"].as_f64()),
        (Some(truth), Some(0.0))
    );

    let first = estimate("-k 1 -p hash --sample 1500");
    assert_eq!(first["sampled_edges"], 1500);
    for placement in PLACEMENTS {
        assert_eq!(
            estimate(&format!("{placement} --sample 1500 --fold-every 2500")),
            first,
            "{placement}"
        );
    }
    let scores: Vec<_> = (0..60)
        .map(|seed| estimate(&format!("-k 3 -p hash --sample 1500 --seed {seed}")))
        .map(|found| {
            (found["triangles"].as_f64().unwrap() - truth)
                / found["standard_error"].as_f64().unwrap()
        })
        .collect();
    let mean = |power| scores.iter().map(|score| score.powi(power)).sum::<f64>() / 60.0;
    assert!(mean(1).abs() < 0.5 && (0.5..1.7).contains(&mean(2)), "{} {}", mean(1), mean(2));
}

fn rows(table: &str) -> plain::Edges {
    plain::parse(table.strip_prefix("src\tdst\n").unwrap())
}

#[test]
fn a_spanner_keeps_its_stretch_through_the_merges() {
    for (seed, stretch) in [(1, 3), (2, 3), (3, 2), (5, 5), (7, 1)] {
        let edges = plain::random_graph(seed, 150, 1200);
        let sandbox = Sandbox::with(plain::text(&edges));
        for placement in PLACEMENTS {
            let run =
                format!("run spanner in.txt {placement} --stretch {stretch} --fold-every 500 -o -");
            let kept = rows(&sandbox.ok(&run));
            let (neighbours, distinct) =
                (plain::neighbours(&kept), kept.iter().map(|&(u, v)| (u.min(v), u.max(v))));
            assert!(kept.iter().all(|edge| edges.contains(edge)), "{run}");
            assert_eq!(distinct.collect::<BTreeSet<_>>().len(), kept.len(), "{run}");
            assert!(stretch < 3 || kept.len() < 750, "{run}: {}", kept.len());
            for &(src, dst) in edges.iter().filter(|edge| edge.0 != edge.1) {
                let mut near = BTreeSet::from([src]);
                for _ in 0..stretch {
                    if !near.contains(&dst) {
                        near =
                            near.iter().flat_map(|vertex| &neighbours[vertex]).copied().collect();
                    }
                }
                assert!(near.contains(&dst), "{run}: {src}-{dst}");
            }
        }
    }
}

#[test]
fn one_part_drops_the_edges_that_gelly_streaming_does() {
    for (edges, kept) in [
        ("1-4 4-7 7-8 4-8 4-5 5-6 2-3 3-4 3-6 8-9 6-8 5-9", "1-4 4-7 7-8 4-5 5-6 2-3 3-4 8-9 6-8"),
        ("1-4 4-5 5-6 4-7 7-8 2-3 3-4 3-6 8-9 8-6 5-9", "1-4 4-5 5-6 4-7 7-8 2-3 3-4 8-9 8-6"),
        ("1-2 1-3 3-1 1-2", "1-2 1-3"),
    ] {
        let sandbox = Sandbox::with(lines(edges));
        for spec in ["hash", "rbsep:window=0", "fennel", "lookahead"] {
            let table = sandbox.ok(&format!("run spanner in.txt -k 1 -w 2 -p {spec} -o -"));
            assert_eq!(rows(&table), plain::parse(&lines(kept)), "{spec}");
        }
    }
}

/// Offers each window's edges from the heaviest down.
fn matching(edges: &[(u64, u64, f64)], window: usize) -> String {
    let mut matched: Vec<(u64, u64, f64)> = Vec::new();
    for mut offers in edges.chunks(window).map(<[_]>::to_vec) {
        offers.sort_by(|left, right| right.2.total_cmp(&left.2));
        for offer in offers.into_iter().filter(|offer| offer.0 != offer.1) {
            let touches = |edge: &(u64, u64, f64)| {
                [edge.0, edge.1].iter().any(|end| [offer.0, offer.1].contains(end))
            };
            if offer.2
                > 2.0 * matched.iter().filter(|edge| touches(edge)).map(|edge| edge.2).sum::<f64>()
            {
                matched.retain(|edge| !touches(edge));
                matched.push(offer);
            }
        }
    }
    matched.sort_by_key(|edge| edge.0);
    matched.iter().fold("src\tdst\tweight\n".into(), |table, (src, dst, weight)| {
        format!("{table}{src}\t{dst}\t{weight}\n")
    })
}

#[test]
fn a_matching_follows_the_rule_whatever_order_the_weights_are_placed_in() {
    let (edges, text) = plain::weighted(&plain::random_graph(3, 200, 1500), 1);
    let sandbox = Sandbox::with(text);
    let every_method =
        streamcut_partitioners::METHODS.iter().map(|method| format!("-k 3 -p {}", method.name));
    let others = PLACEMENTS.into_iter().chain(["-k 9 -p lookahead:window=400"]).map(String::from);
    for placement in every_method.chain(others) {
        // No prime q has q² + q + 1 = 3.
        let placement = placement.replace("-k 3 -p pds", "-k 7 -p pds");
        assert_eq!(
            sandbox.ok(&format!("run matching in.txt {placement} -o -")),
            matching(&edges, 1500),
            "{placement}"
        );
    }
    for window in [1, 100] {
        let run = format!("run matching in.txt -k 4 -p hdrf --fold-every {window} -o -");
        assert_eq!(sandbox.cluster(2, &run), matching(&edges, window));
    }
    sandbox.write("in.txt", "src,dst,price\na,b,1\nb,c,2\nc,d,-1\nd,e,0\n");
    let result = &sandbox.report("run matching in.txt -k 2 --weight-column price")["result"];
    assert_eq!(*result, json!({"edges": 1, "weight": 2.0}));
}

#[test]
fn every_fold_resumes_from_a_checkpoint() {
    let sandbox = Sandbox::with(plain::weighted(&plain::random_graph(3, 100, 1000), 2).1);
    for job in [
        "degrees",
        "triangles",
        "triangles --per-window",
        "triangles --sample 300",
        "spanner",
        "matching",
    ] {
        let run = format!(
            "run {job} in.txt -k 4 -p wsgp --fold-every 250 -o out.tsv --checkpoint saved --checkpoint-every 700"
        );
        let outcome = |report: Value| {
            (report["result"].clone(), report["state"].clone(), sandbox.read("out.tsv"))
        };
        let (whole, resumed) =
            (outcome(sandbox.report(&run)), sandbox.report(&format!("{run} --resume -w 2")));
        assert_mentions(&resumed["recovery"].to_string(), &["resumed after 700"]);
        assert_eq!(outcome(resumed), whole, "{job}");
    }
}

#[test]
fn a_flag_that_a_job_would_ignore_is_refused() {
    let sandbox = Sandbox::with("1 2\n");
    for (run, expected) in [
        ("components --source 1", ["--source", "sssp, bfs"]),
        ("bfs --weight-column 3", ["--weight-column", "matching, sssp"]),
        ("spanner --deletions", ["--deletions", "components, bipartite, degrees, triangles"]),
        (
            "pagerank --expire-after 5",
            ["--expire-after", "components, bipartite, degrees, triangles"],
        ),
        ("triangles --sample 9 --expire-after 5", ["--expire-after", "cannot take an edge back"]),
        ("pagerank --fold-every 5", ["pagerank", "--fold-every"]),
    ] {
        assert_mentions(&sandbox.fails(2, &format!("run {run} in.txt -k 2")), &expected);
    }
}

#[test]
fn parallel_edges_keep_their_own_weights_after_a_start_that_has_only_ones() {
    let edges = plain::random_graph(3, 12, 900);
    let (mut edges, _) = plain::weighted(&edges, 1);
    for edge in &mut edges[..100] {
        edge.2 = 1.0;
    }
    let lines = edges.iter().map(|(src, dst, weight)| format!("{src} {dst} {weight}\n"));
    let sandbox = Sandbox::with(lines.collect::<String>());
    let run = "run matching in.txt -k 3 --fold-every 50 --windows -";
    let windows = json_lines(&sandbox.ok(&format!("{run} -p hdrf")));
    assert_eq!(windows[1]["result"]["weight"], windows[1]["result"]["edges"].as_f64().unwrap());

    // Checkpoints cut the batches at other places.
    let uncut = sandbox.ok(&format!("{run} -p wsgp"));
    let cut = sandbox.ok(&format!("{run} -p wsgp --checkpoint saved --checkpoint-every 30"));
    let results = |text: &str| -> Vec<_> {
        json_lines(text).iter().map(|line| line["result"].clone()).collect()
    };
    assert_eq!(results(&cut), results(&uncut));
}
