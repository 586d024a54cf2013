//! Failures: one clear line, the right status, and no partial output.

use crate::harness::{PROGRAM, Sandbox, assert_mentions, failure};

fn long_path() -> String {
    (0..100_000).map(|vertex| format!("{vertex} {}\n", vertex + 1)).collect()
}

#[test]
fn a_malformed_line_leaves_the_earlier_output() {
    let sandbox = Sandbox::with(long_path() + "oops\n1 2\n");
    sandbox.write("out.tsv", "earlier");
    for run in ["partition", "run components -w 3", "partition -p hdrf", "partition -p hash"] {
        let message = sandbox.fails(1, &format!("{run} in.txt -k 4 -o out.tsv --report r.json"));
        assert_mentions(&message, &["in.txt: line 100001", "no id in column 2", "oops"]);
        assert_eq!(sandbox.files(), ["in.txt", "out.tsv"]);
        assert_eq!(sandbox.read("out.tsv"), "earlier");
    }
}

#[test]
fn missing_files_and_folders_are_named() {
    let sandbox = Sandbox::with("1 2\n");
    assert_mentions(&sandbox.fails(1, "partition in.txt no.txt -k 2 -o out.tsv"), &["no.txt"]);
    assert_mentions(&sandbox.fails(1, "partition in.txt -k 2 -o no/out.tsv"), &["no/out.tsv"]);
    assert_mentions(&sandbox.fails(1, "partition in.txt -k 2 -o o.tsv --report no/r"), &["no/r"]);
    assert_eq!(sandbox.files(), ["in.txt"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_leaves_nothing() {
    let sandbox = Sandbox::with(long_path());
    let limited = |run: &str| {
        let script = format!("ulimit -f 100; exec \"$0\" {run}");
        failure(1, sandbox.program("sh").args(["-c", &script, PROGRAM]).output().unwrap())
    };
    for run in ["partition in.txt -k 4", "run components in.txt -k 4 -w 2"] {
        assert_mentions(&limited(&format!("{run} -p hdrf -o out.tsv")), &["out.tsv", "too large"]);
        assert_mentions(&sandbox.fails(1, &format!("{run} -o /dev/full")), &["No space left"]);
        sandbox.fails(1, &format!("{run} -o out.tsv --report /dev/full"));
    }
    assert_mentions(&limited("generate grid -o g.txt"), &["g.txt"]);
    assert_mentions(&limited("partition in.txt -k 4 --simple -p hdrf"), &["--spill-dir"]);
    assert_eq!(sandbox.files(), ["in.txt"]);
}

#[test]
fn a_wrong_edge_count_is_an_error() {
    let sandbox = Sandbox::new();
    for stated in [1, 3] {
        let output = sandbox.pipe(&format!("partition - -k 2 --edges {stated}"), "1 2\n2 3\n");
        assert_mentions(&failure(1, output), &[&format!("--edges says {stated}")]);
    }
}

#[test]
fn wrong_usage_has_status_2() {
    let sandbox = Sandbox::with("1 2\n");
    for (flags, cause) in [
        ("-k 0", "--parts"),
        ("-k 65537", "65536"),
        ("-k 2 -p nothing", "hdrf"),
        ("-k 2 -p hdrf:lamda=1", "lambda"),
        ("-k 2 -p hdrf:lambda=nan", "a number"),
        ("-k 2 -p wsgp:window=150%", "share"),
        ("-k 2 --imbalance x", "off"),
        ("-k 2 -w 0", "--workers"),
        ("-k 2 -o out.xls", ".tsv"),
        ("-k 2 -o in.txt", "in.txt"),
        ("-k 2 -o - --report -", "standard output"),
        ("-k 2 gen:nothing", "rmat"),
    ] {
        assert_mentions(&sandbox.fails(2, &format!("partition in.txt {flags}")), &[cause]);
    }
    assert_eq!(sandbox.read("in.txt"), "1 2\n");
}

#[test]
#[cfg(not(feature = "kafka"))]
fn a_build_without_kafka_says_how_to_get_it() {
    let sandbox = Sandbox::with("1 2\n");
    for names in ["kafka://127.0.0.1:1/edges", "in.txt --windows kafka://127.0.0.1:1/lines"] {
        let message = sandbox.fails(1, &format!("run degrees {names} -k 2"));
        assert_mentions(&message, &["kafka://127.0.0.1:1/", "--features kafka"]);
    }
}
