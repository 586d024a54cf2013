//! What a topic's messages mean, and in which order they are read.

use serde_json::{Value, json};

use super::broker::*;
use crate::changes::{assert_lines, drifting_graph};
use crate::harness::*;
use crate::metrics::assert_figures;
use crate::plain;

#[test]
fn messages_are_lines_of_an_edge_list_or_of_json() {
    let cases: [(&[&str], &str); 10] = [
        (&["a b", "b c\nd e\n"], ""),
        (&["", "# a comment", "a,b\r\nb,c\r\n", "\u{feff}d,e"], ""),
        (&["weight,from,to", "1,a,b", "2,b,c", "3,d,e"], ""),
        (&["1,a,b", "weight,from,to", "2,b,c", "3,d,e"], ""),
        (&["source\ttarget\na\tb\nb\tc", "source\ttarget\nd\te"], ""),
        (
            &[
                r#"{"src":"a","dst":"b"}"#,
                "{\"dst\":\"c\",\"src\":\"b\"}\n{\"src\":\"d\",\"dst\":\"e\"}",
            ],
            "",
        ),
        (&[r#"["a","b"]"#, r#"["b","c"]"#, r#"["d","e"]"#], "--format jsonl"),
        (
            &[
                r#"{"n":1,"x":"a","y":"b"}"#,
                r#"{"n":2,"x":"b","y":"c"}"#,
                r#"{"n":3,"x":"d","y":"e"}"#,
            ],
            "--columns x,y",
        ),
        (&["op,src,dst", "+,a,b", "+,c,d\n+,b,c", "op,src,dst\n-,c,d\n+,d,e"], "--deletions"),
        (&["x y", "a b", "b c", "d e"], "--expire-after 3 --header no"),
    ];
    for (messages, flags) in cases {
        let broker = Broker::with(messages);
        let run = format!("run components {} -k 2 --until-end -o - {flags}", broker.url("edges"));
        assert_eq!(
            Sandbox::new().ok(&run),
            table("vertex:component", "a:a b:a c:a d:d e:d"),
            "{messages:?}"
        );
    }
}

#[test]
fn every_command_reads_a_topic_and_an_empty_one_is_an_empty_graph() {
    let (broker, sandbox) = (Broker::new(2), Sandbox::with("7 8\n"));
    let url = broker.url("edges");
    assert_eq!(sandbox.report(&format!("partition {url} -k 2 --until-end"))["input"]["edges"], 0);
    broker.send(1, &["1 2", "2 3"]);
    assert_mentions(&sandbox.ok(&format!("inspect {url}")), &[&url, "edge list", "2  3"]);
    assert_eq!(sandbox.ok(&format!("convert in.txt {url} --until-end -o -")), lines("7-8 1-2 2-3"));
    assert_eq!(
        sandbox.report(&format!("compare {url} -k 2 -p ne --until-end"))["runs"][1]["input"]["edges"],
        2
    );
    let compared = sandbox
        .report(&format!("compare {url} -k 2 -p hdrf --until-end --loaders 2 --fold-every 1"));
    assert_eq!(compared["runs"][1]["input"]["edges"], 2);
    assert_eq!(sandbox.ok(&format!("run bfs {url} -k 2 --until-end -o -")).lines().count(), 4);
    for (arguments, expected) in [
        (format!("partition in.txt -k 2 -o {url}"), "only --windows can"),
        (format!("compare {url} -k 2"), "pass --until-end"),
        (format!("partition {url} in.txt -k 2"), "must be the last input"),
        ("partition in.txt -k 2 --until-end".into(), "--until-end is for"),
        (format!("partition {url} -k 2 --format metis"), "--format must be"),
        (format!("partition {url} -k 2 --simple --checkpoint saved"), "--simple"),
        (format!("run degrees {url} -k 2 --windows {url}"), "both an input and --windows"),
        (
            "run degrees in.txt -k 2 --fold-every 1s --time-column kafka:timestamp".into(),
            "kafka://",
        ),
    ] {
        assert_mentions(&sandbox.fails(2, &arguments), &[expected]);
    }
}

#[test]
fn all_partitions_are_read_once_by_any_number_of_loaders() {
    let (broker, sandbox) = (Broker::new(5), Sandbox::new());
    let edges = plain::random_graph(1, 2000, 9000);
    // One partition stays empty, and the others have very different sizes.
    for (partition, range) in [(0, 0..10), (1, 10..6000), (3, 6000..7000), (4, 7000..9000)] {
        broker.send(partition, &messages(&plain::text(&edges[range]), 1 + partition as usize));
    }
    let url = broker.url("edges");
    for (processes, flags) in [
        (1, "-p lookahead"),
        (2, "-p lookahead --loaders 2"),
        (1, "-p hdrf --loaders 3 -w 2"),
        (1, "-p hdrf --loaders 2 --fold-every 1000 -w 2"),
        (2, "-p greedy --loaders 7 --fold-every 50ms --loader-mode independent"),
    ] {
        let run = format!("partition {url} -k 6 --until-end {flags} -o out.tsv --report r.json");
        sandbox.cluster(processes, &run);
        let report = sandbox.json("r.json");
        plain::assert_placement(&sandbox.read("out.tsv"), &edges, &report);
        if processes == 2 && flags.contains("--fold-every") {
            let read = [0, 1].map(|process| report["processes"][process]["edges_read"].clone());
            assert_eq!(read, [7000, 2000], "{run}");
        }
    }
    assert_eq!(broker.committed("streamcut"), [10, 2995, 0, 250, 400]);
}

#[test]
fn partitions_are_merged_by_their_timestamps_which_can_be_the_time_column() {
    const START: i64 = 1_700_000_000_000;
    let (broker, edges) = (Broker::new(3), drifting_graph(2, 100, 6000));
    for partition in 0..3 {
        let own = (0..).zip(&edges).filter(|(at, _)| at % 7 % 3 == i64::from(partition));
        let own = own.map(|(at, (src, dst))| (START + at, format!("{src} {dst}")));
        broker.send_timed(partition, &Vec::from_iter(own));
    }
    let flags = "--time-column kafka:timestamp --fold-every 500ms --expire-after 800ms --until-end";
    let (sandbox, run) = (
        Sandbox::new(),
        format!("run components {} -k 4 {flags} --report r.json", broker.url("edges")),
    );
    let lines = json_lines(&sandbox.ok(&run));
    let present =
        (1..=12usize).map(|count| edges[(500 * count).saturating_sub(800)..500 * count].to_vec());
    assert_lines("components", &run, &lines, &Vec::from_iter(present));
    assert_eq!(
        [&lines[2]["start"], &sandbox.json("r.json")["input"]["late_edges"]],
        [1_700_000_001, 0]
    );
}

#[test]
fn a_live_job_goes_from_topic_to_topic_and_shows_its_lag() {
    for flags in ["-p lookahead", "-p hdrf --loaders 2 -w 2"] {
        let (broker, sandbox, address) =
            (Broker::new(2), Sandbox::new(), free_addresses(1).remove(0));
        sandbox.write("client.properties", "group.id = mine\n");
        let (input, output) = (broker.url("edges"), broker.url("lines"));
        let job = sandbox.spawn(&format!(
            "run components {input} -k 2 {flags} --fold-every 2 --windows {output} --metrics {address} \
             --kafka-config client.properties --checkpoint saved --checkpoint-every 100ms -o out.tsv"
        ));
        // The other partition stays quiet meanwhile.
        broker.send(1, &["1 2", "3 4"]);
        assert!(comes_within(30, || broker.lines().len() == 1));
        broker.send(0, &["2 3\n5 6", "6 7"]);
        assert_figures(
            &address,
            &[("records_total", 5.0), ("lag_messages", 0.0), ("vertices_present", 7.0)],
        );
        assert!(comes_within(30, || broker.committed("mine") == [2, 2]));
        signal(&job, "TERM");
        assert!(!success(ends_within(30, job)).contains("warning"));
        let found = broker
            .lines()
            .into_iter()
            .map(|(key, line)| json!([key, line["edges"], line["result"]["components"]]));
        assert_eq!(
            Value::from_iter(found),
            json!([["0", 2, 2], ["1", 4, 2], ["2", 5, 2]]),
            "{flags}"
        );
        assert_eq!(
            sandbox.read("out.tsv"),
            table("vertex:component", "1:1 2:1 3:1 4:1 5:5 6:5 7:5")
        );
    }
}

#[test]
fn a_loader_with_nothing_to_read_keeps_no_other_waiting() {
    let (broker, sandbox) = (Broker::new(3), Sandbox::new());
    let mut job = sandbox.spawn(&format!(
        "run degrees {} -k 2 -p hdrf --loaders 3 -w 1 --fold-every 1",
        broker.url("edges")
    ));
    for (edges, partition) in (1..).zip([2, 1, 0, 2]) {
        broker.send(partition, &["1 2"]);
        assert_eq!(next_line(&mut job)["edges"], edges);
    }
    signal(&job, "TERM");
    success(ends_within(30, job));
}

#[test]
fn the_lag_is_what_a_job_that_is_held_up_has_yet_to_read() {
    let (broker, sandbox, address) = (Broker::new(1), Sandbox::new(), free_addresses(1).remove(0));
    broker.send(0, &messages(&plain::text(&drifting_graph(3, 50, 5000)), 1));
    // Each fetch brings 500 messages.
    broker.cluster.broker_round_trip_time(1, std::time::Duration::from_millis(150)).unwrap();
    let job =
        sandbox.spawn(&format!("run degrees {} -k 2 --metrics {address}", broker.url("edges")));
    let is_partway = || {
        let figures = crate::metrics::scrape(&address);
        let (lag, read) = (figures.get("lag_messages"), figures.get("records_total"));
        lag.zip(read).is_some_and(|(&lag, &read)| lag > 0.0 && read > 0.0 && lag + read == 5000.0)
    };
    assert!(comes_within(30, is_partway));
    signal(&job, "TERM");
    success(ends_within(30, job));
}

#[test]
fn a_header_that_another_loader_may_not_see_gets_a_warning() {
    let (broker, sandbox) = (Broker::new(2), Sandbox::new());
    broker.send(0, &["src,dst", "1,2"]);
    broker.send(1, &["2,3"]);
    let run = format!("partition {} -k 2 -p hdrf --until-end --fold-every 5", broker.url("edges"));
    assert_eq!(sandbox.report(&run)["warnings"], json!([]));
    assert_eq!(sandbox.report(&format!("{run} --loaders 2"))["warnings"][0]["kind"], "header");
}

#[test]
fn a_job_can_start_at_the_end() {
    let (broker, sandbox) = (Broker::with(&["1 2", "2 3"]), Sandbox::new());
    sandbox.write("client.properties", "auto.offset.reset=latest\n");
    let run = format!(
        "partition {} -k 2 --until-end --kafka-config client.properties --checkpoint saved --resume",
        broker.url("edges")
    );
    assert_eq!(sandbox.report(&run)["input"]["edges"], 0);
    broker.send(0, &["3 4"]);
    assert_eq!(sandbox.report(&run)["input"]["edges"], 1);
}

#[test]
fn the_config_from_a_topic_to_a_topic_runs() {
    let (broker, sandbox) = (Broker::with(&["ann bo", "bo cy"]), Sandbox::new());
    let config = include_str!("../../../configs/topic-to-topic.toml")
        .replace("localhost:9092/components", "localhost:9092/lines")
        .replace("localhost:9092", &broker.address)
        .replace("127.0.0.1:9464", &free_addresses(1)[0]);
    sandbox.write("job.toml", config + "until-end = true\n");
    sandbox.ok("launch job.toml");
    assert_eq!(broker.lines()[0].1["changed"], json!({"ann": "ann", "bo": "ann", "cy": "ann"}));
    assert_eq!(broker.committed("streamcut"), [2]);
}
