//! `--expire-after`.

use std::time::Duration;

use serde_json::{Value, json};
use streamcut_graph::random::Random;

use crate::changes::*;
use crate::harness::*;
use crate::plain;

/// A change, and its time in milliseconds.
type Timed = (Change, u64);

fn inserts(edges: plain::Edges) -> Vec<Change> {
    edges.into_iter().map(|edge| (true, edge)).collect()
}

/// What is left of `records` at the time `now`, if an edge stays for so many milliseconds.
fn present_at(
    records: &[Timed],
    stay: u64,
    now: u64,
    is_directed: bool,
    is_simple: bool,
) -> plain::Edges {
    let (mut present, mut clock) = (Vec::<((u64, u64), u64)>::new(), 0);
    for &((adds, (src, dst)), time) in records {
        clock = time.max(clock);
        present.retain(|&(_, time)| time + stay > clock);
        let is_same = |edge| edge == (src, dst) || (!is_directed && edge == (dst, src));
        match (adds, present.iter().rposition(|&(edge, _)| is_same(edge))) {
            (true, _) if is_simple && src == dst => {}
            (true, Some(at)) if is_simple => present[at].1 = time.max(present[at].1),
            (true, _) => present.push(((src, dst), time)),
            (false, Some(at)) => _ = present.remove(at),
            (false, None) => {}
        }
    }
    present.iter().filter(|&&(_, time)| time + stay > now).map(|&(edge, _)| edge).collect()
}

/// Runs every job on `text`, and holds it to what is `present` after each window if edges are or are not directed.
fn assert_jobs(
    text: &str,
    processes: usize,
    flags: &str,
    present: impl Fn(bool) -> Vec<plain::Edges>,
) {
    let (sandbox, present) = (Sandbox::with(text), [false, true].map(present));
    for job in JOBS {
        let run = format!("run {job} in.txt {flags} -o out.tsv --report r.json");
        let (lines, present) = (
            json_lines(&sandbox.cluster(processes, &run)),
            &present[usize::from(job.ends_with("in"))],
        );
        assert_lines(job, &run, &lines, present);
        assert!(
            lines.iter().zip(present).all(|(line, edges)| line["present_edges"] == edges.len()),
            "{run}"
        );
        assert_outputs(job, &sandbox, &present[present.len() - 1]);
    }
}

#[test]
fn every_window_has_the_answer_for_the_latest_records() {
    // Windows are shorter and longer than an edge stays, and some are so much shorter that forests are mended.
    let cases = [
        (1, 1, 60, 1, "-k 1 -p hdrf"),
        (50, 7, 600, 1, "-k 3 -p greedy -w 2"),
        (300, 2, 700, 1, "-k 2 -p lookahead -w 2"),
        (200, 1500, 14_000, 2, "-k 5 -p lookahead -w 2"),
        (900, 400, 13_000, 1, "-k 300 -p hash -w 3"),
        (150, 5000, 11_000, 1, "-k 4 -p lookahead:window=60 -w 1"),
    ];
    for (seed, (stay, window, records, processes, flags)) in (0..).zip(cases) {
        let ends = (1..=usize::div_ceil(records, window)).map(|count| records.min(count * window));
        let flags = format!("{flags} --expire-after {stay} --fold-every {window}");
        let edges = drifting_graph(seed, 2 + stay / 4, records);
        let (plain_text, changes) = (plain::text(&edges), inserts(edges));
        let with_deletes = random_changes(seed, 2 + stay / 4, records);
        for (text, changes, signs) in
            [(plain_text, changes, ""), (text(&with_deletes), with_deletes, "--deletions")]
        {
            assert_jobs(&text, processes, &format!("{flags} {signs}"), |is_directed| {
                ends.clone()
                    .map(|end| replay(&changes[end.saturating_sub(stay)..end], is_directed).0)
                    .collect()
            });
        }
    }
}

#[test]
fn a_large_window_is_worked_in_beside_the_loader() {
    let edges = drifting_graph(9, 9000, 30_000);
    let (sandbox, job) = (Sandbox::with(plain::text(&edges)), "components");
    let present: Vec<_> = (1..=5usize)
        .map(|count| edges[(6000 * count).saturating_sub(9000)..6000 * count].to_vec())
        .collect();
    let run = "run components in.txt -k 8 -w 2 --expire-after 9000 --fold-every 6000";
    assert_lines(job, run, &json_lines(&sandbox.ok(run)), &present);
}

#[test]
fn every_window_has_the_answer_for_the_time_at_its_end() {
    /// Times near today's, where a float of seconds does not hold every millisecond exactly.
    const START: u64 = 1_700_000_000_000;
    let cases = [
        (100, 100, 1, "-k 2 -p hdrf"),
        (700, 100, 2, "-k 5 -p lookahead -w 2 --deletions"),
        (300, 500, 1, "-k 70 -p clda -w 3 --simple"),
        (900, 300, 1, "-k 3 -p lookahead:window=40 -w 2 --simple --deletions"),
    ];
    for (seed, (stay, window, processes, flags)) in (0..).zip(cases) {
        let (mut random, mut clock) = (Random::new(seed), START);
        let (has_signs, is_simple) = (flags.contains("--deletions"), flags.contains("--simple"));
        let changes = if has_signs {
            random_changes(seed, 25, 1500)
        } else {
            inserts(drifting_graph(seed, 15, 1500))
        };
        let (mut records, mut text) = (Vec::new(), String::new());
        for (adds, (src, dst)) in changes {
            // Now and then the stream is quiet for some windows, and some records are late.
            clock += if random.below(200) == 0 { 1500 } else { 5 * random.below(2) as u64 };
            let time = clock - if random.below(10) == 0 { 5 * random.below(250) as u64 } else { 0 };
            records.push(((adds, (src, dst)), time));
            let sign = if !has_signs {
                ""
            } else if adds {
                "+ "
            } else {
                "- "
            };
            text += &format!("{sign}{src} {dst} {time}\n");
        }
        // The records in all windows so far, and the last moment of each.
        let (mut windows, mut latest) = (Vec::new(), records[0].1);
        for (at, &(_, time)) in records.iter().enumerate() {
            if time / window > latest / window {
                windows.push((at, (latest / window + 1) * window - 1));
            }
            latest = latest.max(time);
        }
        windows.push((records.len(), latest));
        let column = 3 + usize::from(has_signs);
        let flags = format!(
            "{flags} --expire-after {stay}ms --fold-every {window}ms --time-column {column} --time-unit ms"
        );
        assert_jobs(&text, processes, &flags, |is_directed| {
            let present = |&(end, now): &(usize, u64)| {
                present_at(&records[..end], stay, now, is_directed, is_simple)
            };
            windows.iter().map(present).collect()
        });
    }
}

#[test]
fn timestamps_expire_edges_without_windows_of_time() {
    let sandbox = Sandbox::with("a b 10\nb c 20\nc d 25\nx y 5\nd e 30\n");
    let run = "run components in.txt -k 2 --expire-after 10s --time-column 3 --time-unit s";
    assert_eq!(sandbox.ok(&format!("{run} -o -")), table("vertex:component", "c:c d:c e:c"));
    let lines = json_lines(&sandbox.ok(&format!("{run} --fold-every 2 --report r.json")));
    assert_eq!(
        Value::from_iter(lines.iter().map(|line| line["present_edges"].clone())),
        json!([1, 2, 2])
    );
    assert_eq!(
        sandbox.json("r.json")["input"]["deletions"],
        json!({"inserted": 5, "deleted": 0, "absent": 0, "expired": 3})
    );
}

#[test]
fn an_edge_expires_by_the_wall_clock_while_the_stream_is_quiet() {
    for flags in ["-p lookahead -w 2", "-p hdrf -w 1"] {
        let sandbox = Sandbox::new();
        let mut job = sandbox
            .spawn(&format!("run degrees - -k 2 --expire-after 1s --fold-every 20ms {flags}"));
        for (edges, records) in [("1 2\n", 1), ("1 2\n", 2)] {
            send(&mut job, edges);
            assert_eq!(next_line(&mut job)["changed"], json!({"1": 1, "2": 1}));
            let line = next_line(&mut job);
            assert_eq!(
                [&line["changed"], &line["edges"]],
                [&json!({"1": null, "2": null}), &json!(records)]
            );
        }
        assert_eq!(success(finish(job)), "");
    }
}

#[test]
fn the_placement_is_of_the_latest_edges_however_they_arrive() {
    let edges = drifting_graph(3, 300, 20_000);
    let sandbox = Sandbox::with(plain::text(&edges));
    for spec in ["lookahead", "lookahead:window=300", "hdrf", "hash", "dbh:degrees=partial"] {
        let run = format!("partition in.txt -k 7 -p {spec} --expire-after 2000");
        let mut report = sandbox.report(&format!("{run} -o out.tsv --replicas replicas.tsv"));
        // No edge moves, so those that leave can leave a part above the cap.
        report["partition"]["imbalance"].take();
        plain::assert_placement(&sandbox.read("out.tsv"), &edges[18_000..], &report);
        let replicas = sandbox.read("replicas.tsv").lines().count() - 1;
        let vertices = report["input"]["vertices"].as_f64().unwrap();
        assert_eq!(report["partition"]["replication_factor"], replicas as f64 / vertices, "{spec}");
        let piped =
            sandbox.pipe(&format!("{} -o -", run.replace("in.txt", "-")), &plain::text(&edges));
        assert!(success(piped) == sandbox.read("out.tsv"), "{spec}");
    }
    let compared =
        sandbox.pipe("compare - -k 4 -p hdrf --expire-after 2000 --report -", &plain::text(&edges));
    assert_eq!(
        json_lines(&success(compared).replace('\n', ""))[0]["runs"][1]["input"]["edges"],
        2000
    );
}

#[test]
fn a_checkpoint_does_not_grow_with_the_stream() {
    for flags in [
        "run components -p lookahead",
        "partition -p hdrf -o out.tsv",
        "run degrees --simple --fold-every 900",
    ] {
        let [short, long] = [20_000, 200_000].map(|records| {
            let lines = (0..records).map(|at| format!("user{at:06} user{:06}\nhub spoke\n", at + 3));
            let sandbox = Sandbox::with(lines.collect::<String>());
            // A multiple of the records between two sweeps.
            sandbox.ok(&format!("{flags} in.txt -k 4 --header no --expire-after 500 --checkpoint saved --checkpoint-every 16384"));
            let files = std::fs::read_dir(sandbox.path("saved")).unwrap().flatten();
            files.map(|file| file.metadata().unwrap().len()).sum::<u64>()
        });
        assert!(long < short * 3 / 2, "{flags}: {short} and {long} bytes");
    }
}

#[test]
fn killed_runs_resume_to_the_same_lines_and_the_same_output() {
    const RECORDS: usize = 24_000;
    let sandbox = Sandbox::with(text(&random_changes(5, 3000, RECORDS)));
    let timed = drifting_graph(6, 500, RECORDS).into_iter().zip(0..);
    let timed = timed
        .map(|((src, dst), at)| format!("v{src} v{dst} {}\n", 1_700_000_000 + at - at % 7 * 40));
    sandbox.write("timed.txt", timed.collect::<String>());
    let commands = [
        "run components in.txt -k 5 --deletions --fold-every 1900 --windows w.jsonl",
        "run triangles in.txt -k 9 -p hdrf --deletions --simple --expire-after 5000 --fold-every 700 --windows w.jsonl",
        "run bipartite timed.txt -k 4 --expire-after 1h --fold-every 20m --time-column 3 --windows w.jsonl",
        "run degrees timed.txt -k 70 -p greedy --expire-after 999 --fold-every 5000 --windows w.jsonl",
        "run components timed.txt -k 3 -p hdrf --fold-every 1900 --windows w.jsonl",
        "partition in.txt -k 6 -p lookahead:window=800 --deletions --expire-after 9000",
        "partition timed.txt -k 300 -p hdrf --expire-after 2h --time-column 3",
    ];
    let mut random = Random::new(1);
    for command in commands {
        let run = format!(
            "{command} -o out.tsv --report r.json --checkpoint saved --checkpoint-every 1900"
        );
        let outputs = || {
            let report = sandbox.json("r.json");
            (
                sandbox.read("w.jsonl"),
                sandbox.read("out.tsv"),
                report["input"].clone(),
                report["partition"].clone(),
            )
        };
        sandbox.ok(&run);
        let expected = outputs();
        for _ in 0..3 {
            std::fs::remove_dir_all(sandbox.path("saved")).unwrap();
            let (mut job, point) = (sandbox.spawn(&run), random.below(RECORDS - 4000));
            assert!(
                comes_within(60, || sandbox.latest_checkpoint().is_some_and(|last| last >= point)),
                "{run}"
            );
            std::thread::sleep(Duration::from_micros(random.below(5000) as u64));
            job.kill().unwrap();
            finish(job);
            sandbox.cluster(
                1 + random.below(2),
                &format!("{run} --resume -w {}", 1 + random.below(3)),
            );
            assert_mentions(&sandbox.json("r.json")["recovery"].to_string(), &["resumed after"]);
            assert!(outputs() == expected, "{run}");
        }
    }
    let other = "partition timed.txt -k 300 -p hdrf --expire-after 3h --time-column 3 -o out.tsv --checkpoint saved --resume";
    assert_mentions(&sandbox.fails(1, other), &["--expire-after was 7200s"]);
}

#[test]
fn settings_that_cannot_expire_edges_are_refused() {
    let sandbox = Sandbox::with("1 2 3\n");
    for (flags, expected) in [
        ("--expire-after 0", "a number of edges"),
        ("--expire-after 5 --time-column 3", "with a duration"),
        ("--expire-after 5 -p ne", "cannot serve --expire-after"),
        ("--expire-after 5 -p hdrf --loaders 2", "one loader"),
        ("--expire-after 5 --edges 1", "keeps changing"),
    ] {
        assert_mentions(
            &sandbox.fails(2, &format!("run degrees in.txt -k 2 {flags}")),
            &[expected],
        );
    }
}
