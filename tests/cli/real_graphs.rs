//! Real graphs with known answers, from the folder that `STREAMCUT_DATA` names.

use std::path::{Path, PathBuf};

use streamcut_graph::random::Random;

use crate::harness::*;
use crate::plain;
use crate::rounds::assert_close;

pub fn data(path: &str) -> PathBuf {
    let folder = std::env::var_os("STREAMCUT_DATA").expect("STREAMCUT_DATA names the data folder");
    Path::new(&folder).join(path).canonicalize().unwrap()
}

/// The rows of a table of expected answers: name, vertices, edges, components, bipartite, triangles.
pub fn expected(folder: &str) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(data(folder).join("expected.tsv")).unwrap();
    table.lines().skip(1).map(|row| row.split('\t').map(String::from).collect()).collect()
}

/// A sandbox with the graph in `in.txt`, and its edges.
pub fn unpack(name: &str, shuffled: bool) -> (Sandbox, plain::Edges) {
    let sandbox = Sandbox::new();
    let packed = data(&format!("graphs/{name}.txt.xz"));
    let mut text = success(sandbox.program("xz").arg("-dc").arg(packed).output().unwrap());
    let mut edges = plain::parse(&text);
    if shuffled {
        Random::new(1).shuffle(&mut edges);
        text = plain::text(&edges);
    }
    sandbox.write("in.txt", text);
    (sandbox, edges)
}

pub fn replication(sandbox: &Sandbox, flags: &str) -> f64 {
    let report = sandbox.report(&format!("partition in.txt {flags}"));
    report["partition"]["replication_factor"].as_f64().unwrap()
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn components_and_sides_match_on_any_workers() {
    for row in expected("graphs") {
        let (sandbox, edges) = unpack(&row[0], false);
        for job in ["components", "bipartite"] {
            let run = format!("run {job} in.txt -k 8 -p hdrf");
            let report = sandbox.report(&format!("{run} -o out.tsv"));
            assert_eq!(report["input"]["vertices"].to_string(), row[1]);
            assert_eq!(report["input"]["edges"].to_string(), row[2]);
            match &report["result"] {
                result if job == "components" => assert_eq!(result[job].to_string(), row[3]),
                result if row[4] == "yes" => assert_eq!(result[job], true),
                result => plain::assert_odd_cycle(&result["odd_cycle"], &edges),
            }
            let alone = sandbox.read("out.tsv");
            assert!(sandbox.ok(&format!("{run} -w 3 -o -")) == alone, "{}", row[0]);
            assert!(sandbox.cluster(2, &format!("{run} -w 2 -o -")) == alone, "{}", row[0]);
        }
    }
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn com_dblp_gives_the_published_values_and_keeps_the_cap() {
    let (shuffled, (ordered, edges)) = (unpack("com-dblp", true).0, unpack("com-dblp", false));
    for (spec, published) in [
        ("greedy", 2.12),
        ("hdrf", 2.01),
        ("wsgp:window=3%", 1.9),
        ("wsgp:window=15%", 1.75),
        ("wsgp:window=25%", 1.71),
    ] {
        let found = replication(&shuffled, &format!("-k 32 -p {spec}"));
        assert!((found / published - 1.0).abs() < 0.03, "{spec}: {found}");
        let report = ordered.report(&format!("partition in.txt -k 32 -p {spec} -o out.tsv"));
        plain::assert_placement(&ordered.read("out.tsv"), &edges, &report);
    }
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn methods_match_their_authors_and_lookahead_keeps_its_rank() {
    let table = std::fs::read_to_string(data("peers.tsv")).unwrap();
    for graph in ["com-dblp", "soc-Slashdot0902"] {
        let (sandbox, _) = unpack(graph, false);
        let [default, high] = ["default", "high"]
            .map(|effort| replication(&sandbox, &format!("-k 32 -p lookahead:effort={effort}")));
        let rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>());
        for row in rows.filter(|row| row[1..3] == [graph, "32"]) {
            let theirs: f64 = row[3].parse().unwrap();
            // Mt-KaHyPar takes far longer than the others, so it is set beside the high effort. With its
            // slowest preset it is ahead on com-dblp, where the test only keeps the gap from growing.
            let ours = if row[0].starts_with("mt-kahypar") { high } else { default };
            let is_ahead = graph == "com-dblp" && row[0] == "mt-kahypar-quality";
            let bound = if is_ahead { 1.015 * theirs } else { theirs };
            assert!(ours < bound, "{graph}: {ours} against {theirs} of {}", row[0]);
            if ["heistreame", "freighte", "2ps-l", "2ps-hdrf", "ne"].contains(&row[0]) {
                let found = replication(&sandbox, &format!("-k 32 -p {}", row[0]));
                assert!(found < 1.05 * theirs, "{graph}: {}", row[0]);
            }
        }
    }
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn lookahead_vertex_keeps_up_with_metis_and_with_itself_on_four_loaders() {
    let table = std::fs::read_to_string(data("peers-vertex.tsv")).unwrap();
    for graph in ["ego-twitter", "cnr-2000"] {
        let (sandbox, _) = unpack(graph, false);
        let ours = |flags: &str| {
            let command = format!("partition in.txt -k 32 -p lookahead-vertex{flags}");
            sandbox.report(&command)["partition"]["edge_cut"].as_f64().unwrap()
        };
        let theirs = |peer: &str| -> f64 {
            let mut rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>());
            rows.find(|row| row[..3] == [peer, graph, "32"]).unwrap()[3].parse().unwrap()
        };
        let alone = ours("");
        assert!(alone < theirs("metis"), "{graph}");
        assert!(ours(":balance=both") < theirs("metis-both"), "{graph}");
        assert!(ours(" --loaders 4") < 1.1 * alone, "{graph}");
    }
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn rbsep_and_adwise_beat_hdrf_on_shuffled_graphs() {
    for graph in ["ca-AstroPh", "facebook", "hamsterster", "douban"] {
        let (sandbox, _) = unpack(graph, true);
        let of = |spec| replication(&sandbox, &format!("-k 32 -p {spec}"));
        assert!(of("rbsep").max(of("adwise")) < of("hdrf"), "{graph}");
    }
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn published_files_of_every_format_give_their_counts() {
    let sandbox = Sandbox::new();
    let run = |job: &str, name: &str| {
        let flags = ["run", job, "-k", "4", "--simple", "--report", "-"];
        sandbox.program(PROGRAM).args(flags).arg(data("formats").join(name)).output().unwrap()
    };
    for row in expected("formats") {
        let report =
            |job| serde_json::from_str::<serde_json::Value>(&success(run(job, &row[0]))).unwrap();
        let (components, bipartite) =
            (report("components"), report("bipartite")["result"]["bipartite"] == true);
        // They are all clean, but for the vertex weights of two of METIS's examples.
        let warnings = components["warnings"].as_array().unwrap();
        assert!(warnings.iter().all(|warning| warning["kind"] == "vertex-weights"), "{warnings:?}");
        let count = |field: &str| components["input"][field].as_u64().unwrap();
        let connected =
            components["result"]["components"].as_u64().unwrap() - count("isolated_vertices");
        let found = [count("vertices"), count("edges"), connected].map(|count| count.to_string());
        assert_eq!((&found[..], bipartite), (&row[1..4], row[4] == "yes"), "{}", row[0]);
    }
    let refusal = failure(1, run("components", "mtx/Lederberg_pubyear.mtx"));
    assert_mentions(&refusal, &["Lederberg_pubyear.mtx", "not a graph"]);
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn triangles_match_when_edges_move_and_when_they_are_copied() {
    for row in expected("graphs") {
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink(
            data(&format!("graphs/{}.txt.xz", row[0])),
            sandbox.path("in.txt.xz"),
        )
        .unwrap();
        // The largest graph is too slow under `rbsep` without full optimisation.
        for spec in ["fennel", "rbsep"].into_iter().take(if row[2].len() > 7 { 1 } else { 2 }) {
            let report = sandbox.report(&format!("run triangles in.txt.xz -k 8 -p {spec} -w 2"));
            assert_eq!(report["result"]["triangles"].to_string(), row[5], "{} {spec}", row[0]);
        }
    }
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn the_answers_of_graphalytics() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(data("formats/graphalytics"), sandbox.path("g")).unwrap();
    let mut cases = vec![
        ("sssp/dir-input.e --directed".to_owned(), "sssp", "sssp/dir-output".to_owned()),
        ("sssp/undir-input.e".into(), "sssp", "sssp/undir-output".into()),
    ];
    for (graph, flag) in
        [("example/example-directed", "--directed"), ("example/example-undirected", "")]
    {
        for (job, answer) in [
            ("components", "WCC"),
            ("bfs", "BFS"),
            ("sssp", "SSSP"),
            ("pagerank --iterations 2", "PR"),
        ] {
            cases.push((format!("{graph}.e {flag}"), job, format!("{graph}-{answer}")));
        }
    }
    for (input, job, answer) in cases {
        let expected = pairs(&sandbox.read(&format!("g/{answer}")));
        for placement in PLACEMENTS {
            let run = format!("run {job} g/{input} {placement} -o -");
            assert_close(&sandbox.ok(&run), &expected, &run);
            assert_close(&sandbox.cluster(2, &run), &expected, &run);
        }
    }
}

#[test]
#[ignore = "needs STREAMCUT_DATA"]
fn lookahead_saves_pagerank_nine_messages_in_ten_on_com_dblp() {
    let run = "compare in.txt -k 32 -p lookahead --job pagerank --iterations 2 --report -";
    let report: serde_json::Value =
        serde_json::from_str(&unpack("com-dblp", false).0.cluster(2, run)).unwrap();
    let [hashed, ours] =
        [0, 1].map(|run| report["runs"][run]["rounds"]["messages"].as_u64().unwrap());
    assert!(ours > 0 && hashed >= 10 * ours, "{hashed} against {ours}");
}

#[test]
#[ignore = "needs STREAMCUT_DATA, and the tools beside it"]
fn every_awkward_input_is_read_right_or_told_of() {
    let checked = Sandbox::new()
        .program("python3")
        .arg(data("../tools/cases"))
        .arg(PROGRAM)
        .output()
        .unwrap();
    assert!(
        checked.status.success(),
        "{}",
        String::from_utf8_lossy(&[checked.stdout, checked.stderr].concat())
    );
}
