//! The report's counts of work, each held to a count that is taken outside the program.

use std::collections::BTreeSet;

use crate::harness::*;
use crate::plain;

/// A field of `/proc/PID/io` for a shell that has run the program, and so has its counts.
#[cfg(target_os = "linux")]
fn counted_by_the_system(sandbox: &Sandbox, arguments: &str, field: &str) -> u64 {
    let script = format!("\"$0\" {arguments} >/dev/null && cat /proc/$$/io");
    let counts = success(sandbox.program("sh").args(["-c", &script, PROGRAM]).output().unwrap());
    counts.lines().find_map(|line| line.strip_prefix(field)).unwrap().trim().parse().unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn the_bytes_spilled_are_those_that_the_system_saw_written() {
    /// More than the summary on standard output.
    const OTHER_BYTES: u64 = 2000;
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 20_000, 300_000)));
    for command in [
        "partition -k 8 -p hdrf",
        "partition -k 8 -p 2ps-l",
        "partition -k 8 -p freighte",
        "partition -k 8 -p heistreame",
        "partition -k 8 -p lookahead:window=15%,effort=low",
        "partition -k 8 -p hdrf --simple --memory 24M",
        "run components -k 200 -p hash --memory 24M -w 2",
    ] {
        let written =
            counted_by_the_system(&sandbox, &format!("{command} in.txt --report r.json"), "wchar:");
        let not_the_report = written - sandbox.read("r.json").len() as u64;
        let reported = sandbox.json("r.json")["partition"]["spill_bytes"].as_u64().unwrap();
        assert!(
            (reported..reported + OTHER_BYTES).contains(&not_the_report),
            "{command}: {reported} reported, and {not_the_report} written"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_passes_are_the_readings_that_the_system_saw() {
    const EDGES: usize = 400_000;
    // An edge takes 8 bytes in this text, as it does in a spill file.
    let edges = (0..EDGES).map(|at| format!("{} {}\n", 100 + at % 900, 100 + at / 900));
    let sandbox = Sandbox::with(edges.collect::<String>());
    for (flags, expected) in [
        ("-p hash", 1),
        ("-p lookahead:effort=low", 1),
        ("-p hdrf", 2),
        ("-p hdrf --edges 400000", 1),
        ("-p hdrf --loaders 2", 2),
        ("-p dbh", 3),
        ("-p freighte", 3),
        ("-p heistreame", 3),
    ] {
        let run = format!("partition in.txt -k 4 {flags} --report r.json");
        let readings = counted_by_the_system(&sandbox, &run, "rchar:") as f64 / (8 * EDGES) as f64;
        // The start of a file is also read to find its format.
        assert_eq!(readings.floor(), f64::from(expected), "{flags}: {readings}");
        assert_eq!(sandbox.json("r.json")["partition"]["passes"], expected, "{flags}");
    }
}

#[test]
fn the_most_held_edges_are_at_least_what_the_output_shows_was_held() {
    // Distinct edges, so that each row of the output tells where it was in the input.
    let mut seen = BTreeSet::new();
    let mut edges = plain::random_graph(1, 3000, 6000);
    edges.retain(|&edge| seen.insert(edge));
    let sandbox = Sandbox::with(plain::text(&edges));
    for (spec, window) in [
        ("hdrf", 0),
        ("wsgp:window=200", 200),
        ("adwise:window=200", 200),
        ("lookahead:window=200,passes=1", 200),
        ("ne", edges.len()),
    ] {
        let report = sandbox.report(&format!("partition in.txt -k 8 -p {spec} -o out.tsv"));
        let (mut read, mut shown) = (0, 0);
        for (placed, (src, dst, _)) in plain::placement(&sandbox.read("out.tsv")).enumerate() {
            read = read.max(1 + edges.iter().position(|&edge| edge == (src, dst)).unwrap());
            shown = shown.max(read - placed - 1);
        }
        let reported = report["partition"]["max_held_edges"].as_u64().unwrap() as usize;
        assert!((shown..=window).contains(&reported), "{spec}: {reported}, and {shown} shown");
    }
}

#[test]
fn edges_that_wait_for_their_weights_or_their_windows_count_as_held() {
    let edges = plain::random_graph(1, 3000, 6000);
    let stamped = edges.iter().zip(2..).map(|((src, dst), value)| format!("{src} {dst} {value}\n"));
    let sandbox = Sandbox::with(stamped.collect::<String>());
    for run in [
        "run sssp -p lookahead:window=1000",
        "run components -p 2ps-l --time-column 3 --fold-every 1m",
    ] {
        let report = sandbox.report(&format!("{run} in.txt -k 4"));
        assert_eq!(report["partition"]["max_held_edges"], 6000, "{run}");
    }
}

#[test]
fn a_job_that_sends_every_edge_saves_no_state_under_any_partitioner() {
    let sandbox = Sandbox::with(plain::text(&plain::random_graph(1, 1000, 5000)));
    for (job, bytes_of_an_edge) in [("triangles", 8), ("matching", 16)] {
        let comparison = sandbox.report(&format!("compare in.txt -k 8 --job {job}"));
        let runs = comparison["runs"].as_array().unwrap();
        assert_eq!(runs.len(), 5);
        for run in runs {
            assert_eq!(run["state"]["total_entries"], 5000);
            assert_eq!(run["state"]["bytes_sent"], 5000 * bytes_of_an_edge);
            assert_eq!(run["state_reduction_percent"], 0.0);
        }
    }
}
