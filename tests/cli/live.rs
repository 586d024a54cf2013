//! Streams that go quiet, and end only when told to.

use std::io::Write;

use serde_json::Value;

use crate::harness::*;
use crate::plain;

#[test]
fn windows_close_by_count_and_a_signal_drains_the_rest() {
    for name in ["INT", "TERM"] {
        let sandbox = Sandbox::new();
        let mut job = sandbox.spawn("run components - -k 2 -p hdrf --fold-every 2 -o out.tsv");
        for (window, (edges, components)) in
            [("1-2 3-4", 2), ("2-3 5-6", 2), ("7-8 9-9", 4)].into_iter().enumerate()
        {
            send(&mut job, &lines(edges));
            let line = next_line(&mut job);
            assert_eq!(
                (&line["window"], &line["result"]["components"]),
                (&window.into(), &components.into())
            );
        }
        // The last line may have been cut anywhere, so it is no edge.
        send(&mut job, "6 7\n1 9");
        std::thread::sleep(std::time::Duration::from_millis(300));
        signal(&job, name);
        success(ends_within(15, job));
        assert_eq!(
            sandbox.read("out.tsv"),
            table("vertex:component", "1:1 2:1 3:1 4:1 5:5 6:5 7:5 8:5 9:9")
        );
    }
}

#[test]
fn every_buffering_partitioner_lets_go_by_the_delay() {
    let edges = plain::random_graph(1, 300, 2000);
    for spec in ["wsgp:window=5000", "adwise", "rbsep:window=5000", "lookahead"] {
        let sandbox = Sandbox::new();
        let flags = "--max-delay 50ms --fold-every 1000 -o out.tsv";
        let mut job = sandbox.spawn(&format!("run components - -k 4 -p {spec} {flags}"));
        send(&mut job, &plain::text(&edges));
        assert_eq!([(); 2].map(|()| next_line(&mut job)["edges"].clone()), [1000, 2000], "{spec}");
        success(finish(job));
        assert!(sandbox.read("out.tsv") == plain::components(&edges), "{spec}");
    }
    let refusal = Sandbox::new().fails(2, "run components - -k 4 -p ne --max-delay 1s");
    assert_mentions(&refusal, &["needs the whole input"]);
}

#[test]
fn a_growing_file_is_followed_in_windows_of_the_clock() {
    let sandbox = Sandbox::with("1 2\n3 4\n");
    let mut job = sandbox.spawn("run bipartite in.txt --follow -k 2 --fold-every 100ms");
    assert_eq!(next_line(&mut job)["result"]["bipartite"], true);
    let mut file = std::fs::File::options().append(true).open(sandbox.path("in.txt")).unwrap();
    file.write_all(b"2 3\n1 3\n").unwrap();
    assert_eq!(next_line(&mut job)["result"]["bipartite"], false);
    signal(&job, "TERM");
    success(ends_within(15, job));
}

#[test]
fn a_late_edge_joins_the_open_window_and_is_counted() {
    let sandbox = Sandbox::with("src,dst,at\n1,2,0\n3,4,9.5\n5,6,10\n2,3,4\n7,8,35\n");
    for spec in ["hdrf", "lookahead"] {
        let flags = "--fold-every 10s --time-column at --windows w.jsonl";
        let report = sandbox.report(&format!("run components in.txt -k 2 -p {spec} {flags}"));
        assert_eq!(report["input"]["late_edges"], 1);
        let counts = |line: &str| {
            let line: Value = serde_json::from_str(line).unwrap();
            [&line["edges"], &line["result"]["components"]].map(|count| count.as_u64().unwrap())
        };
        assert_eq!(
            sandbox.read("w.jsonl").lines().map(counts).collect::<Vec<_>>(),
            [[2, 2], [4, 2], [5, 3]]
        );
    }
}

#[test]
fn a_window_of_event_time_gives_its_start() {
    let sandbox = Sandbox::with("a b 1706659200500\nb c 1706659199000\nd e 1706918400000\n");
    for spec in ["hdrf", "lookahead", "ne", "2ps-l"] {
        let flags = "--time-column 3 --time-unit ms --fold-every 1d --windows -";
        let lines =
            json_lines(&sandbox.ok(&format!("run components in.txt -k 2 -p {spec} {flags}")));
        let starts: Vec<_> =
            lines.iter().map(|line| (line["start"].as_i64(), line["start_utc"].as_str())).collect();
        let expected =
            [(1_706_659_200, "2024-01-31T00:00:00Z"), (1_706_918_400, "2024-02-03T00:00:00Z")];
        assert_eq!(starts, expected.map(|(start, text)| (Some(start), Some(text))), "{spec}");
    }
}

#[test]
fn json_lines_can_be_live() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.spawn("run components - -k 2 -p hdrf --fold-every 1");
    for (record, components) in [("{\"src\":1,\"dst\":2}\n", 1), ("{\"src\":3,\"dst\":4}\n", 2)] {
        send(&mut child, record);
        assert_eq!(next_line(&mut child)["result"]["components"], components);
    }
    success(finish(child));
}
