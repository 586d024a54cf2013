//! Jobs on a topic that are killed, and resume.

use std::time::Duration;

use streamcut_graph::random::Random;

use super::broker::*;
use crate::changes::drifting_graph;
use crate::harness::*;
use crate::plain;

/// Starts `run` so many `times`, and kills it at random moments. Before each start, it calls `feed` with its number.
fn kill_repeatedly(
    sandbox: &Sandbox,
    run: &str,
    processes: usize,
    times: usize,
    feed: impl Fn(usize),
) {
    let mut random = Random::new(times as u64);
    for time in 0..times {
        feed(time);
        let before = sandbox.latest_checkpoint();
        sandbox.hosts(processes);
        let run = format!("{run} -w {}", 1 + random.below(2));
        let jobs =
            Vec::from_iter((0..processes).map(|process| sandbox.spawn_process(&run, process)));
        // Most kills come once the job is at work, and some while it starts.
        if random.below(5) > 0 {
            assert!(comes_within(60, || sandbox.latest_checkpoint() > before), "{run}");
        }
        std::thread::sleep(Duration::from_micros(random.below(30_000) as u64));
        for mut job in jobs {
            job.kill().unwrap();
            finish(job);
        }
    }
}

#[test]
fn twenty_kills_on_one_partition_leave_the_lines_of_an_undisturbed_run() {
    let edges = drifting_graph(1, 400, 42_000);
    let all = messages(&plain::text(&edges), 3);
    let pieces = Vec::from_iter(all.chunks(all.len().div_ceil(20)));
    for job in
        ["components -k 5 --expire-after 2500 --fold-every 700", "degrees -k 4 --fold-every 1100"]
    {
        let (broker, sandbox) = (Broker::new(1), Sandbox::new());
        let plain_run = format!("run {job} {}", broker.url("edges"));
        let run = format!(
            "{plain_run} --windows w.jsonl --checkpoint saved --checkpoint-every 1000 --resume"
        );
        kill_repeatedly(&sandbox, &run, 1, 20, |time| broker.send(0, pieces[time]));
        let output = sandbox.ok(&format!("{run} --until-end -o -"));
        assert!(
            output == sandbox.ok(&format!("{plain_run} --until-end --windows whole.jsonl -o -")),
            "{job}"
        );
        assert!(sandbox.read("w.jsonl") == sandbox.read("whole.jsonl"), "{job}");
        assert!(sandbox.checkpoints().len() <= 2);
    }
}

#[test]
fn kills_on_several_partitions_lose_no_record_and_count_none_twice() {
    const KILLS: usize = 6;
    let edges = plain::random_graph(2, 3000, 24_000);
    let pieces = Vec::from_iter(edges.chunks(edges.len() / KILLS / 4));
    let expected = plain::degrees(&edges, [1, 1]);
    for (processes, flags) in [
        (1, "--expire-after 1000000 --fold-every 900"),
        (1, "-p hdrf --loaders 3 --fold-every 900"),
        (1, "-p greedy --loaders 2 --fold-every 1s --time-column kafka:timestamp"),
        (2, "-p wsgp:window=200 --loaders 2 --fold-every 900"),
    ] {
        let (broker, sandbox) = (Broker::new(4), Sandbox::new());
        let run = format!(
            "run degrees {} -k 5 {flags} --windows w.jsonl --checkpoint saved --checkpoint-every 1500 --resume",
            broker.url("edges")
        );
        kill_repeatedly(&sandbox, &run, processes, KILLS, |time| {
            for (partition, piece) in (0..).zip(&pieces[4 * time..][..4]) {
                broker.send(partition, &messages(&plain::text(piece), 1 + 5 * partition as usize));
            }
        });
        sandbox.cluster(processes, &format!("{run} --until-end -o out.tsv"));
        assert!(pairs::<u64, u64>(&sandbox.read("out.tsv")) == expected, "{flags}");
        let lines = json_lines(&sandbox.read("w.jsonl"));
        assert!(lines.iter().enumerate().all(|(at, line)| line["window"] == at), "{flags}");
        assert_eq!(lines[lines.len() - 1]["edges"], edges.len(), "{flags}");
        assert_eq!(broker.committed("streamcut"), [6000, 1002, 546, 378], "{flags}");
    }
}

#[test]
fn a_resume_needs_nothing_from_before_its_checkpoint() {
    let (broker, sandbox) =
        (Broker::with(&["time,from,to", "1,a,b", "2,b,c\n3,c,d"]), Sandbox::new());
    let run = format!(
        "run components {} -k 2 --expire-after 3 --fold-every 2 --until-end --windows {} --checkpoint saved --resume -o -",
        broker.url("edges"),
        broker.url("lines")
    );
    // The comments take the place of all that was there, and the job reads them too before it ends.
    let filler = "#".to_owned() + &" ".repeat(900_000);
    for _ in 0..7 {
        sandbox.ok(&run);
        broker.send(0, &[&filler]);
    }
    let afresh = sandbox.report(&format!("partition {} -k 2 --until-end", broker.url("edges")));
    assert_eq!(afresh["input"]["edges"], 0);
    broker.send(0, &["4,d,e"]);
    assert_eq!(sandbox.ok(&run), table("vertex:component", "b:b c:b d:b e:b"));

    // The window that each run had to cut short comes again under its key, and the one before it does not.
    let lines = broker.lines();
    assert!(lines[0].0 == "0" && lines[1..].iter().all(|(key, _)| key == "1"));
    assert_eq!(lines[lines.len() - 1].1["edges"], 4);
}

/// Never write this fixture anew.
#[test]
fn a_released_checkpoint_of_a_topic_still_resumes() {
    const NAME: &str = "00000000000000000003.checkpoint";
    let (broker, sandbox) = (Broker::new(2), Sandbox::new());
    let fixture =
        format!("{}/tests/fixtures/checkpoint-v2-topic/{NAME}", env!("CARGO_MANIFEST_DIR"));
    sandbox.write(&format!("saved/{NAME}"), std::fs::read(fixture).unwrap());
    // It has read a header `weight,from,to`, a–b, b–c and x–y. Reading their places again would be an error.
    broker.send(0, &["gone", "gone", "1,c,d"]);
    broker.send(1, &["gone", "1,y,z"]);
    let run = format!(
        "run degrees {} -k 2 -p hdrf --until-end --checkpoint saved --resume -o -",
        broker.url("edges")
    );
    assert_eq!(sandbox.ok(&run), table("vertex:value", "a:1 b:2 c:2 d:1 x:1 y:2 z:1"));
}
