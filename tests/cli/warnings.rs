//! Warnings: on standard error, in the report and on the page, and fatal under `--strict`.

use serde_json::{Value, json};

use crate::harness::*;

/// The report of a run that must succeed, and its lines on standard error.
fn warned(sandbox: &Sandbox, arguments: &str) -> (Value, Vec<String>) {
    let output = sandbox.run(&format!("{arguments} --report -"));
    let errors = String::from_utf8_lossy(&output.stderr).lines().map(String::from).collect();
    (serde_json::from_str(&success(output)).unwrap(), errors)
}

/// A long file whose only flaw is in its last line.
fn flawed() -> String {
    (0..100_000).map(|vertex| format!("{vertex},{}\n", vertex + 1)).collect::<String>() + "7,NA\n"
}

#[test]
fn a_warning_is_given_once_however_often_the_input_is_read() {
    let sandbox = Sandbox::with(flawed());
    for run in [
        "partition in.txt -k 2 -p hdrf",
        "partition in.txt -k 2 -p 2ps-l",
        "run components in.txt -k 2 -p hdrf -w 2 --loaders 2",
        "convert in.txt -o /dev/null",
    ] {
        let (report, errors) = warned(&sandbox, run);
        let message = report["warnings"][0]["message"].as_str().unwrap();
        assert_mentions(message, &["in.txt", "\"NA\"", "--missing-ids"]);
        assert_eq!(
            report["warnings"],
            json!([{"kind": "missing-ids", "message": message}]),
            "{run}"
        );
        assert_eq!(errors, [format!("warning: {message}")], "{run}");
    }
    let (report, errors) =
        warned(&sandbox, "partition in.txt -k 2 -p hdrf --missing-ids NA --strict");
    assert_eq!(
        (&report["warnings"], &report["input"]["dropped"], errors.len()),
        (&json!([]), &json!(1), 0)
    );

    // The flaw is in the share of the other process.
    let report = sandbox.cluster(2, "partition in.txt -k 2 -p hdrf --loaders 2 --report -");
    assert_eq!(
        serde_json::from_str::<Value>(&report).unwrap()["warnings"][0]["kind"],
        "missing-ids"
    );
}

#[test]
fn under_strict_a_warning_leaves_no_output() {
    let sandbox = Sandbox::with(flawed());
    sandbox.write(
        "job.toml",
        "input = 'in.txt'\nparts = 2\npartitioner = 'hash'\nstrict = true\noutput = 'o.tsv'",
    );
    for run in [
        "partition in.txt -k 2 -p hash -o - --split parts --report r.json --strict",
        "run components in.txt -k 2 -p hash --fold-every 100 --windows w.json -o o.tsv --strict",
        "run components in.txt -k 2 -p hash --fold-every 100 --windows - --strict",
        "convert in.txt -o - --strict",
        "compare in.txt -k 2 --html p.html --strict",
        "launch job.toml",
    ] {
        let output = sandbox.run(run);
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0), "{run}");
        assert!(errors.starts_with("warning: ") && errors.contains("--strict"), "{errors}");
        assert_eq!(sandbox.files(), ["in.txt", "job.toml"], "{run}");
    }
    sandbox.write("in.txt", "1 2\n");
    let run = "run components in.txt -k 1 --fold-every 1 --windows w.json -o - --strict";
    assert_eq!(sandbox.ok(run), table("vertex:component", "1:1 2:1"));
    assert_eq!(sandbox.json("w.json")["edges"], 1);
}

#[test]
fn a_comparison_shows_each_graph_its_own_warnings() {
    let sandbox = Sandbox::with("1 2\n");
    sandbox.write("<b>.csv", "1,NA\n");
    let (report, errors) =
        warned(&sandbox, "compare <b>.csv in.txt --separately -k 2 -p hdrf --html p.html");
    assert_eq!(errors.iter().filter(|line| line.starts_with("warning:")).count(), 1);
    let count = |holder: &Value| holder["warnings"].as_array().unwrap().len();
    assert_eq!(count(&report), 1);
    assert_eq!(
        report["runs"].as_array().unwrap().iter().map(count).collect::<Vec<_>>(),
        [1, 1, 0, 0]
    );
    assert_mentions(&sandbox.read("p.html"), &["<b>Warning:</b> &#60;b&#62;.csv: "]);
}

#[test]
fn settings_that_may_be_a_slip_are_pointed_out() {
    let sandbox = Sandbox::with("1 2\n");
    sandbox.write("g.graph", "2 1 10\n5 2\n1 1\n");
    for (run, kind, named, settled) in [
        (
            "partition in.txt --imbalance 3",
            "imbalance",
            "300%",
            "partition in.txt --imbalance 300%",
        ),
        (
            "partition in.txt --imbalance 1.03",
            "imbalance",
            "103%",
            "partition in.txt --imbalance 0.5",
        ),
        ("run components in.txt --directed", "directed", "weak", "run bfs in.txt --directed"),
        ("run triangles in.txt --directed", "directed", "undirected", "run triangles in.txt"),
        (
            "run degrees in.txt --directed",
            "directed",
            "--direction",
            "run degrees in.txt --directed --direction all",
        ),
        (
            "partition g.graph -p ldg",
            "vertex-weights",
            "--ignore-vertex-weights",
            "partition g.graph --ignore-vertex-weights",
        ),
    ] {
        let (report, errors) = warned(&sandbox, &format!("{run} -k 2"));
        assert_eq!((&report["warnings"][0]["kind"], errors.len()), (&json!(kind), 1), "{run}");
        assert_mentions(&errors[0], &[named]);
        assert_eq!(sandbox.run(&format!("{run} -k 2 --strict")).status.code(), Some(1), "{run}");
        sandbox.ok(&format!("{settled} -k 2 --strict"));
    }
    assert_eq!(
        sandbox.report("partition in.txt -k 2 --imbalance 5%")["partition"]["imbalance"],
        0.05
    );
}

#[test]
fn empty_parts_are_counted_and_are_no_warning() {
    let sandbox = Sandbox::with("1 2\n3 4\n");
    for (flags, empty) in [("-k 2 -p hdrf", 0), ("-k 7 -p hdrf", 5), ("-k 7 -p ldg", 3)] {
        let run = format!("partition in.txt {flags} --strict");
        assert_eq!(sandbox.report(&run)["partition"]["empty_parts"], empty, "{flags}");
        assert_eq!(
            sandbox.ok(&run).contains(&format!("empty parts  {empty} of")),
            empty > 0,
            "{flags}"
        );
    }
}

#[test]
fn flags_that_cannot_go_together_are_refused() {
    let sandbox = Sandbox::with("1 2 3\n");
    for (flags, cause) in [
        ("--weight-column 3", "--min-weight"),
        ("--time-unit ms", "--time-column"),
        ("--min-weight 1 --deletions", "sign"),
        ("--min-weight nan", "a number"),
        ("--id-range 9 --two-sided", "--two-sided"),
        ("--repeats min", "--simple"),
        ("--delimiter \"", "quote"),
    ] {
        assert_mentions(
            &sandbox.fails(2, &format!("run components in.txt -k 2 {flags}")),
            &[cause],
        );
    }
}
