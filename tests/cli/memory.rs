//! What `--memory` does to a run. The peaks themselves are measured by the benchmarks.

use crate::harness::*;
use crate::plain;

/// Enough for the program, but not for the summaries of many parts.
const TIGHT: &str = "--memory 24M";

#[test]
fn folds_that_go_on_on_disk_give_the_same_answer_and_state() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(2, 20_000, 300_000)));
    for job in ["components", "bipartite", "degrees"] {
        let run = format!("run {job} in.txt -k 200 -p hash");
        let roomy = sandbox.report(&format!("{run} -o roomy.tsv"));
        assert_eq!(roomy["partition"]["spill_bytes"], 0);
        for more in ["-w 1", "-w 3"] {
            let tight = sandbox.report(&format!("{run} {TIGHT} {more} -o tight.tsv"));
            assert!(tight["partition"]["spill_bytes"].as_u64().unwrap() > 0, "{job} {more}");
            assert!(sandbox.read("tight.tsv") == sandbox.read("roomy.tsv"), "{job} {more}");
            assert_eq!(tight["state"], roomy["state"], "{job} {more}");
        }
    }
}

#[test]
fn weights_and_offers_that_go_through_the_disk_give_the_same_matching() {
    let (_, text) = plain::weighted(&plain::random_graph(1, 3000, 400_000), 2);
    let sandbox = Sandbox::with(text);
    let expected = sandbox.ok("run matching in.txt -k 1 -p hash -o -");
    for spec in ["hash", "lookahead:effort=low"] {
        let report =
            sandbox.report(&format!("run matching in.txt -k 4 -p {spec} --memory 45M -o o.tsv"));
        assert!(report["partition"]["spill_bytes"].as_u64().unwrap() > 0, "{spec}");
        assert!(sandbox.read("o.tsv") == expected, "{spec}");
    }
}

#[test]
fn a_method_that_does_not_fit_names_a_budget_that_will_do() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate grid --rows 500 -o in.txt");
    for command in [
        "partition -p hdrf",
        "partition -p ne",
        "partition -p 2ps-l",
        "partition -p fennel",
        "partition -p wsgp",
        "partition -p heistreame",
        "partition -p freighte",
        "run components -p hash",
    ] {
        let run = format!("{command} in.txt -k 8");
        let message = sandbox.fails(1, &format!("{run} --memory 20M -o out.tsv"));
        assert_mentions(&message, &["--memory 20M cannot hold the 250000 vertices"]);
        assert_eq!(sandbox.files(), ["in.txt"]);
        let enough = message.split_whitespace().last().unwrap();
        sandbox.ok(&format!("{run} --memory {enough}"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_job_that_must_keep_its_edges_goes_beyond_the_budget_with_a_warning() {
    let sandbox = Sandbox::new();
    let run = "run bfs gen:complete:vertices=3000 -k 2 -p hash";
    let report = sandbox.report(&format!("{run} {TIGHT}"));
    assert_eq!(report["result"]["reached"], 3000);
    assert_eq!(report["warnings"][0]["kind"], "memory");
    assert_mentions(&report["warnings"].to_string(), &["bfs must keep its edges", TIGHT]);
    let strict = sandbox.run(&format!("{run} {TIGHT} --strict -o out.tsv"));
    assert_eq!(strict.status.code(), Some(1));
    assert!(sandbox.files().is_empty());
    assert_eq!(sandbox.report(run)["warnings"], serde_json::json!([]));
}

#[test]
fn a_budget_below_the_program_itself_gets_a_warning() {
    let sandbox = Sandbox::with("1 2\n");
    let report = sandbox.report("partition in.txt -k 2 -p hdrf --memory 1M");
    assert_mentions(&report["warnings"].to_string(), &["--memory 1M", "the least that is kept"]);
}
